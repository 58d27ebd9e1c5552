/** Octopus's own objects. Every server has them, and there they may serve much that an export knows nothing of. */
import { isDeepStrictEqual } from 'node:util';
import { isEmpty, type ReadBack } from '../../engine/index.js';
import type { Collection, Doc } from '../../octopus/index.js';
import type { Item } from './catalogue.js';

/** All that an object which Octopus made by itself shows while nobody has touched it. */
const UNTOUCHED = new Set(['name', 'slug', 'isDefault', 'feedType']);

const FOREVER = { strategy: 'Forever' };

/** What a new space comes with. */
const FURNITURE: Partial<Record<Collection, Doc>> = {
  projectgroups: { name: 'Default Project Group' },
  lifecycles: { name: 'Default Lifecycle', releaseRetentionPolicy: FOREVER, tentacleRetentionPolicy: FOREVER },
  workerpools: { name: 'Default Worker Pool', description: 'Default pool of workers', isDefault: true, sortOrder: 0 },
};

/** It is as Octopus made it. Declared, it would only undo what another server's people have made of theirs. */
export function isStock({ adapter, entry }: Item, { spec, implicit }: ReadBack): boolean {
  if (implicit) return Object.keys(spec).every((field) => UNTOUCHED.has(field));
  const stock = FURNITURE[adapter.collection];
  return !!stock && !entry?.Owner && Object.entries(spec).every(([key, value]) => isDeepStrictEqual(value, stock[key]));
}

/** Everyone, the administrators and a space's managers say who runs this server, which must never reach another. */
export const isOctopusTeam = ({ adapter, id }: Item, doc: Doc) =>
  adapter.collection === 'teams' && (doc.CanBeDeleted === false || !/^Teams-\d+$/.test(id));

export function teamWarnings({ spec, doc }: ReadBack): string[] {
  const { members, externalGroups, roles } = spec;
  // A role that cannot be changed is one that every server gives.
  const isBare = isEmpty({ members, externalGroups, roles: doc.CanChangeRoles === false ? [] : roles });
  return isBare ? [] : ["it is one of Octopus's own teams, so it was left out. Its members and roles do not travel"];
}
