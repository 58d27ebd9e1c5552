/**
 * Kubernetes deletes every resource of a kind when its CRD is deleted. Nobody meant that for the objects in Octopus,
 * so such a resource just loses its finalizer. Its object keeps its marker, by which a later install finds it again.
 * A project set goes without letting its resources go, so they leave their objects too.
 */
import type { CommonSpec } from '../api/common.js';
import { FINALIZER } from '../api/meta.js';
import { OctopusProjectSet } from '../api/project-set.js';
import type { ManagedStatus } from '../api/status.js';
import { crdNameOf, CRDS } from './cluster.js';
import type { Run, Services } from './reconciler.js';
import { keyFor, type Resource } from './resource.js';
import { hasCode } from '../kube/kube.js';
import type { Outcome } from '../kube/queue.js';

/** Discovery follows a CRD by a moment, and on another API server by a little more. */
const DISCOVERY_LAG_MS = 1_000;
/** How long to go by discovery, after being refused a CRD, before asking for one again. */
const REFUSAL_KEPT_MS = 600_000;
/** Deletions come by the thousand and a CRD is large, so those that were seen before a read share it for this long. */
const SHARED_MS = 1_000;

interface CrdState {
  isGoing: boolean;
  /** Unknown when the state comes from discovery. */
  createdAt?: number;
}

export class CrdDeletions {
  /** When each resource was first seen to be deleted. */
  readonly #seenAt = new Map<string, number>();
  /** The latest read of each kind's CRD. */
  readonly #reads = new Map<string, { at: number; state: Promise<CrdState> }>();
  #refusedUntil = 0;

  constructor(private readonly services: Pick<Services, 'cluster' | 'events'>) {
    services.cluster.onChange((previous, current) => {
      const key = keyFor((current ?? previous)!);
      if (!current?.metadata.deletionTimestamp) this.#seenAt.delete(key);
      else if (!this.#seenAt.has(key)) this.#seenAt.set(key, performance.now());
    });
  }

  /** Undefined unless the resource is being deleted, and its CRD's deletion is, or may yet prove to be, the cause. */
  async handle(resource: Resource, run: Run): Promise<Outcome | undefined> {
    const { cluster, events } = this.services;
    const { kind, metadata, spec, status } = resource as Resource<CommonSpec, ManagedStatus>;
    if (!metadata.deletionTimestamp || !metadata.finalizers?.includes(FINALIZER)) return undefined;
    const seenAt = this.#seenAt.get(run.key) ?? performance.now();
    const read = this.#readSince(kind, seenAt);
    const { isGoing, createdAt } = await read.state;
    // A CRD whose own finalizer was removed by hand leaves its resources in etcd, and the next one shows them again.
    const isLeftOver = createdAt !== undefined && createdAt >= Date.parse(metadata.deletionTimestamp);

    if (!isGoing && !isLeftOver) {
      const mayDestroy = spec?.deletionPolicy === 'Delete' || kind === OctopusProjectSet.kind;
      const mayLag = createdAt === undefined && read.at < seenAt + DISCOVERY_LAG_MS;
      return mayDestroy && mayLag ? { next: 'again', afterMs: DISCOVERY_LAG_MS } : undefined;
    }
    if (!(await cluster.setFinalizer(resource, false))) return { next: 'again', afterMs: 200 };
    if (status?.id) {
      const message = `Left ${status.id} as it is in Octopus, because its CRD was deleted`;
      run.logger.warn(message);
      events.record(resource, 'Warning', 'Retained', message);
    }
    return { next: 'done' };
  }

  /** A CRD is marked before its resources are, so a later read shows the mark. A watch of CRDs could lag behind. */
  #readSince(kind: string, since: number) {
    const now = performance.now();
    let read = this.#reads.get(kind);
    if (!read || read.at < Math.max(since, now - SHARED_MS)) {
      this.#reads.set(kind, (read = { at: now, state: this.#fetch(kind) }));
    }
    return read;
  }

  async #fetch(kind: string): Promise<CrdState> {
    const { cluster } = this.services;
    const type = cluster.typeOf(kind);
    if (performance.now() >= this.#refusedUntil) {
      try {
        const crd = (await cluster.client.get(CRDS, { name: crdNameOf(type) }, { metadataOnly: true }))?.metadata;
        return { isGoing: !crd || !!crd.deletionTimestamp, createdAt: crd && Date.parse(crd.creationTimestamp!) };
      } catch (error) {
        if (!hasCode(error, 403)) throw error;
        this.#refusedUntil = performance.now() + REFUSAL_KEPT_MS;
      }
    }
    // A Role cannot grant CRDs. Anyone may read discovery, where a kind that is going has lost the verb "create".
    return { isGoing: !(await cluster.client.verbs(type)).includes('create') };
  }
}
