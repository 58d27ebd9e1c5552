/** What Octopus tells of a user's permissions. */
import { demand, inSystem } from '../core/access.js';
import { grantOf, type Grant } from '../core/grants.js';
import { PERMISSIONS_SINCE, SPACE_PERMISSIONS, SYSTEM_PERMISSIONS } from '../core/permissions.js';
import { load } from '../core/read.js';
import { route, type Call, type Doc, type Route } from '../core/types.js';
import { commaList } from '../core/values.js';

/** A denial for some ids shows as a grant that is restricted to the others. With no others, there is no grant. */
function show({ world }: Call, userId: string, permission: string, grant: Grant): Doc[] {
  const denial = world.access.denial(userId, permission);
  if (denial === 'everywhere' || (!grant.spaceId && world.access.denial(userId, inSystem(permission)))) return [];
  let isVoid = false;
  function left(kind: string, limit: string[], denied?: string[]): string[] {
    if (!denied) return limit;
    const all = limit.length > 0 ? limit : world.store.all(kind, grant.spaceId!).map(({ Id }) => Id);
    const others = all.filter((id) => !denied.includes(id));
    isVoid ||= others.length === 0;
    return others;
  }
  const shown = {
    SpaceId: grant.spaceId,
    RestrictedToEnvironmentIds: left('Environment', grant.environment, denial?.environmentIds),
    RestrictedToProjectGroupIds: grant.group,
    RestrictedToProjectIds: left('Project', grant.project, denial?.projectIds),
    RestrictedToTenantIds: left('Tenant', grant.tenant, denial?.tenantIds),
  };
  return isVoid ? [] : [shown];
}

function viewPermissions(call: Call): Doc {
  const { access, store } = call.world;
  const { Id } = load(call, 'User', call.params.id);
  if (Id !== call.user.Id) demand(call, 'UserView');
  const asked = commaList(call.query.get('spaces'));
  const spaceIds = store.all('Space').map((space) => space.Id);
  const isAsked = (id: string) => asked.length === 0 || asked.includes('all') || asked.includes(id);

  const held = (permission: string, places: (string | null)[]) =>
    (access.administrators.has(Id)
      ? places.map((place) => grantOf(permission, place))
      : (access.grantsOf(Id).get(permission) ?? []).filter((grant) => places.includes(grant.spaceId))
    ).flatMap((grant) => show(call, Id, permission, grant));
  const inSpaces = [...SPACE_PERMISSIONS]
    .filter((name) => call.world.has(PERMISSIONS_SINCE[name]))
    .map((name) => [name, held(name, spaceIds.filter(isAsked))] as const);
  return {
    Id,
    IsPermissionsComplete: true,
    IsTeamsComplete: false,
    SpacePermissions: Object.fromEntries(inSpaces.filter(([, grants]) => grants.length > 0)),
    SystemPermissions: [...SYSTEM_PERMISSIONS].filter((name) => held(name, [null]).length > 0),
    Teams: [],
    Links: {},
  };
}

export const permissionRoutes: Route[] = [route('GET', 'users/:id/permissions', viewPermissions)];
