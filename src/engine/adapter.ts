/** What a kind tells the engine. The engine does the rest, the same way for every kind. */
import type { CommonSpec } from '../api/common.js';
import type { KindDefinition } from '../api/definition.js';
import {
  asText,
  COLLECTIONS,
  withoutMarker,
  type Collection,
  type CollectionInfo,
  type Doc,
  type Entry,
} from '../octopus/index.js';
import type { DeclaredPermissions } from '../octopus/permissions/needs.js';
import type { Since } from '../versions/index.js';
import type { Context, Declared } from './context.js';
import type { Change, Dependents, Harm } from './losses.js';
import type { Problem } from './problem.js';
import type { Spelling } from './spelling.js';

/**
 * Both directions between a spec and an Octopus document. The engine writes the spec onto a copy of the server's
 * document, reads both documents back into specs ("views"), and compares those. So a view must show all that `write`
 * can change, and must itself be a spec that writes the same document: export and `ignore` rely on it.
 */
export interface Mapping<Spec> {
  write(spec: Spec, doc: Doc, context: Context): void | Promise<void>;
  read(doc: Doc, context: Context): Partial<Spec> | Promise<Partial<Spec>>;
}

export type Ownership =
  /** A marker line in this field, which old servers `mayLack`, names the owner. If saves are `versioned`, rewording waits. */
  | { by: 'marker'; field: 'Description' | 'Notes'; versioned?: true; mayLack?: true }
  /**
   * The document exists as long as its project does, and belongs to the project's owner. Our ids on its entries show who
   * wrote it; where a server `mayReplaceIds`, status says so before the first write.
   */
  | { by: 'project'; id: (project: Entry) => string; mayReplaceIds?: true }
  /** There is no field for a marker, so only the resource's own status records that it is the owner. */
  | { by: 'record' };

/** A further document of the same object, with its own route. Mappings find it in the main document, under `key`. */
export interface Part<Spec> {
  /** Starts with `$`. It is never sent as a field of the main document. */
  key: string;
  /** The paths of the spec that it holds. It is saved when one of them changes. */
  paths: string[];
  /** Whether a spec needs it at all. Default: always. Export loads every part. */
  wanted?(spec: Spec): boolean;
  /** Unless `exact`, the result is only compared, so `space.peek` will do. */
  load(main: Doc, context: Context, exact: boolean): Promise<Doc | undefined>;
  /** For a part without an id: how the audit log's ids for it begin, and the part as it was by a logged document. */
  logged?: { prefix: string; before(logged: Doc, now: Doc): Doc };
  /** Gives the part as the server now holds it. */
  save(change: Change & { main: Doc }, context: Context): Promise<Doc>;
}

/** Where Octopus keeps objects of the kind, and who may work on them. */
interface Location {
  /** What people call one, where the collection's noun is not right. */
  noun?: string;
  collection: Collection;
  /** How Octopus serves that collection. One adapter of each says so, and `make generate` tells `src/octopus`. */
  route?: CollectionInfo;
  /** It is outside every space, so a cluster connection must allow all spaces. */
  serverWide?: boolean;
  since?: Since;
  ownership: Ownership;
  /** The one source of the least role: for the docs, for `doctor`, and for the user that the tests run as. */
  permissions: DeclaredPermissions;
  /** Its page in the portal, below `/app#/{spaceId}/`, or from `/app#` when it starts with a slash. */
  page(doc: Doc, context: Context): string;
}

/** How a spec becomes a document, and back. */
interface Content<Spec> {
  /** Expands the spec from its sources. Runs before the object is read. */
  prepare?(spec: Spec, context: Context): Promise<Spec>;
  /** What a new document starts from: required fields, and every list and map. */
  blank?(spec: Spec, context: Context): Doc | Promise<Doc>;
  mapping: Mapping<Spec>;
  /** Where a manifest can say in another way what views say. */
  spelling?: Spelling<NoInfer<Spec>>;
  parts?: Part<Spec>[];
  /** How it is doing, for status. This is no part of a view, so it is never drift. */
  health?(doc: Doc): string;
}

