import type { V1OwnerReference as OwnerReference } from '@kubernetes/client-node';

export type { OwnerReference };

/** What it takes to address a kind on the API server. */
export interface ResourceType {
  /** `v1` for the core group, otherwise `group/version`. */
  apiVersion: string;
  kind: string;
  plural: string;
  namespaced: boolean;
}

/** Names one object. The namespace is ignored for a cluster-scoped kind. */
export interface ObjectRef {
  namespace?: string;
  name: string;
}

export interface ObjectMeta extends ObjectRef {
  uid?: string;
  resourceVersion?: string;
  generation?: number;
  creationTimestamp?: string;
  deletionTimestamp?: string;
  labels?: Record<string, string>;
  annotations?: Record<string, string>;
  finalizers?: string[];
  ownerReferences?: OwnerReference[];
  managedFields?: unknown[];
}

export interface KubeObject {
  apiVersion?: string;
  kind?: string;
  metadata: ObjectMeta;
}

/**
 * Orders two resource versions of one kind: negative when the first is older. They are decimal integers of any
 * length, without leading zeros, so they are compared as text and never converted.
 */
export function compareVersions(a: string, b: string): number {
  if (a.length !== b.length) return a.length - b.length;
  if (a === b) return 0;
  return a < b ? -1 : 1;
}
