/** The resources that a set makes: how each should be, how it is, and the writes between the two. */
import { isDeepStrictEqual } from 'node:util';
import { kubernetesName } from '../../api/kubernetes-name.js';
import { API_VERSION, PROJECT_SET, type Manifest } from '../../api/meta.js';
import { OctopusProjectSet } from '../../api/project-set.js';
import { asDoc, isDoc, type Doc } from '../../octopus/index.js';
import { generatedKinds } from '../../templates/project-set.js';
import { replacing, type Cluster } from '../cluster.js';
import type { Resource } from '../reconciler.js';
import { hasCode } from '../../kube/kube.js';
import { GIVEN, POLICIES_FROM, makerOf, SET_NAME, titleOf, wasMadeBy } from './marks.js';
import type { ProjectSet } from './resource.js';

const MAPS = ['labels', 'annotations'] as const;

export interface Child {
  wanted: Resource;
  live?: Resource;
}

const keysIn = (selector: string) =>
  selector
    .replace(/\([^)]*\)/g, '')
    .split(',')
    .flatMap((requirement) => /[\w./-]+/.exec(requirement) ?? []);

/**
 * A value as the API server will give it back. A merge patch cannot store a null, so none is asked for outside lists.
 * What needs no change is shared and not copied: one cell may stand in every resource of the set.
 */
function asStored(value: unknown, inList = false): unknown {
  if (Array.isArray(value)) {
    const items = value.map((item) => asStored(item, true) ?? null);
    return items.every((item, index) => item === value[index]) ? value : items;
  }
  if (!isDoc(value)) return value;
  const entries = Object.entries(value)
    .filter(([, member]) => member !== undefined && (inList || member !== null))
    .map(([key, member]) => [key, asStored(member, inList)] as const);
  const isSame =
    entries.length === Reflect.ownKeys(value).length && entries.every(([key, member]) => member === value[key]);
  return isSame ? value : Object.fromEntries(entries);
}

export function isCurrent({ wanted, live }: Child): boolean {
  const holds = (map: (typeof MAPS)[number]) =>
    Object.entries(wanted.metadata[map] ?? {}).every(([key, value]) => live?.metadata[map]?.[key] === value);
  if (!live || live.metadata.annotations?.[POLICIES_FROM]) return false;
  return MAPS.every(holds) && isDeepStrictEqual(live.spec ?? {}, wanted.spec);
}

export class Children {
  readonly #shardKeys: string[];

  constructor(
    private readonly cluster: Cluster,
    private readonly set: ProjectSet,
    shardSelector = '',
  ) {
    this.#shardKeys = keysIn(shardSelector);
  }

  async observe(manifest: Manifest): Promise<Child> {
    const wanted = this.#resourceFor(manifest);
    const { kind, metadata } = wanted;
    const cached = this.cluster.get(kind, metadata.namespace, metadata.name);
    // What is in another shard is not in the cache: a stranger of that name, or our own after the set has moved.
    const isHidden = !cached && this.#shardKeys.length > 0;
    return {
      wanted,
      live: isHidden ? await this.cluster.client.get<Resource>(this.cluster.typeOf(kind), metadata) : cached,
    };
  }

  /** What it owns, and what a set of its name made that it does not own. A project's children come before it. */
  made(): { owned: Resource[]; orphans: Resource[] } {
    const { uid, namespace, name } = this.set.metadata;
    const all = generatedKinds()
      .toReversed()
      .flatMap(({ kind }) => this.cluster.list(kind))
      .filter((live) => live.metadata.namespace === namespace && wasMadeBy(live, name));
    return { owned: all.filter((live) => makerOf(live)?.uid === uid), orphans: all.filter((live) => !makerOf(live)) };
  }