/** Which object a resource stands for, where that is not simply the one named `spec.name`. */
interface Find<Spec> {
  /** Its name in Octopus. Undefined means the resource's own name. */
  name?(spec: Spec): string | undefined;
  /** The same, where only the server can tell. */
  nameOnServer?(spec: Spec, context: Context): Promise<string | undefined>;
  /** Which entries of the collection are of this kind. Children of a project are already narrowed to it. */
  includes?(entry: Entry, context: Context): boolean;
  /** An unowned object that the resource stands for when none has its name. */
  alias?(entry: Entry, context: Context): boolean;
  /** Octopus made this one by itself, so it is taken over without `adopt`. */
  implicit?(doc: Doc, context: Context): boolean;
  /** What an export shows of the one that a new space comes with. While that is all, it is nobody's work. */
  stock?: Doc;
  /** It makes itself, so it is never created and only its name finds it. Gives the problem while it is absent. */
  awaited?(context: Context): Problem;
}

/** What runs before a write, in a dry run too. A guard refuses by throwing, and no consent lifts that. */
interface Guards {
  create?(desired: Doc, context: Context): void | Promise<void>;
  update?(change: Change, context: Context): void | Promise<void>;
  /** What `requests.settle` checks after this object's process has changed, for a preview, which cannot run it then. */
  settle?(doc: Doc, context: Context): void | Promise<void>;
  /** Where the gate counts on other objects: runs it and the write while none of those is being written. */
  inTurn?<T>(write: () => Promise<T>, context: Context): Promise<T>;
  /** Octopus lets nobody delete this one, so it is retained. Default: an implicit one, unless `requests` can remove it. */
  permanent?(doc: Doc): boolean;
}

/** What replaces, or adds to, the plain list, GET, POST, PUT and DELETE of the main document. */
export interface Requests<Spec> {
  list?(context: Context): Promise<Entry[]>;
  load?(id: string, context: Context): Promise<Doc | undefined>;
  create?(desired: Doc, context: Context): Promise<Doc>;
  update?(change: Change, context: Context): Promise<Doc>;
  remove?(doc: Doc, context: Context): Promise<void>;
  /** For a document that cannot be deleted: the spec that leaves none of our content in it. */
  emptied?(spec: Spec): Spec;
  /** Work beyond the documents, such as publishing. Runs whenever the object is in sync and may be written to. */
  settle?(spec: Spec, doc: Doc, context: Context): Promise<void>;
  /** Whether a new secret takes effect only by `settle`, and all else that the object holds with it. */
  publishes?(spec: Spec): boolean;
  /** Names what is in effect, if that is something else than the object holds. */
  publishedInstead?(doc: Doc, context: Context): Promise<string | undefined>;
  /** Changes whenever anyone saves a document that holds its secrets. Default: ask the audit log. */
  revision?(doc: Doc): string | undefined;
}

export interface Adapter<Spec> extends Location, Content<Spec> {
  find?: Find<Spec>;
  guards?: Guards;
  /** These two tell the gate what a write or a deletion can destroy. It sees to people's secrets in the document by itself. */
  dependents?: Dependents[];
  harms?: Harm[];
  requests?: Requests<Spec>;
}

export interface Kind<Spec extends CommonSpec = CommonSpec> {
  definition: KindDefinition<Spec>;
  adapter(spec: Spec): Adapter<Spec>;
  /** For export, where there is a choice: for each adapter, the least of a spec that picks it. */
  forms?: Partial<Spec>[];
}

/** Pairs a schema with its adapter, or with a choice of adapters, and forgets the spec's type for the registry. */
export function kind<Spec extends CommonSpec>(
  definition: KindDefinition<Spec>,
  adapter: Adapter<Spec> | ((spec: Spec) => Adapter<Spec>),
  forms?: NoInfer<Partial<Spec>>[],
): Kind {
  const typed: Kind<Spec> = { definition, adapter: typeof adapter === 'function' ? adapter : () => adapter, forms };
  return typed;
}

/** Whether only status can show who owns a document. Without one: whether that may be so for a new one. */
export const isByRecord = (ownership: Ownership, doc: Doc = {}) =>
  ownership.by === 'record' || (ownership.by === 'marker' && !!ownership.mayLack && !(ownership.field in doc));

export const nounOf = (adapter: Pick<Adapter<never>, 'noun' | 'collection'>) =>
  adapter.noun ?? COLLECTIONS[adapter.collection].noun;

export const objectNameOf = (adapter: Adapter<CommonSpec>, { spec, name }: Declared) =>
  (adapter.find?.name ? adapter.find?.name(spec) : (spec as { name?: string }).name) ?? name;

/** A document as mappings see it: without the marker. */
export function unmarked({ ownership }: Adapter<CommonSpec>, doc: Doc): Doc {
  return ownership.by === 'marker' ? { ...doc, [ownership.field]: withoutMarker(asText(doc[ownership.field])) } : doc;
}
