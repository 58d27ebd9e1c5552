/** Octopus's own objects. Every server has them, and there they may serve much that an export knows nothing of. */
import { slugify } from '../../api/slug.js';
import { isBare, isEmpty, isLikeStock, type ReadBack } from '../../engine/index.js';
import { asText, type Doc } from '../../octopus/index.js';
import type { Item } from './catalogue.js';

/** Octopus makes it wherever it is needed, and nobody has changed it. */
export const isUntouched = ({ spec, implicit }: ReadBack) => implicit && isBare(spec);

/** It is as the space came with it. Saying more than its name would undo what another server has made of its own. */
export const isStock = ({ adapter }: Item, { spec }: ReadBack) => isLikeStock(adapter, spec);

/** One that was renamed may keep its slug, which is taken on every other server. */
export function withoutStockSlug({ adapter }: Item, spec: Doc): Doc {
  const { slug, ...rest } = spec;
  const name = adapter.find?.alias ? undefined : adapter.find?.stock?.name;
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
  const hasNone = isEmpty({ members, externalGroups, roles: doc.CanChangeRoles === false ? [] : roles });
  return hasNone ? [] : ["it is one of Octopus's own teams, so it was left out. Its members and roles do not travel"];
}