  /** For a set that has come from another shard: brings along all that it made. True once that is all in the cache. */
  async gather(): Promise<boolean> {
    const { cluster, set } = this;
    const { name, namespace, labels: ofSet } = set.metadata;
    const labels = Object.fromEntries(this.#shardKeys.map((key) => [key, ofSet?.[key] ?? null]));
    const labelSelector = `${PROJECT_SET}=${kubernetesName(name)}`;
    let isWhole = true;
    for (const { kind } of generatedKinds()) {
      for (const live of await cluster.client.list<Resource>(cluster.typeOf(kind), { namespace, labelSelector })) {
        if (!wasMadeBy(live, name) || cluster.isAssigned(live)) continue;
        isWhole = false;
        await this.amend(live, { labels }, {});
      }
    }
    return isWhole;
  }

  /** Those that the set owns and no row makes any more. */
  leftOver(children: Child[]): Resource[] {
    const wanted = new Set(children.map((child) => titleOf(child.wanted)));
    return this.made().owned.filter((live) => !wanted.has(titleOf(live)));
  }

  /** Whether a row's resource was made by an earlier set of this name. */
  isFromEarlierSet({ live }: Child): boolean {
    const { uid, name } = this.set.metadata;
    return !!live && !live.metadata.deletionTimestamp && makerOf(live)?.uid !== uid && wasMadeBy(live, name);
  }

  /** Changes only the owner: the spec follows as that of any row does, in batches if the set has them. */
  takeBack({ wanted, live }: Child): Promise<boolean> {
    const others = live!.metadata.ownerReferences?.filter(({ controller }) => !controller) ?? [];
    const ownerReferences = [...others, ...wanted.metadata.ownerReferences!];
    return this.amend(live!, { ownerReferences, annotations: { [POLICIES_FROM]: null } }, {});
  }

  /** By the cache alone, a set that was just deleted would make again what the garbage collector removes. */
  async isSetLatest(): Promise<boolean> {
    const { kind, metadata } = this.set;
    const latest = (await this.cluster.client.get(this.cluster.typeOf(kind), metadata))?.metadata;
    return (
      latest?.uid === metadata.uid &&
      latest?.generation === metadata.generation &&
      latest?.deletionTimestamp === metadata.deletionTimestamp
    );
  }

  async write({ wanted, live }: Child): Promise<void> {
    const { cluster } = this;
    if (!live) {
      cluster.beforeWrite();
      return cluster.remember(await cluster.client.create(cluster.typeOf(wanted.kind), wanted));
    }
    const given = [...(live.metadata.annotations?.[GIVEN]?.split(' ') ?? []), `annotations:${POLICIES_FROM}`];
    const maps = MAPS.map((map) => {
      const dropped = given
        .filter((entry) => entry.startsWith(`${map}:`))
        .map((entry) => [entry.slice(map.length + 1), null] as const);
      return [map, { ...Object.fromEntries(dropped), ...wanted.metadata[map] }] as const;
    });
    await this.#patch(live, Object.fromEntries(maps), replacing(live.spec, asDoc(wanted.spec)));
  }

  async remove(live: Resource): Promise<void> {
    this.cluster.beforeWrite();
    await this.cluster.client.delete(this.cluster.typeOf(live.kind), live.metadata, {
      preconditions: { uid: live.metadata.uid },
    });
  }

  /** False when the resource has changed or gone since it was read. */
  async amend(live: Resource, metadata: Doc, spec: Doc): Promise<boolean> {
    try {
      await this.#patch(live, { ...metadata, resourceVersion: live.metadata.resourceVersion }, spec);
      return true;
    } catch (error) {
      if (hasCode(error, 404, 409)) return false;
      throw error;
    }
  }

  /** The uid keeps it off a stranger of the same name. */
  async #patch(live: Resource, metadata: Doc, spec: Doc): Promise<void> {
    const { cluster } = this;
    cluster.beforeWrite();
    const patch = { metadata: { ...metadata, uid: live.metadata.uid }, spec };
    cluster.remember(await cluster.client.mergePatch<Resource>(cluster.typeOf(live.kind), live.metadata, patch));
  }

  #resourceFor({ kind, metadata, spec }: Manifest): Resource {
    const { name, namespace, uid, labels: ofSet } = this.set.metadata;
    // Only the labels that choose the shard are passed on. Others would make Argo CD or Flux claim these resources.
    const labels = Object.fromEntries([
      ...Object.entries(metadata.labels ?? {}).filter(([key]) => !this.#shardKeys.includes(key)),
      ...Object.entries(ofSet ?? {}).filter(([key]) => this.#shardKeys.includes(key)),
      [PROJECT_SET, kubernetesName(name)] as const,
    ]);
    const maps = { labels, annotations: { ...metadata.annotations } };
    if (kubernetesName(name) !== name) maps.annotations[SET_NAME] = name;
    maps.annotations[GIVEN] = MAPS.flatMap((map) => Object.keys(maps[map]).map((key) => `${map}:${key}`))
      .sort()
      .join(' ');
    const owner = {
      apiVersion: API_VERSION,
      kind: OctopusProjectSet.kind,
      name,
      uid,
      controller: true,
      blockOwnerDeletion: true,
    };
    return {
      apiVersion: API_VERSION,
      kind,
      metadata: { name: metadata.name, namespace, ...maps, ownerReferences: [owner] },
      spec: asStored(spec),
    };
  }
}
