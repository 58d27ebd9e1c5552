import { isDeepStrictEqual } from 'node:util';
import pLimit from 'p-limit';
import { ClusterOctopusConnection } from '../api/connection.js';
import type { KindDefinition } from '../api/definition.js';
import { API_VERSION, FINALIZER, GROUP } from '../api/meta.js';
import { definitions } from '../api/registry.js';
import { OctopusProjectSet } from '../api/project-set.js';
import { isByRecord } from '../engine/adapter.js';
import { kindOf } from '../kinds/registry.js';
import { asDoc, isDoc, type Doc } from '../octopus/index.js';
import { compacted } from './compact.js';
import { conditionOf, withoutFuture } from './conditions.js';
import { shardOf, type OperatorOptions } from './options.js';
import type { Resource } from './resource.js';
import { Informer, type ChangeHandler } from '../kube/informer.js';
import { hasCode, type KubeClient, type ResourceType } from '../kube/kube.js';
import type { Logger } from '../kube/logger.js';

const NAMESPACES: ResourceType = { apiVersion: 'v1', kind: 'Namespace', plural: 'namespaces', namespaced: false };
export const CRDS: ResourceType = {
  apiVersion: 'apiextensions.k8s.io/v1',
  kind: 'CustomResourceDefinition',
  plural: 'customresourcedefinitions',
  namespaced: false,
};
/** What other resources draw on, such as connections and step groups, is read by every shard. */
const isReadByAllShards = (definition: KindDefinition) => !definition.managed && definition !== OctopusProjectSet;

/** Whether only status may show which resource has such an object. */
function mayLackMarker({ kind }: KindDefinition): boolean {
  const managed = kindOf(kind);
  return !!managed && (managed.forms ?? [{}]).some((spec) => isByRecord(managed.adapter(spec).ownership));
}

/**
 * How many writes may be under way; each takes a socket. New resources have limits of their own, so that no edit waits
 * behind them. So have checkpoints, which stand between a read from Octopus and a write to it.
 */
const writeLimits = () => ({
  finalizer: pLimit(4),
  firstStatus: pLimit(16),
  checkpoint: pLimit(16),
  other: pLimit(16),
});

/** How long after its start an API server may still be loading roles. */
export const WARM_UP_MS = 30_000;

export const typeOf = ({ kind, plural, namespaced }: KindDefinition): ResourceType => ({
  apiVersion: API_VERSION,
  kind,
  plural,
  namespaced,
});

export const crdNameOf = ({ plural }: ResourceType) => `${plural}.${GROUP}`;

const isUntouched = ({ metadata, status }: Resource) => metadata.generation === 1 && !status?.conditions;

/** A merge patch that makes `before` into `after`. */
export function replacing(before: unknown, after: Doc): Doc {
  const removed = Object.keys(asDoc(before)).map((key) => [key, null] as const);
  const kept = Object.entries(after).map(
    ([key, value]) => [key, isDoc(value) ? replacing(asDoc(before)[key], value) : value] as const,
  );
  return Object.fromEntries([...removed, ...kept]);
}

/** Our resources in the cluster: cached for reading, and the few writes that the operator makes to them. */
export class Cluster {
  readonly #watched = new Map<string, { type: ResourceType; all: Informer<Resource>; assigned: Informer<Resource> }>();
  /** Of all shards, for the kinds whose objects may have no marker. */
  readonly #claimants: Informer<Resource>[] = [];
  readonly #limits = writeLimits();
  readonly #refusedSince = new Map<string, number>();

  /** @param beforeWrite Throws when this replica must not write. */
  constructor(
    readonly client: KubeClient,
    private readonly options: OperatorOptions,
    logger: Logger,
    readonly beforeWrite: () => void,
  ) {
    for (const definition of definitions) {
      const isConnection = definition === ClusterOctopusConnection;
      if (!definition.namespaced && !(isConnection ? options.clusterConnections : options.clusterKinds)) continue;
      const type = typeOf(definition);
      const informer = (labelSelector?: string) =>
        new Informer<Resource>({
          client,
          type,
          logger,
          labelSelector,
          namespaces: options.watchNamespaces,
          // An operator that is limited to some namespaces need not have a ClusterRole.
          isOptional: options.watchNamespaces.length > 0 && !type.namespaced && !isConnection,
          transform: compacted,
        });
      // Only the shard whose selector matches writes status.
      const isShared = isReadByAllShards(definition);
      const all = informer(isShared ? undefined : options.shardSelector);
      const assigned = isShared && options.shardSelector ? informer(options.shardSelector) : all;
      this.#watched.set(definition.kind, { type, all, assigned });
      if (options.shardSelector && mayLackMarker(definition)) this.#claimants.push(informer());
    }
  }

