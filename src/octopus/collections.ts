import { ofKinds } from './collections.generated.js';
import type { Permission } from './permissions/names.js';

export interface CollectionInfo {
  /** What people call one of them. In camel case it is the kind in `$(octopus.workerPool:...)`, so it is permanent. */
  noun: string;
  /** How its ids begin. */
  prefix: string;
  /** Its route, when that is not its key. */
  path?: readonly string[];
  /** The route that lists all of it at once, where the one that pages is deprecated. */
  list?: readonly string[];
  /** Its route below a project, where reading one by its id alone is deprecated. */
  inProject?: string;
  /** The route that takes `ids=`: true for its own. */
  bulk?: true | readonly string[];
  /** Where it is listed, when its own route has no list or some servers lack it. */
  listed?: { path: readonly string[]; query?: Record<string, string>; mayBeOff?: true };
  /** It has no list and no read by id, but one document for each value of a parameter. That value serves as its name. */
  singles?: { parameter: string; values: readonly string[] };
  /** It may have thousands of objects, so it is listed and read again sparingly. */
  large?: true;
  /** It sits outside spaces. */
  system?: true;
  /** Nothing in a space can use one, so no reference in text can name it. */
  nameless?: true;
  /** It is one setting, to which Octopus gives no id or name. It counts as there once the member that it `needs` is set. */
  setting?: { Id: string; Name: string; needs: string };
  /** The permission that lists it. For a kind's collection, `make generate` takes it from the adapter. */
  view?: Permission;
}

const table = {
  ...ofKinds,
  projects: { ...ofKinds.projects, large: true },
  // No kind stands for these, but kinds refer to them.
  communityactiontemplates: { noun: 'community step template', prefix: 'CommunityActionTemplates', system: true },
  ephemeralenvironments: {
    noun: 'ephemeral environment',
    // In lower case, so that no reference can name one.
    prefix: 'environments',
    listed: { path: ['environments', 'v2'], query: { type: 'Ephemeral' } },
    view: 'EnvironmentView',
  },
  runbookprocesses: {
    noun: 'runbook process',
    prefix: 'RunbookProcess',
    path: ['runbookProcesses'],
    view: 'RunbookView',
  },
} satisfies Record<string, CollectionInfo>;

export type Collection = keyof typeof table;
export const COLLECTIONS: Record<Collection, CollectionInfo> = table;

export const prefixOf = (id: string) => (id.includes('-') ? id.slice(0, id.indexOf('-')) : id);

/** Of collections that share a prefix, the first has it. */
const byPrefix = new Map(
  Object.entries(table)
    .map(([key, { prefix }]) => [prefix.toLowerCase(), key as Collection] as const)
    .reverse(),
);

/** A name or an id of an environment may also mean a parent environment. */
export const withKin = (collection: Collection): Collection[] =>
  collection === 'environments' ? [collection, 'parentenvironments'] : [collection];

/** Ids are opaque, so this is a hint: some old ones follow no pattern. */
export const collectionOf = (id: string) => byPrefix.get(prefixOf(id).toLowerCase());

export function routeOf(collection: Collection, spaceId: string, path?: readonly string[]): string[] {
  const info = COLLECTIONS[collection];
  return ['api', ...(info.system ? [] : [spaceId]), ...(path ?? info.path ?? [collection])];
}
