/** A marker does not record a deletionPolicy, so pruning knows one only from a manifest that is still at hand. */
import type { CommonSpec } from '../../api/common.js';
import { OctopusProject } from '../../api/project.js';
import { keyOf, keyOfLoaded, type ManifestSet } from '../../manifests/set.js';
import { parseOwner, type Entry } from '../../octopus/index.js';

/**
 * Tells, by its key, whether an undeclared resource said `deletionPolicy: Retain`. A project's parts that say nothing stay
 * with it. @param base An earlier revision of the files.
 */
export function retainedIn(set: ManifestSet, base?: ManifestSet) {
  const known = [...(base?.leftOut ?? []), ...(base?.managed ?? []), ...set.leftOut];
  const policies = new Map<string, CommonSpec['deletionPolicy']>();
  for (const loaded of known) {
    const { deletionPolicy } = loaded.manifest.spec as CommonSpec;
    if (deletionPolicy) policies.set(keyOfLoaded(loaded), deletionPolicy);
  }
  return (kind: string, namespace: string, name: string, project?: Entry) => {
    const parent = parseOwner(project?.Owner)?.name ?? '';
    const stays = !!set.resource(OctopusProject.kind, namespace, parent);
    const inherited = stays ? undefined : policies.get(keyOf(OctopusProject.kind, namespace, parent));
    return (policies.get(keyOf(kind, namespace, name)) ?? inherited) === 'Retain';
  };
}