  get informers(): Informer<Resource>[] {
    return [
      ...new Set([...this.#watched.values()].flatMap(({ all, assigned }) => [all, assigned])),
      ...this.#claimants,
    ];
  }

  /** Those that are watched, and that the operator may read. */
  get kinds(): string[] {
    return [...this.#watched.keys()].filter((kind) => !this.isRefused(kind));
  }

  typeOf(kind: string): ResourceType {
    return this.#of(kind).type;
  }

  get<T extends Resource = Resource>(kind: string, namespace: string | undefined, name: string): T | undefined {
    return this.#watched.get(kind)?.all.get(namespace, name) as T | undefined;
  }

  list<T extends Resource = Resource>(kind: string): T[] {
    return (this.#watched.get(kind)?.all.list() ?? []) as T[];
  }

  /**
   * Every resource of a kind. A shard's cache lacks the others', so there it reads past the cache, a page at a time.
   * @param namespace Default: all that are watched.
   */
  async *inAllShards(kind: string, namespace?: string): AsyncGenerator<Resource> {
    const { shardSelector, watchNamespaces } = this.options;
    if (!shardSelector)
      return yield* this.list(kind).filter(({ metadata }) => !namespace || metadata.namespace === namespace);
    for (const each of namespace || watchNamespaces.length === 0 || !this.typeOf(kind).namespaced
      ? [namespace]
      : watchNamespaces) {
      if (each && this.#of(kind).all.stateIn(each) === 'refused') continue;
      for await (const page of this.client.pages<Resource>(this.typeOf(kind), { namespace: each })) yield* page.items;
    }
  }

  onChange(handler: ChangeHandler<Resource>): void {
    for (const { all, assigned } of this.#watched.values()) {
      all.onChange(handler);
      // One that is relabelled into this shard is reported as new, so that this shard writes its status.
      if (assigned !== all) assigned.onChange((previous, current) => !previous && handler(undefined, current));
    }
  }

  /** With shards, tells of the resources in any of them that only their status binds to an object. */
  onClaimant(handler: ChangeHandler<Resource>): void {
    for (const informer of this.#claimants) informer.onChange(handler);
  }

  /** Tells of each resource that is gone, or no longer matches this shard. */
  onLeave(handler: (resource: Resource) => void): void {
    for (const { assigned } of this.#watched.values())
      assigned.onChange((previous, current) => !current && handler(previous!));
  }

  /** Unlike `onChange`, it tells of a write of ours at once, and not of states that were overtaken before they came. */
  onNews(handler: ChangeHandler<Resource>): void {
    for (const { all } of this.#watched.values()) all.onNews(handler);
  }

  /** Whether the operator was told not to read a cluster-scoped kind, or lacks the role to. */
  isRefused(kind: string): boolean {
    return this.#watched.get(kind)?.all.isForbidden ?? true;
  }

  /** Whether its status is this shard's to write. */
  isAssigned({ kind, metadata }: Resource): boolean {
    return !!this.#of(kind).assigned.get(metadata.namespace, metadata.name);
  }

  /** Whether it matches this shard, and no other shard that it matches too has taken it. */
  isServedHere(resource: Resource): boolean {
    return this.isAssigned(resource) && [undefined, shardOf(this.options)].includes(resource.status?.shard);
  }

  isReadByAllShards(kind: string): boolean {
    const { all, assigned } = this.#of(kind);
    return all !== assigned;
  }

  /** Makes the reply to a write readable at once. */
  remember(resource: Resource): void {
    this.#of(resource.kind).all.remember(resource);
  }

  /** Reads past the cache. */
  async refresh(resource: Resource): Promise<Resource | undefined> {
    const { kind, metadata } = resource;
    const live = await this.client.get<Resource>(this.typeOf(kind), metadata);
    if (live) this.remember(live);
    return live && this.get(kind, metadata.namespace, metadata.name);
  }

  /**
   * For a cluster-scoped resource that another operator may know more about. Writes only a first status of a generation,
   * and never over one that has come meanwhile.
   */
  async offerStatus(resource: Resource, status: object): Promise<void> {
    if (conditionOf(resource, 'Ready')?.observedGeneration !== resource.metadata.generation)
      await this.setStatus(resource, status, 'offer');
  }

  /** Writes nothing when nothing would change. False when the resource has gone, or is not this shard's. */
  async setStatus(resource: Resource, status: object, as?: 'checkpoint' | 'offer'): Promise<boolean> {
    const { kind, metadata } = resource;
    const stamped = { ...status, shard: shardOf(this.options) };
    const wanted = JSON.parse(JSON.stringify(withoutFuture(stamped, metadata.generation))) as Doc;
    const current = this.#latest(resource);
    if (!current || !this.isAssigned(resource)) return false;
    if (isDeepStrictEqual(current.status, wanted)) return true;

    // The test keeps it off a new resource of the same name. A uid in a merge patch would not: the status endpoint
    // ignores metadata. No version is checked as a rule, because only the operator writes status.
    const tested = as === 'offer' ? 'resourceVersion' : 'uid';
    const operations = [
      { op: 'test' as const, path: `/metadata/${tested}`, value: metadata[tested] },
      { op: 'add' as const, path: '/status', value: wanted },
    ];
    const type = this.typeOf(kind);
    try {
      return await this.#write(as === 'checkpoint' ? as : isUntouched(resource) ? 'firstStatus' : 'other', () =>
        this.client.jsonPatch(type, metadata, operations, { subresource: 'status' }),
      );
    } catch (error) {
      // A failed test and an invalid status are refused with the same code.
      if (hasCode(error, 422) && (await this.client.get(type, metadata))?.metadata[tested] !== metadata[tested])
        return false;
      throw error;
    }
  }

  /** False when the resource has changed or gone since it was read. */
  async setFinalizer(resource: Resource, present: boolean): Promise<boolean> {
    const { kind, metadata } = resource;
    const { finalizers = [], resourceVersion } = metadata;
    if (finalizers.includes(FINALIZER) === present) return true;
    const wanted = present ? [...finalizers, FINALIZER] : finalizers.filter((name) => name !== FINALIZER);
    // The version keeps it off a new resource of the same name, and from undoing a change to others' finalizers.
    const patch = { metadata: { resourceVersion, finalizers: wanted } };
    return this.#write(present && isUntouched(resource) ? 'finalizer' : 'other', () =>
      this.client.mergePatch(this.typeOf(kind), metadata, patch),
    );
  }

  /**
   * Also true after a lasting refusal to say: a namespace that is being deleted loses the operator's Role. A brief one is
   * thrown, since an API server that has just started refuses everyone.
   */
  async isTerminating(namespace: string): Promise<boolean> {
    try {
      const found = await this.client.get(NAMESPACES, { name: namespace });
      this.#refusedSince.delete(namespace);
      return !found || !!found.metadata.deletionTimestamp;
    } catch (error) {
      if (!hasCode(error, 403)) throw error;
      const since = this.#refusedSince.get(namespace) ?? performance.now();
      this.#refusedSince.set(namespace, since);
      if (performance.now() - since < WARM_UP_MS) throw error;
      return true;
    }
  }

  /** The UID of kube-system, which serves as the cluster's identity. */
  async uid(): Promise<string | undefined> {
    return (await this.client.get(NAMESPACES, { name: 'kube-system' }))?.metadata.uid;
  }

  /** The cached state of this very resource, and not of a later one of its name. */
  #latest({ kind, metadata }: Resource): Resource | undefined {
    const cached = this.get(kind, metadata.namespace, metadata.name);
    return cached?.metadata.uid === metadata.uid ? cached : undefined;
  }

  #write(limit: keyof ReturnType<typeof writeLimits>, send: () => Promise<Resource>): Promise<boolean> {
    return this.#limits[limit](async () => {
      this.beforeWrite();
      try {
        this.remember(await send());
        return true;
      } catch (error) {
        if (hasCode(error, 404) || hasCode(error, 409)) return false;
        throw error;
      }
    });
  }

  #of(kind: string) {
    const watched = this.#watched.get(kind);
    if (!watched) throw new Error(`${kind} is not watched`);
    return watched;
  }
}
