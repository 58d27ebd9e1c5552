import type { BaseStatus } from '../api/status.js';
import type { KubeObject } from '../kube/objects.js';

/** One of our resources, as the API server holds it. Its spec has passed the CRD, but not yet the full schema. */
export interface Resource<Spec = unknown, Status extends BaseStatus = BaseStatus> extends KubeObject {
  kind: string;
  spec?: Spec;
  status?: Status;
}

export const keyOf = (kind: string, namespace: string | undefined, name: string) =>
  `${kind}/${namespace ?? ''}/${name}`;
export const keyFor = ({ kind, metadata }: Resource) => keyOf(kind, metadata.namespace, metadata.name);
