/** Controls that decide what a user may do. */
import type { Limits } from './core/access.js';
import { invalid } from './core/errors.js';
import { SPACE_PERMISSIONS, SYSTEM_PERMISSIONS } from './core/permissions.js';
import type { Call } from './core/types.js';
import { provide } from './core/write.js';

export interface GivenRole extends Limits {
  space?: string[];
  system?: string[];
  /** Default: the first space. */
  spaceId?: string;
  projectGroupIds?: string[];
}

/** @param userId Finds a user; by default, the service account. */
export function roleControls(call: Call, userId: (who?: string) => string) {
  const { access, store } = call.world;

  /** Its documents have ids without a number, so that they take none from those that a test makes. */
  function takeRolesBack(teamId: string): void {
    for (const { Id, UserRoleId } of store.referring('ScopedUserRole', teamId))
      [Id, UserRoleId].forEach((id) => store.remove(id));
    store.remove(teamId);
  }

  return {
    /** Gives a user a team with these roles, in place of those that it was given before. It is no administrator then. */
    grant(roles: GivenRole | GivenRole[], { user }: { user?: string } = {}): void {
      const id = userId(user);
      const suffix = `of${id.replace('-', '')}`;
      const TeamId = `Teams-${suffix}`;
      access.administrators.delete(id);
      takeRolesBack(TeamId);
      provide(call, 'Team', { Name: `Team ${suffix}`, MemberUserIds: [id] }, { Id: TeamId });
      for (const [index, { space = [], system = [], spaceId, ...limits }] of [roles].flat().entries()) {
        const unknown =
          space.find((name) => !SPACE_PERMISSIONS.has(name)) ?? system.find((name) => !SYSTEM_PERMISSIONS.has(name));
        if (unknown) throw invalid(`There is no permission named '${unknown}' at that level.`);
        const role = {
          Name: `Role ${index} ${suffix}`,
          GrantedSpacePermissions: space,
          GrantedSystemPermissions: system,
        };
        const scoped = {
          TeamId,
          UserRoleId: provide(call, 'UserRole', role, { Id: `UserRoles-${suffix}n${index}` }).Id,
          SpaceId: space.length > 0 ? (spaceId ?? store.all('Space')[0].Id) : null,
          ProjectIds: limits.projectIds ?? [],
          ProjectGroupIds: limits.projectGroupIds ?? [],
          EnvironmentIds: limits.environmentIds ?? [],
          TenantIds: limits.tenantIds ?? [],
        };
        provide(call, 'ScopedUserRole', scoped, { Id: `ScopedUserRoles-${suffix}n${index}` });
      }
    },

    /** Lets a user do everything everywhere, whatever its teams, as the service account and the person may at first. */
    makeAdministrator({ user }: { user?: string } = {}): void {
      const id = userId(user);
      takeRolesBack(`Teams-of${id.replace('-', '')}`);
      access.administrators.add(id);
    },

    /** Denies permissions such as `EventView` or `ProcessEdit`, everywhere or for some projects, environments or tenants. `EventView (system)` denies it outside spaces alone. */
    deny(permissions: string | string[], { user, ...limits }: Limits & { user?: string } = {}): void {
      for (const permission of [permissions].flat()) access.deny(userId(user), permission, limits);
    },
    /** Lifts the named denials, or all. */
    allow(permissions?: string | string[], { user }: { user?: string } = {}): void {
      for (const permission of [permissions].flat()) access.allow(userId(user), permission ?? undefined);
    },
  };
}
