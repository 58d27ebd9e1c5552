/** A resource that a set made is not deleted in Octopus until the set has written its current policies into it. */
import { FINALIZER, PROJECT_SET } from '../../api/meta.js';
import { OctopusProjectSet } from '../../api/project-set.js';
import type { Cluster } from '../cluster.js';
import { keyFor, type Resource, type Run } from '../reconciler.js';
import { POLICIES_FROM, versionOf, policiesTopic, makerOf, wasReleased, wasMadeBy } from './marks.js';

export type Verdict<T> =
  /** Follow the spec of this, the newest version of the resource. */
  | { next: 'follow'; resource: T }
  | { next: 'wait' }
  /** Write nothing to Octopus. */
  | { next: 'leave'; why: string };

const WAIT = { next: 'wait' } as const;

export async function verdictOfSet<T extends Resource>(cluster: Cluster, cached: T, run: Run): Promise<Verdict<T>> {
  const { namespace, labels, annotations } = cached.metadata;
  const maker = makerOf(cached);
  if (!maker && !labels?.[PROJECT_SET]) return { next: 'follow', resource: cached };
  const known = cluster
    .list(OctopusProjectSet.kind)
    .find(({ metadata }) => metadata.namespace === namespace && wasMadeBy(cached, metadata.name));
  run.watch(policiesTopic(cached));
  if (known) run.watch(keyFor(known));
  if (known && known.metadata.uid === maker?.uid && annotations?.[POLICIES_FROM] !== versionOf(known)) return WAIT;

  // Past the caches, and the set first: one that is gone by now has written all that it will.
  const name = maker?.name ?? known?.metadata.name;
  const set = name && (await cluster.client.get<Resource>(cluster.typeOf(OctopusProjectSet.kind), { namespace, name }));
  const resource = await cluster.client.get<T>(cluster.typeOf(cached.kind), cached.metadata);
  if (!resource || resource.metadata.uid !== cached.metadata.uid) return WAIT;
  return judge(resource, set || undefined, !!known);
}

/** @param isServed The set is in this operator's shard, so it is worth waiting for. */
function judge<T extends Resource>(resource: T, set: Resource | undefined, isServed: boolean): Verdict<T> {
  const follow = { next: 'follow', resource } as const;
  const maker = makerOf(resource);
  if (!maker) {
    const isOrphaning = set?.metadata.deletionTimestamp && set.metadata.finalizers?.includes(FINALIZER);
    return isOrphaning && isServed ? WAIT : follow;
  }
  const title = `${OctopusProjectSet.kind} "${maker.name}"`;
  if (set?.metadata.uid !== maker.uid) {
    if (wasReleased(resource, maker.uid)) return follow;
    // Kubernetes deletes whatever names an owner that is not there, as all that comes from a backup does.
    return { next: 'leave', why: `${title}, which made it, is gone or was replaced, and did not remove it` };
  }
  if (resource.metadata.annotations?.[POLICIES_FROM] === versionOf(set)) return follow;
  return isServed ? WAIT : { next: 'leave', why: `${title}, which made it, is not served by this operator` };
}
