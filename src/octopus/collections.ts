import { ofKinds } from './collections.generated.js';
import type { Permission } from './permission-names.js';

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
  /** It sits outside spaces. */
  system?: true;
  /** The permission that lists it. For a kind's collection, `make generate` takes it from the adapter. */
  view?: Permission;
}

const table = {
  ...ofKinds,
  // No kind stands for these, but kinds refer to them.
  communityactiontemplates: { noun: 'community step template', prefix: 'CommunityActionTemplates', system: true },
  runbookprocesses: {
    noun: 'runbook process',
    prefix: 'RunbookProcess',
    path: ['runbookProcesses'],
    view: 'RunbookView',
  },
  userroles: { noun: 'user role', prefix: 'UserRoles', system: true, view: 'UserRoleView' },
  users: { noun: 'user', prefix: 'Users', system: true, view: 'UserView' },
} satisfies Record<string, CollectionInfo>;

export type Collection = keyof typeof table;
export const COLLECTIONS: Record<Collection, CollectionInfo> = table;

export const prefixOf = (id: string) => id.split('-', 1)[0] ?? '';

const byPrefix = new Map(Object.entries(table).map(([key, { prefix }]) => [prefix.toLowerCase(), key as Collection]));

/** Ids are opaque, so this is a hint: some old ones follow no pattern. */
export const collectionOf = (id: string) => byPrefix.get(prefixOf(id).toLowerCase());

export function routeOf(collection: Collection, spaceId: string, path?: readonly string[]): string[] {
  const info = COLLECTIONS[collection];
  return ['api', ...(info.system ? [] : [spaceId]), ...(path ?? info.path ?? [collection])];
}
