import type { Shape } from './fields.js';
import type { World } from './world.js';

/** A stored document. It is never changed in place: a write stores a new one. */
export type Doc = Record<string, any>;

/** One request, as the rules see it. */
export interface Call {
  world: World;
  user: Doc;
  userAgent: string;
  /** The space of the route, else the default one. */
  spaceId: string | undefined;
  /** Whether the route itself named the space. */
  spaceInRoute: boolean;
  params: Record<string, string>;
  /** Keyed in lower case; repeated parameters are joined by commas. */
  query: Map<string, string>;
  path: string;
  body: any;
}

export interface Write extends Call {
  previous?: Doc;
}

export interface Route {
  method: string;
  /** Below `/api` and the space, with `:name` for a parameter. */
  path: string;
  handle(call: Call): unknown;
  status?: number;
  /** The release that brought it. */
  since?: string;
}

export type Operation = 'list' | 'all' | 'get' | 'create' | 'update' | 'delete';

/** What happens to a document that refers to one being deleted. A function words a refusal. */
export type Fate = 'scrub' | 'cascade' | 'ignore' | ((names: string[]) => string);

/** The rules of one kind of document. The core derives routes, checks and events from them. */
export interface Kind {
  name: string;
  noun: string;
  route: string;
  /** The prefix of numbered ids. */
  prefix?: string;
  /** Lives outside spaces. */
  system?: boolean;
  /** The release that brought it. Older servers have none of its routes. */
  since?: string;
  /** The permissions to view, create, edit and delete. */
  permissions: [string, string, string, string];
  /** All of them, unless listed. */
  operations?: Operation[];
  /** The fields that a client may write. */
  shape: Shape | ((write: Write) => Shape);
  /** The field that names the document which this one is part of, and is deleted with. */
  parent?: string;
  /** Words the refusal of a write whose `Version` is not the stored one. */
  stale?(doc: Doc): string;
  duplicateName?: string;
  /** Whether the document takes part in the uniqueness of names. */
  claimsName?(doc: Doc): boolean;
  /** Checks rules across fields, and fills in what the server computes. */
  complete?(doc: Doc, write: Write): void;
  /** The category of its own under which a change is logged, if it has one. */
  category?(before: Doc, after: Doc): string | undefined;
  /** Side effects on other documents. They must not fail. */
  saved?(doc: Doc, write: Write): void;
  /** Throws if the document may not be deleted. */
  guardDelete?(doc: Doc, call: Call): void;
  deleted?(doc: Doc, call: Call): void;
  /** By the kind that refers to this one. A kind that is not listed blocks the deletion. */
  referrers?: Record<string, Fate>;
  /** The document without its references to `id`, where removing them from lists is not enough. */
  scrub?(doc: Doc, id: string): Doc;
  view?(doc: Doc, call: Call, inList: boolean): Doc;
  /** Links besides `Self`; `self` and `space` are paths. */
  links?(doc: Doc, self: string, space: string): Record<string, string>;
  /** Query parameters of lists, besides `ids` and `partialName`. */
  filters?: Record<string, (doc: Doc, value: string, call: Call) => boolean>;
  listed?(doc: Doc, call: Call): boolean;
  /** Matched before the standard routes. */
  routes?: Route[];
}

export const permissionsOf = (noun: string): Kind['permissions'] => [
  `${noun}View`,
  `${noun}Create`,
  `${noun}Edit`,
  `${noun}Delete`,
];

export const viewAndEdit = (noun: string): Kind['permissions'] => [
  `${noun}View`,
  `${noun}Edit`,
  `${noun}Edit`,
  `${noun}Edit`,
];

export const route = (method: string, path: string, handle: Route['handle'], status?: number): Route => ({
  method,
  path,
  handle,
  status,
});
