/** What Octopus tells a user of its own permissions. It shows those that decide what lists hold. */
import { route, type Call, type Doc, type Route } from '../core/types.js';

/** A denial for some ids shows as a grant that is restricted to the others. With no others, there is no grant. */
function grantsOf({ world, user }: Call, permission: string, spaceId: string): Doc[] {
  const denial = world.access.denial(user.Id, permission);
  if (denial === 'everywhere') return [];
  const others = (kind: string, denied?: string[]) =>
    denied && world.store.all(kind, spaceId).flatMap(({ Id }) => (denied.includes(Id) ? [] : [Id]));
  const limits = {
    RestrictedToEnvironmentIds: others('Environment', denial?.environmentIds),
    RestrictedToProjectGroupIds: undefined,
    RestrictedToProjectIds: others('Project', denial?.projectIds),
    RestrictedToTenantIds: others('Tenant', denial?.tenantIds),
  };
  if (Object.values(limits).some((ids) => ids?.length === 0)) return [];
  return [{ SpaceId: spaceId, ...Object.fromEntries(Object.entries(limits).map(([key, ids]) => [key, ids ?? []])) }];
}

function viewPermissions(call: Call): Doc {
  const { kinds, store } = call.world;
  const views = kinds.filter((kind) => !kind.system).map((kind) => kind.permissions[0]);
  const granted = [...new Set([...views, 'VariableViewUnscoped'])].map(
    (name) => [name, store.all('Space').flatMap((space) => grantsOf(call, name, space.Id))] as const,
  );
  return {
    Id: call.user.Id,
    IsPermissionsComplete: true,
    IsTeamsComplete: false,
    SpacePermissions: Object.fromEntries(granted.filter(([, grants]) => grants.length > 0)),
    SystemPermissions: [],
    Teams: [],
    Links: {},
  };
}

export const permissionRoutes: Route[] = [route('GET', 'users/:id/permissions', viewPermissions)];
