/** The teams and spaces that a user belongs to, and the ways in which it can sign in. */
import { demand } from '../core/access.js';
import { grantsThroughTeams } from '../core/grants.js';
import { load, present } from '../core/read.js';
import { route, type Call, type Doc, type Route } from '../core/types.js';

function userIdIn(call: Call): string {
  const { Id } = load(call, 'User', call.params.id);
  if (Id !== call.user.Id) demand(call, 'UserView');
  return Id;
}

function teamsOf(call: Call): Doc[] {
  const userId = userIdIn(call);
  return call.world.store
    .all('Team')
    .filter(({ Id, MemberUserIds }) => Id === 'teams-everyone' || MemberUserIds.includes(userId))
    .map(({ Id, Name, SpaceId }) => ({ Id, Name, SpaceId, IsDirectlyAssigned: true, ExternalSecurityGroups: [] }));
}

function spacesOf(call: Call): Doc[] {
  const { store, access } = call.world;
  const userId = userIdIn(call);
  const granted = [...grantsThroughTeams(store, userId).values()].flat().map(({ spaceId }) => spaceId);
  return store
    .all('Space')
    .filter(({ Id }) => access.administrators.has(userId) || granted.includes(Id))
    .map((space) => present(call, 'Space', space));
}

function waysToSignIn(call: Call): Doc {
  if (call.params.id) userIdIn(call);
  return { AuthenticationProviders: [], CanCurrentUserEditIdentitiesForUser: false, Links: {} };
}

export const membershipRoutes: Route[] = [
  route('GET', 'users/authentication', waysToSignIn),
  route('GET', 'users/authentication/:id', waysToSignIn),
  route('GET', 'users/:id/teams', teamsOf),
  route('GET', 'users/:id/spaces', spacesOf),
];
