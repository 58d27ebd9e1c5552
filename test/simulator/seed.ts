/** What a new server holds. */
import { BUILT_IN_ROLES } from './built-in-roles.js';
import { PERMISSIONS_SINCE } from './core/permissions.js';
import { provide } from './core/write.js';
import type { World } from './core/world.js';
import { callAs } from './http/api.js';
import { COMMUNITY_LIBRARY } from './kinds/community-templates.js';
import { BUILT_IN_POLICIES, rateLimitingPolicy } from './kinds/rate-limits.js';

export function seed(world: World) {
  const call = callAs(world, { Id: 'users-system', Username: 'system' });
  const service = provide(call, 'User', {
    Username: 'octopus-operator',
    DisplayName: 'Octopus Operator',
    IsService: true,
  });
  const person = provide(call, 'User', {
    Username: 'portal-user',
    DisplayName: 'Portal User',
    EmailAddress: 'portal-user@example.com',
  });

  const roleId = (name: string) => ({ Id: `userroles-${name.replace(' ', '').toLowerCase()}` });
  for (const [Name, [space, system = []]] of Object.entries(BUILT_IN_ROLES)) {
    const known = space.filter((permission) => world.has(PERMISSIONS_SINCE[permission]));
    const granted = { GrantedSpacePermissions: [...new Set(known)], GrantedSystemPermissions: system };
    provide(call, 'UserRole', { Name, ...granted }, roleId(Name));
  }
  for (const { Id } of [service, person]) world.access.administrators.add(Id);

  provide(call, 'Team', { Name: 'Everyone' }, { Id: 'teams-everyone' });
  provide(call, 'Team', { Name: 'Octopus Administrators', MemberUserIds: [person.Id] }, { Id: 'teams-administrators' });
  provide(call, 'Team', { Name: 'Octopus Managers' }, { Id: 'teams-managers' });
  const space = provide(call, 'Space', {
    Name: 'Default',
    IsDefault: true,
    SpaceManagersTeams: ['teams-administrators', 'teams-managers'],
  });
  if (world.has(rateLimitingPolicy.since))
    for (const policy of BUILT_IN_POLICIES) provide(call, 'RateLimitingPolicy', policy);
  for (const template of COMMUNITY_LIBRARY) provide(call, 'CommunityActionTemplate', template);
  return { service, person, space };
}
