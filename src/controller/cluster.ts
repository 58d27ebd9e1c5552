import { isDeepStrictEqual } from 'node:util';
import { ClusterOctopusConnection, OctopusConnection } from '../api/connection.js';
import type { KindDefinition } from '../api/definition.js';
import { API_VERSION, FINALIZER } from '../api/meta.js';
import { definitions } from '../api/registry.js';
import { asDoc, isDoc, type Doc } from '../octopus/index.js';
import type { OperatorOptions } from './options.js';
import type { Resource } from './resource.js';
import { Informer, type ChangeHandler } from './runtime/informer.js';
import { hasCode, type KubeClient, type ResourceType } from './runtime/kube.js';
import type { Logger } from './runtime/logger.js';

const NAMESPACES: ResourceType = { apiVersion: 'v1', kind: 'Namespace', plural: 'namespaces', namespaced: false };
const LAST_APPLIED = 'kubectl.kubernetes.io/last-applied-configuration';

const typeOf = ({ kind, plural, namespaced }: KindDefinition): ResourceType => ({
  apiVersion: API_VERSION,
  kind,
  plural,
  namespaced,
});

/** That annotation repeats the whole spec. */
function slim(resource: Resource): Resource {
  const { [LAST_APPLIED]: _, ...annotations } = resource.metadata.annotations ?? {};
  return { ...resource, metadata: { ...resource.metadata, annotations } };
}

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

  /** @param beforeWrite Throws when this replica must not write. */
  constructor(
    readonly client: KubeClient,
    options: OperatorOptions,
    logger: Logger,
    readonly beforeWrite: () => void,
  ) {
    for (const definition of definitions) {
      if (definition === ClusterOctopusConnection && !options.clusterConnections) continue;
      const type = typeOf(definition);
      const informer = (labelSelector?: string) =>
        new Informer<Resource>({
          client,
          type,
          logger,
          labelSelector,
          namespaces: options.watchNamespaces,
          transform: slim,
        });
      // Every shard uses connections and definitions; one of them writes a connection's status.
      const isShared =
        !definition.status || definition === OctopusConnection || definition === ClusterOctopusConnection;
      const all = informer(isShared ? undefined : options.shardSelector);
      const assigned = isShared && definition.status && options.shardSelector ? informer(options.shardSelector) : all;
      this.#watched.set(definition.kind, { type, all, assigned });
    }
  }

  get informers(): Informer<Resource>[] {
    return [...new Set([...this.#watched.values()].flatMap(({ all, assigned }) => [all, assigned]))];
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

  onChange(handler: ChangeHandler<Resource>): void {
    for (const { all, assigned } of this.#watched.values()) {
      all.onChange(handler);
      // To this shard, a shared resource that is assigned to it is as good as new.
      if (assigned !== all) assigned.onChange((previous, current) => !previous && handler(undefined, current));
    }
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

  /** Writes nothing when nothing would change. */
  async setStatus(resource: Resource, status: object): Promise<void> {
    const { kind, metadata } = resource;
    const wanted = JSON.parse(JSON.stringify(status)) as Doc;
    const current = (this.get(kind, metadata.namespace, metadata.name) ?? resource).status;
    if (isDeepStrictEqual(current, wanted) || !this.#of(kind).assigned.get(metadata.namespace, metadata.name)) return;
    // The uid keeps it off a new resource of the same name. No version guards it: only the operator writes status.
    await this.#patch(resource, { metadata: { uid: metadata.uid }, status: replacing(current, wanted) }, 'status');
  }

  /** False when the resource has changed or gone since it was read. */
  async setFinalizer(resource: Resource, present: boolean): Promise<boolean> {
    const { finalizers = [], resourceVersion } = resource.metadata;
    if (finalizers.includes(FINALIZER) === present) return true;
    const wanted = present ? [...finalizers, FINALIZER] : finalizers.filter((name) => name !== FINALIZER);
    return this.#patch(resource, { metadata: { resourceVersion, finalizers: wanted } });
  }

  /** Without permission to look, the answer is yes: to wait for ever could hang the namespace. */
  async isTerminating(namespace: string): Promise<boolean> {
    try {
      const found = await this.client.get(NAMESPACES, { name: namespace });
      return !found || !!found.metadata.deletionTimestamp;
    } catch (error) {
      if (hasCode(error, 403)) return true;
      throw error;
    }
  }

  /** The cluster's own identity. */
  async uid(): Promise<string | undefined> {
    return (await this.client.get(NAMESPACES, { name: 'kube-system' }))?.metadata.uid;
  }

  async #patch(resource: Resource, patch: object, subresource?: string): Promise<boolean> {
    this.beforeWrite();
    try {
      this.remember(
        await this.client.mergePatch<Resource>(this.typeOf(resource.kind), resource.metadata, patch, { subresource }),
      );
      return true;
    } catch (error) {
      if (hasCode(error, 404) || hasCode(error, 409)) return false;
      throw error;
    }
  }

  #of(kind: string) {
    const watched = this.#watched.get(kind);
    if (!watched) throw new Error(`${kind} is not watched`);
    return watched;
  }
}
