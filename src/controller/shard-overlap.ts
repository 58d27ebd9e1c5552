/** A resource that matches several shards is served by the one that its status names, while that one runs and matches. */
import type { V1LeaseSpec } from '@kubernetes/client-node';
import { GROUP } from '../api/meta.js';
import { OctopusProjectSet } from '../api/project-set.js';
import { hasCode } from '../kube/kube.js';
import { LEASES } from '../kube/leader.js';
import type { Logger } from '../kube/logger.js';
import type { Cluster } from './cluster.js';
import { shardOf, type OperatorOptions } from './options.js';
import type { Resource } from './resource.js';

/** On a shard's Lease. */
export const SELECTOR = `${GROUP}/shard-selector`;
/** The time of a renewal is by another machine's clock. */
const CLOCK_SKEW_MS = 45_000;

export class ShardOverlap {
  readonly #shard: string | undefined;

  /** @param namespace Where the Leases are. */
  constructor(
    private readonly cluster: Cluster,
    options: OperatorOptions,
    private readonly namespace: string,
    private readonly logger: Logger,
  ) {
    this.#shard = shardOf(options);
  }

  /** Puts this shard's name in the status before any work. Gives the resource as it then is, unless another has it. */
  async claim(resource: Resource): Promise<Resource | undefined> {
    const { cluster } = this;
    const { kind, metadata, status } = resource;
    if (!this.#shard || status?.shard === this.#shard || cluster.isReadByAllShards(kind)) return resource;
    if (status?.shard && (await this.#serves(status.shard, resource))) {
      const { namespace, name } = metadata;
      const message = 'Left to another shard, whose selector matches it too. Make the selectors exclude each other';
      this.logger.warn(message, { kind, namespace, name, shard: status.shard });
      return undefined;
    }
    // A set writes nothing to Octopus, and tells by the earlier name that it has resources to bring along.
    if (kind === OctopusProjectSet.kind) return resource;
    cluster.beforeWrite();
    try {
      // Of two shards that claim it at once, the version lets one through.
      const patch = { metadata: { resourceVersion: metadata.resourceVersion }, status: { shard: this.#shard } };
      const type = cluster.typeOf(kind);
      cluster.remember(await cluster.client.mergePatch<Resource>(type, metadata, patch, { subresource: 'status' }));
    } catch (error) {
      if (!hasCode(error, 404, 409)) throw error;
      const live = await cluster.refresh(resource);
      return live && live.metadata.resourceVersion !== metadata.resourceVersion ? this.claim(live) : undefined;
    }
    const claimed = cluster.get(kind, metadata.namespace, metadata.name);
    return claimed?.status?.shard === this.#shard ? claimed : undefined;
  }

  async #serves(shard: string, { kind, metadata }: Resource): Promise<boolean> {
    const { client } = this.cluster;
    const lease = await client.get<Resource<V1LeaseSpec>>(LEASES, { namespace: this.namespace, name: shard });
    const labelSelector = lease?.metadata.annotations?.[SELECTOR];
    const { holderIdentity, renewTime, leaseDurationSeconds = 0 } = lease?.spec ?? {};
    const endsAt = Date.parse(String(renewTime)) + leaseDurationSeconds * 1000 + CLOCK_SKEW_MS;
    if (!labelSelector || !holderIdentity || Date.now() > endsAt) return false;
    const selection = { namespace: metadata.namespace, labelSelector, fieldSelector: `metadata.name=${metadata.name}` };
    return (await client.list(this.cluster.typeOf(kind), { ...selection, metadataOnly: true })).length > 0;
  }
}
