/** What a new server holds. */
import { BUILT_IN_ROLES } from './built-in-roles.js';
import { provide } from './core/write.js';
import type { World } from './core/world.js';
import { callAs } from './http/api.js';
import { COMMUNITY_LIBRARY } from './kinds/community-templates.js';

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
    const granted = { GrantedSpacePermissions: [...new Set(space)], GrantedSystemPermissions: system };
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
  for (const template of COMMUNITY_LIBRARY) provide(call, 'CommunityActionTemplate', template);
  return { service, person, space };
}
