/** Octopus lets nobody give a permission that they do not hold, nor edit a user who holds more. */
import type { CommonSpec } from '../../api/common.js';
import { OctopusTeam, type TeamSpec } from '../../api/team.js';
import { OctopusUserRole, type UserRoleSpec } from '../../api/user-role.js';
import { OctopusUser } from '../../api/user.js';
import { asText, asTexts, type Doc } from '../../octopus/index.js';
import type { Level, Permission } from '../../octopus/permissions/names.js';
import type { Need } from '../../octopus/permissions/needs.js';
import { grantsIn, grantsOf, type Access, type Grant } from './access.js';
import { SCOPES } from './roles.js';

export interface Declared {
  kind: string;
  metadata: { name: string };
  spec: CommonSpec & { name?: string };
}

/** What the server holds, as far as the user can see. */
export interface People extends Access {
  userRoles: Doc[];
  users: Doc[];
}

/** A role that is given. Without `space` it is in the manifest's own. */
interface Giving {
  role?: Pick<UserRoleSpec, 'spacePermissions' | 'systemPermissions'>;
  space?: string;
  isLimited?: boolean;
}

const nameOf = ({ spec, metadata }: Declared) => spec.name ?? metadata.name;

/** The manifests' own version of a role comes first, since it is about to be written. */
function roleNamed(name: unknown, declared: Declared[], { userRoles }: People): Giving['role'] {
  const held = userRoles.find(({ Id, Name }) => Name === name || Id === name);
  const own = declared.find((each) => each.kind === OctopusUserRole.kind && nameOf(each) === (held?.Name ?? name));
  const { spacePermissions, systemPermissions } = (own?.spec ?? {}) as UserRoleSpec;
  return {
    spacePermissions: spacePermissions ?? asTexts(held?.GrantedSpacePermissions),
    systemPermissions: systemPermissions ?? asTexts(held?.GrantedSystemPermissions),
  };
}

function givingsOf(manifest: Declared, declared: Declared[], people: People): Giving[] {
  const asHeld = (grant: Grant): Giving => ({
    role: roleNamed(grant.UserRoleId, declared, people),
    space: asText(people.spaces.get(asText(grant.SpaceId))?.Name) || undefined,
    isLimited: SCOPES.some(({ key }) => asTexts(grant[key]).length > 0),
  });
  if (manifest.kind === OctopusUserRole.kind) return [{ role: manifest.spec as UserRoleSpec }];
  if (manifest.kind === OctopusUser.kind) {
    const user = people.users.find(({ Username }) => Username === nameOf(manifest));
    // A new user is in Everyone, and in the teams that name it, whose needs are counted with them.
    return grantsOf(people, asText(user?.Id)).map(asHeld);
  }
  if (manifest.kind !== OctopusTeam.kind) return [];
  const { roles, members, externalGroups } = manifest.spec as TeamSpec;
  if (roles) {
    return roles.map((scoped) => ({
      role: roleNamed(scoped.role, declared, people),
      space: scoped.space,
      isLimited: SCOPES.some(({ field }) => scoped[field]?.length),
    }));
  }
  // A new member gets the roles that the team has.
  const isOfTeam = ({ TeamId = '' }: Grant) => people.teams.get(TeamId)?.Name === nameOf(manifest);
  return members || externalGroups ? grantsIn(people).filter(isOfTeam).map(asHeld) : [];
}

/**
 * The permissions that a manifest gives, each with the name of its space if that is not the manifest's own.
 * @param declared All the manifests, whose roles may not exist yet.
 */
export function givenBy(manifest: Declared, declared: Declared[], people: People): { need: Need; space?: string }[] {
  if (manifest.spec.observeOnly) return [];
  const uses = [{ kind: manifest.kind, purpose: 'change' as const, with: GIVES }];
  return givingsOf(manifest, declared, people).flatMap(({ role, space, isLimited }) => {
    const at = (level: Level, names: string[] = []) =>
      names.map((name): Need => ({ permission: name as Permission, level, uses }));
    const extent = isLimited ? {} : { whole: 'space' as const };
    return [
      ...at('space', role?.spacePermissions).map((need) => ({ need: { ...need, ...extent }, space })),
      ...at('system', role?.systemPermissions).map((need) => ({ need })),
    ];
  });
}

export const GIVES = 'the permissions that it gives';

export const mayGive = ({ kind }: Pick<Declared, 'kind'>) =>
  [OctopusTeam, OctopusUser, OctopusUserRole].some((each) => each.kind === kind);
