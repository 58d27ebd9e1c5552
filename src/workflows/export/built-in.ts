/** Octopus's own objects. Every server has them, and there they may serve much that an export knows nothing of. */
import { isDeepStrictEqual } from 'node:util';
import { slugify } from '../../api/slug.js';
import { isEmpty, type ReadBack } from '../../engine/index.js';
import { asText, type Collection, type Doc } from '../../octopus/index.js';
import type { Item } from './catalogue.js';

/** All that an object which Octopus made by itself shows while nobody has touched it. */
const UNTOUCHED = new Set(['name', 'slug', 'isDefault', 'feedType', 'retentionType']);

const FOREVER = { strategy: 'Forever' };

/** What a new space comes with. */
const STOCK: Partial<Record<Collection, Doc>> = {
  projectgroups: { name: 'Default Project Group' },
  lifecycles: { name: 'Default Lifecycle', releaseRetentionPolicy: FOREVER, tentacleRetentionPolicy: FOREVER },
  workerpools: { name: 'Default Worker Pool', description: 'Default pool of workers', isDefault: true, sortOrder: 0 },
};

/** Octopus makes it wherever it is needed, and nobody has changed it. */
export const isUntouched = ({ spec, implicit }: ReadBack) =>
  implicit && Object.keys(spec).every((field) => UNTOUCHED.has(field));

/** It is as the space came with it. Saying more than its name would undo what another server has made of its own. */
export function isStock({ adapter }: Item, { spec }: ReadBack): boolean {
  const stock = STOCK[adapter.collection];
  return !!stock && Object.entries(spec).every(([key, value]) => isDeepStrictEqual(value, stock[key]));
}

/** One that was renamed may keep its slug, which is taken on every other server. */
export function withoutStockSlug({ adapter }: Item, spec: Doc): Doc {
  const { slug, ...rest } = spec;
  const name = STOCK[adapter.collection]?.name;
  return name && name !== spec.name && slug === slugify(asText(name)) ? rest : spec;
}

/** Everyone, the administrators and a space's managers say who runs this server, which must never reach another. */
export const isOctopusTeam = ({ adapter, id }: Item, doc: Doc) =>
  adapter.collection === 'teams' && (doc.CanBeDeleted === false || !/^Teams-\d+$/.test(id));

/** Accounts that a server makes for itself, for visitors and, in Octopus Cloud, for its staff. */
const OWN_USERS = ['system', 'guest', 'octoadmin'];

/** Octopus's own users and roles. Each release has its own idea of them. */
export const isOctopusUserOrRole = ({ adapter: { collection }, id }: Item, doc: Doc) =>
  collection === 'users'
    ? !/^Users-\d+$/.test(id) || OWN_USERS.includes(asText(doc.Username).toLowerCase())
    : collection === 'userroles' && (doc.CanBeDeleted === false || !/^UserRoles-\d+$/.test(id));

export function teamWarnings({ spec, doc }: ReadBack): string[] {
  const { members, externalGroups, roles } = spec;
  // A role that cannot be changed is one that every server gives.
  const isBare = isEmpty({ members, externalGroups, roles: doc.CanChangeRoles === false ? [] : roles });
  return isBare ? [] : ["it is one of Octopus's own teams, so it was left out. Its members and roles do not travel"];
}
