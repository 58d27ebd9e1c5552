import type { CommonSpec } from '../../api/common.js';
import type { ManagedStatus } from '../../api/status.js';
import { Problem } from '../../engine/index.js';
import { CLUSTER_DEFAULT, isSame, OWN_DEFAULT } from '../../placement/choice.js';
import type { Cluster } from '../cluster.js';
import { keyFor, type Resource } from '../resource.js';

/** In a namespace that already relies on the cluster's default, one of its own is unlikely to follow. */
const SHARE_WHEN_RELIED_ON = 1 / 3;
/** A restore brings resources for a long time, in any order. Each arrival prolongs the wait, up to this many delays. */
const MAX_DELAYS = 4;

const WAITING =
  'Waiting a moment for OctopusConnection "default", before it falls back on ClusterOctopusConnection "default". Set connectionRef to choose at once';
const NEIGHBOURS =
  'Waiting for OctopusConnection "default", which other resources of this namespace use. Create it, or set connectionRef';

/** What one namespace's resources show about its default. Each collection holds their keys. */
interface Usage {
  onOwn: Set<string>;
  onClusters: Set<string>;
  waitingSince: Map<string, number>;
  lastArrival: number;
}

/**
 * Holds a resource back from the cluster's default connection while its namespace's own may still be on its way. Flux,
 * Argo CD and restores apply in any order, and an object made on the wrong server would stay there.
 */
export class FallbackGate {
  readonly #namespaces = new Map<string, Usage>();

  /** @param announce Wakes whatever watches a topic. */
  constructor(
    private readonly cluster: Pick<Cluster, 'onChange' | 'client' | 'typeOf'>,
    private readonly delayMs: number,
    private readonly announce: (topic: string) => void,
  ) {
    cluster.onChange((previous, current) => this.#changed((current ?? previous)!, !previous, !current));
  }

  /** Throws until the resource of this run may fall back. */
  async admit(namespace: string, run: { key: string; watch(topic: string): void }): Promise<void> {
    const usage = this.#usageOf(namespace);
    if (usage.onOwn.size > 0) throw new Problem('DependencyNotReady', NEIGHBOURS);

    // Counted by our own clock, from now: the resource may be far older than the cluster's default.
    const since = usage.waitingSince.get(run.key) ?? performance.now();
    usage.waitingSince.set(run.key, since);
    const dueAt =
      usage.onClusters.size > 0
        ? since + this.delayMs * SHARE_WHEN_RELIED_ON
        : Math.min(Math.max(since, usage.lastArrival) + this.delayMs, since + this.delayMs * MAX_DELAYS);
    const leftMs = dueAt - performance.now();
    if (leftMs > 0) {
      const topic = `fallback of ${run.key}`;
      run.watch(topic);
      setTimeout(() => this.announce(topic), leftMs + 5).unref();
      throw new Problem('DependencyNotReady', WAITING);
    }

    // Each kind has its own watch, so the cache may show this resource and not yet an older connection.
    const { client } = this.cluster;
    if (await client.get(this.cluster.typeOf(OWN_DEFAULT.kind), { namespace, name: OWN_DEFAULT.name }))
      throw new Problem('DependencyNotReady', WAITING);
  }

  #changed(resource: Resource, isNew: boolean, isGone: boolean): void {
    const { kind, metadata, spec, status } = resource as Resource<CommonSpec, ManagedStatus>;
    const { namespace, name } = metadata;
    if (isGone && isSame({ kind, name }, CLUSTER_DEFAULT))
      for (const { waitingSince } of this.#namespaces.values()) waitingSince.clear();
    if (!namespace) return;

    const usage = this.#usageOf(namespace);
    const { onOwn, onClusters, waitingSince } = usage;
    const key = keyFor(resource);
    if (isNew) usage.lastArrival = performance.now();
    if (isSame({ kind, name }, OWN_DEFAULT)) waitingSince.clear();

    const usesDefault = !isGone && !spec?.connectionRef && !spec?.projectRef;
    for (const keys of [onOwn, onClusters]) keys.delete(key);
    if (usesDefault && isSame(status?.connection, OWN_DEFAULT)) onOwn.add(key);
    if (usesDefault && isSame(status?.connection, CLUSTER_DEFAULT)) onClusters.add(key);
    if (!usesDefault) waitingSince.delete(key);
    if (onOwn.size + onClusters.size + waitingSince.size === 0) this.#namespaces.delete(namespace);
  }

  #usageOf(namespace: string): Usage {
    let usage = this.#namespaces.get(namespace);
    if (!usage) {
      usage = { onOwn: new Set(), onClusters: new Set(), waitingSince: new Map(), lastArrival: 0 };
      this.#namespaces.set(namespace, usage);
    }
    return usage;
  }
}
