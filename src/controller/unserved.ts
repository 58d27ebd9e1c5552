/** A resource that matches no shard is in nobody's cache. Unless a shard says so, its last status would stand for ever. */
import { hasCode } from '../kube/kube.js';
import { LEASES } from '../kube/leader.js';
import type { Logger } from '../kube/logger.js';
import { pause } from '../kube/time.js';
import { baseStatus, conditionOf } from './conditions.js';
import { shardOf } from './options.js';
import type { Resource, Services } from './reconciler.js';

/** Time for the shard that a resource has moved to, to put its own name in the status. */
const HANDOVER_MS = 5_000;
/** Time for all shards to start and get through their resources. A Lease this old is that of a shard which was removed. */
const ROLLOUT_MS = 600_000;

const NO_SHARD = {
  reason: 'NoShard',
  message: "No running shard serves it, so it is not checked. Give it labels that match one shard's selector",
} as const;

interface Surroundings {
  /** Where the Leases are. */
  namespace: string;
  isLeading: () => boolean;
  logger: Logger;
}

export class UnservedResources {
  readonly #shard: string | undefined;
  /** Those that have left this shard, by kind, namespace and name, and when. */
  readonly #left: { kind: string; namespace?: string; name: string; at: number }[] = [];

  constructor(
    private readonly services: Services,
    private readonly surroundings: Surroundings,
  ) {
    this.#shard = shardOf(services.options);
  }

  /** Gives what stops it. */
  start(): () => void {
    this.services.cluster.onLeave(({ kind, metadata: { namespace, name, deletionTimestamp } }) => {
      if (!deletionTimestamp && this.surroundings.isLeading())
        this.#left.push({ kind, namespace, name, at: performance.now() });
    });
    const stopping = new AbortController();
    void this.#run(stopping.signal);
    return () => stopping.abort();
  }

  async #run(signal: AbortSignal): Promise<void> {
    const { isLeading, logger } = this.surroundings;
    // Labels and selectors may have changed while nobody led. Each search lists everything, so there are only two.
    let searches: number[] | undefined;
    while (!signal.aborted) {
      await pause(HANDOVER_MS, signal);
      if (!isLeading()) searches = undefined;
      if (!isLeading() || signal.aborted) continue;
      searches ??= [HANDOVER_MS, ROLLOUT_MS].map((ms) => performance.now() + ms);
      try {
        await this.#followLeavers();
        if (performance.now() < (searches[0] ?? Infinity)) continue;
        await this.search(searches.length === 1);
        searches.shift();
      } catch (error) {
        logger.warn('Cannot look for resources that no shard serves', { detail: (error as Error).message });
      }
    }
  }

  async #followLeavers(): Promise<void> {
    const { cluster } = this.services;
    for (let first; (first = this.#left[0]) && performance.now() - first.at >= HANDOVER_MS; this.#left.shift()) {
      const live = await cluster.client.get<Resource>(cluster.typeOf(first.kind), first);
      if (live && live.status?.shard === this.#shard) await this.#report(live);
    }
  }

  /** @param ofAnyShard Also those last served by a shard that is gone, or before there were shards. */
  async search(ofAnyShard: boolean): Promise<void> {
    const { cluster } = this.services;
    const gone = new Map<string | undefined, boolean>([[this.#shard, true]]);
    for (const kind of cluster.kinds) {
      for await (const live of cluster.inAllShards(kind)) {
        const shard = live.status?.shard;
        if (!gone.has(shard)) gone.set(shard, ofAnyShard && (await this.#isGone(shard)));
        if (gone.get(shard)) await this.#report(live);
      }
    }
  }

  async #isGone(shard: string | undefined): Promise<boolean> {
    if (!shard) return true;
    const lease = await this.services.cluster.client.get<Resource<{ renewTime?: string }>>(LEASES, {
      namespace: this.surroundings.namespace,
      name: shard,
    });
    return Date.now() - Date.parse(lease?.spec?.renewTime ?? '') > ROLLOUT_MS / 2;
  }

  async #report(live: Resource): Promise<void> {
    const { cluster, events } = this.services;
    const ready = conditionOf(live, 'Ready');
    if (!ready || ready.reason === NO_SHARD.reason || cluster.isAssigned(live)) return;
    const Drifted = conditionOf(live, 'Drifted') && ({ ...NO_SHARD, status: 'Unknown' } as const);
    const { lastHandledRequestedAt: _, ...conditions } = baseStatus(live, NO_SHARD, { Drifted });
    cluster.beforeWrite();
    try {
      // The version keeps this from replacing what a shard has written since.
      const patch = { metadata: { resourceVersion: live.metadata.resourceVersion }, status: conditions };
      await cluster.client.mergePatch(cluster.typeOf(live.kind), live.metadata, patch, { subresource: 'status' });
      events.record(live, 'Warning', NO_SHARD.reason, NO_SHARD.message);
    } catch (error) {
      if (!hasCode(error, 404, 409)) throw error;
    }
  }
}
