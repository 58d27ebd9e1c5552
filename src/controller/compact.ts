import { hash } from 'node:crypto';
import type { ManagedStatus } from '../api/status.js';
import { asDoc } from '../octopus/index.js';
import { interner } from '../octopus/intern.js';
import { restoreDroppedNulls } from './dropped-nulls.js';
import type { Resource } from './resource.js';

export const LAST_APPLIED = 'kubectl.kubernetes.io/last-applied-configuration';

/** Most resources have the same finalizers, connection and conditions as many others. */
const intern = interner();

function share<T extends object>(holder: T | undefined, ...keys: (keyof T)[]): void {
  for (const key of keys) if (holder?.[key] !== undefined) holder[key] = intern(holder[key]);
}

/** Variables are most of an estate, and few of them have a scope or a source that no other has. */
function shareVariables({ variables }: Record<string, unknown>): void {
  if (Array.isArray(variables)) for (const variable of variables) share(asDoc(variable), 'scope', 'valueFrom');
}

/** Makes a resource that was just parsed smaller to cache. Parts of it are replaced by equal values that others share. */
export function compacted({ apiVersion, kind, metadata, spec, status }: Resource): Resource {
  // kubectl's annotation repeats the whole spec.
  const { [LAST_APPLIED]: lastApplied, ...annotations } = metadata.annotations ?? {};
  // Taking such a null out of the manifest changes nothing else, and must start a pass.
  if (restoreDroppedNulls(kind, spec, lastApplied)) annotations[LAST_APPLIED] = hash('sha256', lastApplied!);
  metadata.annotations = intern(annotations);
  share(metadata, 'namespace', 'creationTimestamp', 'finalizers', 'labels', 'ownerReferences');
  share(asDoc(spec), 'projectRef', 'connectionRef');
  shareVariables(asDoc(spec));
  const managed: ManagedStatus | undefined = status;
  share(managed, 'conditions', 'connection');
  share(managed?.memory, 'server', 'key', 'projectId', 'projectCreatedAt', 'createdAt', 'checkedAt');
  return { apiVersion: intern(apiVersion), kind: intern(kind), metadata, spec, status };
}
