/** What a user holds through its teams, and whether that reaches a document. */
import { dimensionsOf, type Dimension } from './permissions.js';
import type { Store } from './store.js';
import type { Doc } from './types.js';

/** One scoped role's share of one permission. An empty list is no limit. */
export interface Grant extends Record<Dimension, string[]> {
  /** Null for the system. */
  spaceId: string | null;
}

export type Grants = Map<string, Grant[]>;

/** The documents from which grants follow. */
export const GRANTING_KINDS = ['Space', 'Team', 'UserRole', 'ScopedUserRole'];

const SYSTEM_TEAMS = {
  'teams-administrators': 'userroles-systemadministrator',
  'teams-managers': 'userroles-systemmanager',
};

/** Scoped roles, with those that no document shows: of a space's managers, and of the built-in system teams. */
function rolesOf(store: Store, userId: string): Doc[] {
  const teams = new Set(['teams-everyone', ...store.referring('Team', userId).map((team) => team.Id)]);
  const manages = (space: Doc) =>
    space.SpaceManagersTeamMembers.includes(userId) || space.SpaceManagersTeams.some((id: string) => teams.has(id));
  return [
    ...store.all('ScopedUserRole').filter((role) => teams.has(role.TeamId)),
    ...store
      .all('Space')
      .flatMap((space) => (manages(space) ? { UserRoleId: 'userroles-spacemanager', SpaceId: space.Id } : [])),
    ...Object.entries(SYSTEM_TEAMS).flatMap(([team, UserRoleId]) => (teams.has(team) ? { UserRoleId } : [])),
  ];
}

export function grantOf(permission: string, spaceId: string | null, scoped: Doc = {}): Grant {
  const limit = (dimension: Dimension, ids = []) => (dimensionsOf(permission).includes(dimension) ? [...ids] : []);
  return {
    spaceId,
    project: limit('project', scoped.ProjectIds),
    group: limit('group', scoped.ProjectGroupIds),
    environment: limit('environment', scoped.EnvironmentIds),
    tenant: limit('tenant', scoped.TenantIds),
  };
}

/** A role's system permissions count in the system, wherever the role is given and however it is limited. */
export function grantsThroughTeams(store: Store, userId: string): Grants {
  const grants: Grants = new Map();
  const add = (permission: string, grant: Grant) => grants.set(permission, [...(grants.get(permission) ?? []), grant]);
  for (const scoped of rolesOf(store, userId)) {
    const role = store.find('UserRole', scoped.UserRoleId);
    for (const permission of role?.GrantedSystemPermissions ?? []) add(permission, grantOf(permission, null));
    for (const permission of (scoped.SpaceId && role?.GrantedSpacePermissions) || [])
      add(permission, grantOf(permission, scoped.SpaceId, scoped));
  }
  return grants;
}

/**
 * To view something, one of its environments or tenants must be within the limit; to change it, all of them. What has
 * none is within every limit.
 * @param ids The project, group, environments and tenants that it belongs to, among others.
 */
export function reaches(store: Store, grant: Grant, permission: string, ids: (string | undefined)[]): boolean {
  const within = (prefixes: RegExp, isListed: (id: string) => boolean) => {
    const own = ids.filter((id) => id && prefixes.test(id)) as string[];
    return own.length === 0 || own[permission.includes('View') ? 'some' : 'every'](isListed);
  };
  const { project, group, environment, tenant } = grant;
  const projectId = ids.find((id) => id?.startsWith('Projects-'));
  // A group that is given counts before the stored one, since a project may be moving to it.
  const groupId =
    ids.find((id) => id?.startsWith('ProjectGroups-')) ?? store.find('Project', projectId)?.ProjectGroupId;
  return (
    (project.length + group.length === 0 || !groupId || project.includes(projectId!) || group.includes(groupId)) &&
    (environment.length === 0 || within(/^Environments-/, (id) => environment.includes(id))) &&
    (tenant.length === 0 || within(/^Tenants-/, (id) => tenant.includes(id)))
  );
}
