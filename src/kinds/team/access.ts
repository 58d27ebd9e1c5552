/** Who may do what on a server, as far as our user can see. Nothing here reads or writes. */
import { asDocs, asText, asTexts, idOf, type Doc } from '../../octopus/index.js';
import { SCOPES } from './roles.js';

/** The documents that decide access, by id. */
export interface Access {
  spaces: Map<string, Doc>;
  teams: Map<string, Doc>;
  /** Scoped user roles. */
  roles: Doc[];
}

/** A scoped user role, of a team or directly of a user. Without `SpaceId` it is of the system itself. */
export type Grant = Doc & { TeamId?: string; UserId?: string };

export const EVERYONE = 'teams-everyone';
const SPACE_MANAGER = 'userroles-spacemanager';
const ADMINISTRATOR = 'userroles-systemadministrator';
const SYSTEM_MANAGER = 'userroles-systemmanager';

/** The roles that Octopus gives its managers by itself. */
export const MANAGING_ROLES = [SPACE_MANAGER, ADMINISTRATOR, SYSTEM_MANAGER];

/** Whoever holds one of these can give access to others. */
export const TO_MANAGE = ['TeamEdit', 'AdministerSystem'];

/** The team that Octopus makes for a space's managers. */
export const isOwnManagers = (teamId: string) => teamId.toLowerCase().startsWith('teams-spacemanagers-');

export const groupsOf = (team: Doc | undefined) => asDocs(team?.ExternalSecurityGroups).map(idOf);
export const membersOf = (team: Doc | undefined) => asTexts(team?.MemberUserIds);

/** With those that a server need not list as roles: of a space's managers, and of the built-in system teams. */
export function grantsIn({ spaces, teams, roles }: Access): Grant[] {
  const ofManagers = [...spaces].flatMap(([SpaceId, space]) =>
    [
      ...asTexts(space.SpaceManagersTeams).map((TeamId) => ({ TeamId })),
      ...asTexts(space.SpaceManagersTeamMembers).map((UserId) => ({ UserId })),
    ].map((holder) => ({ ...holder, SpaceId, UserRoleId: SPACE_MANAGER })),
  );
  const builtIn = [
    { TeamId: 'teams-administrators', UserRoleId: ADMINISTRATOR },
    { TeamId: 'teams-managers', UserRoleId: SYSTEM_MANAGER },
  ];
  const grants: Grant[] = [...ofManagers, ...builtIn, ...roles];
  return grants.filter(({ TeamId }) => !TeamId || teams.has(TeamId));
}

/** A space's id, or empty for the system. */
export const placeOf = (grant: Grant) => asText(grant.SpaceId);

/** Whether it gives every permission in its place. */
export const manages = (grant: Grant) =>
  grant.UserRoleId === (placeOf(grant) ? SPACE_MANAGER : ADMINISTRATOR) &&
  SCOPES.every(({ key }) => asTexts(grant[key]).length === 0);

/** Those who manage a place: ids of users and of external groups, and Everyone. */
export function managersOf(access: Access, place: string): { users: string[]; groups: string[] } {
  const grants = grantsIn(access).filter((grant) => placeOf(grant) === place && manages(grant));
  const teams = grants.map(({ TeamId = '' }) => access.teams.get(TeamId));
  return {
    users: [...grants.flatMap(({ UserId }) => UserId ?? []), ...teams.flatMap(membersOf)],
    groups: teams.flatMap((team) => (idOf(team) === EVERYONE ? [EVERYONE] : groupsOf(team))),
  };
}

/** The grants that a user has by name, through Everyone, or through one of these external groups. */
export function grantsOf(access: Access, userId: string, groups: string[] = []): Grant[] {
  const isIn = (team: Doc | undefined) =>
    idOf(team) === EVERYONE || membersOf(team).includes(userId) || groupsOf(team).some((id) => groups.includes(id));
  return grantsIn(access).filter(({ TeamId = '', UserId }) => UserId === userId || isIn(access.teams.get(TeamId)));
}

export function permissionsIn({ UserRoleId }: Grant, userRoles: Doc[]): string[] {
  const role = userRoles.find(({ Id }) => Id === UserRoleId);
  return [...asTexts(role?.GrantedSpacePermissions), ...asTexts(role?.GrantedSystemPermissions)];
}

/** Whether these grants give all that another gave. `userRoles` tells each role's permissions. */
export function cover(grants: Grant[], lost: Grant, userRoles: Doc[]): boolean {
  const reaches = (grant: Grant) =>
    SCOPES.every(({ key }) => {
      const [limit, needed] = [asTexts(grant[key]), asTexts(lost[key])];
      return limit.length === 0 || (needed.length > 0 && needed.every((id) => limit.includes(id)));
    });
  const asWide = grants.filter((grant) => placeOf(grant) === placeOf(lost) && reaches(grant));
  if (asWide.some((grant) => manages(grant) || grant.UserRoleId === lost.UserRoleId)) return true;

  const permissionsOf = (grant: Grant) => permissionsIn(grant, userRoles);
  const [needed, left] = [permissionsOf(lost), new Set(asWide.flatMap(permissionsOf))];
  return !manages(lost) && needed.length > 0 && needed.every((permission) => left.has(permission));
}

/** As if these users, teams and user roles gave nobody access, and these spaces had no managers. */
export function leavingOut({ spaces, teams, roles }: Access, ids: string[]): Access {
  const isKept = (id: unknown) => !ids.includes(asText(id));
  const keptOf = (docs: Map<string, Doc>, fields: (doc: Doc) => Doc) =>
    new Map([...docs].map(([id, doc]) => [id, { ...doc, ...fields(doc) }]));
  return {
    spaces: keptOf(spaces, ({ Id, SpaceManagersTeams, SpaceManagersTeamMembers }) => {
      // A server may keep a space's managing users and the members of its own team as one list.
      const hasUsers = isKept(Id) && isKept(asTexts(SpaceManagersTeams).find(isOwnManagers));
      return {
        SpaceManagersTeams: isKept(Id) ? SpaceManagersTeams : [],
        SpaceManagersTeamMembers: hasUsers ? asTexts(SpaceManagersTeamMembers).filter(isKept) : [],
      };
    }),
    teams: keptOf(new Map([...teams].filter(([id]) => isKept(id))), (team) => ({
      MemberUserIds: membersOf(team).filter(isKept),
    })),
    roles: roles.filter(({ UserRoleId, SpaceId }) => isKept(UserRoleId) && isKept(SpaceId)),
  };
}
