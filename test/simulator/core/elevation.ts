/** Octopus lets nobody give more than they hold. */
import { failure } from './errors.js';
import { IN_PROCESS } from './fields.js';
import { grantOf, type Grant, type Grants } from './grants.js';
import type { Dimension } from './permissions.js';
import type { Call, Doc } from './types.js';

const DIMENSIONS: Dimension[] = ['project', 'group', 'environment', 'tenant'];

/** Undefined for any space, as for a role that no team has yet. */
type Wanted = [permission: string, grant: Omit<Grant, 'spaceId'> & { spaceId?: string | null }];

/** What a role gives, where a scoped role has it. */
export const givenBy = (role: Doc, scoped?: Doc): Wanted[] => [
  ...role.GrantedSystemPermissions.map((name: string) => [name, grantOf(name, null)]),
  ...role.GrantedSpacePermissions.map((name: string) => [name, grantOf(name, scoped?.SpaceId, scoped)]),
];

export const allOf = (grants: Grants) =>
  [...grants].flatMap(([name, each]) => each.map((grant): Wanted => [name, grant]));

export function demandHeld({ world, user, userAgent }: Call, wanted: Wanted[]): void {
  const { access, quirks } = world;
  if (!quirks.grantsOnlyWhatIsHeld || userAgent === IN_PROCESS || access.administrators.has(user.Id)) return;
  const held = access.grantsOf(user.Id);
  const covers = (own: Grant, [, grant]: Wanted) =>
    (grant.spaceId === undefined ? own.spaceId !== null : own.spaceId === grant.spaceId) &&
    DIMENSIONS.every(
      (by) => own[by].length === 0 || (grant[by].length > 0 && grant[by].every((id) => own[by].includes(id))),
    );
  const lacking = wanted.filter((each) => !held.get(each[0])?.some((own) => covers(own, each)));
  if (lacking.length === 0 || held.has('AdministerSystem')) return;
  const names = [...new Set(lacking.map(([name]) => name))].join(', ');
  throw failure(
    403,
    `You do not have permission to perform this action. Please contact your Octopus administrator. The change you made is not allowed as it would add additional permissions: (${names}) and that would grant access that's higher than the access rights you currently have`,
  );
}
