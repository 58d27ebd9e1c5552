/** Holds a change that would leave a space without managers, or take away the connection's own access. */
import { Problem, type Context, type Change as Documents, type Gate } from '../../engine/index.js';
import { asDoc, asDocs, asText, asTexts, failedWith, idOf, limitByKey, topics, type Doc } from '../../octopus/index.js';
import {
  cover,
  grantsIn,
  grantsOf,
  groupsOf,
  isOwnManagers,
  leavingOut,
  managersOf,
  manages,
  membersOf,
  placeOf,
  type Access,
} from './access.js';
import { grantKey } from './roles.js';

export const EVERYWHERE = { spaces: 'all', includeSystem: true };

const without = (all: string[], kept: string[]) => all.filter((each) => !kept.includes(each));
const byId = (docs: Doc[]) => new Map(docs.map((doc) => [idOf(doc), doc]));
const replacing = (docs: Map<string, Doc>, doc: Doc) => new Map(docs).set(idOf(doc), doc);

interface Change {
  before: Access;
  after: Access;
  /** The places that lose a manager. It may be one that our user cannot see. */
  places: string[];
  /** External groups that leave a team, or whose team loses a role. */
  groups: string[];
}

export function nameOf({ spaces }: Access, place: string): string {
  return place ? `space "${asText(spaces.get(place)?.Name) || place}"` : 'the server';
}

export async function lostManagers(change: Change, { space }: Context): Promise<string | undefined> {
  const left = change.places.map((place) => ({ place, ...managersOf(change.after, place) }));
  const doubtful = left.filter(({ groups }) => groups.length === 0);
  if (doubtful.length === 0) return undefined;
  const active = (await space.list(['api', 'users'])).filter(({ IsActive }) => IsActive !== false).map(idOf);
  const orphan = doubtful.find(({ users }) => !users.some((id) => active.includes(id)));
  const whom = orphan?.place ? 'managers' : 'administrators';
  return (
    orphan &&
    `This would leave ${nameOf(change.before, orphan.place)} without ${whom} that the connection's user can see`
  );
}

async function lostAccess(change: Change, { space }: Context): Promise<string | undefined> {
  const { before, after } = change;
  const me = asDoc(await space.get(['api', 'users', 'me']));
  const who = `the connection's own user, ${asText(me.Username)},`;
  // Only the identity provider knows who is in a group, so the user may be in any one of them.
  const mayBeInGroups = !me.IsService || asDocs(me.Identities).length > 0;
  let userRoles: Doc[] | undefined;
  for (const groups of [[], ...(mayBeInGroups ? change.groups.map((id) => [id]) : [])]) {
    const left = grantsOf(after, idOf(me), groups);
    for (const grant of grantsOf(before, idOf(me), groups)) {
      if (cover(left, grant, []) || cover(left, grant, (userRoles ??= await space.list(['api', 'userroles']))))
        continue;
      const role = asText(userRoles.find(({ Id }) => Id === grant.UserRoleId)?.Name ?? grant.UserRoleId);
      const doubt = groups.length > 0 ? `, if it is in the external group "${groups[0]}"` : '';
      return `This would take from ${who} its role ${role} in ${nameOf(before, placeOf(grant))}${doubt}`;
    }
  }

  // The user has access, so if no role shows why, then roles are hidden from it.
  const isIn = (team: Doc | undefined) => membersOf(team).includes(idOf(me));
  const team = [...before.teams.values()].find((each) => isIn(each) && !isIn(after.teams.get(idOf(each))));
  if (!team || grantsOf(after, idOf(me)).length > 0) return undefined;
  return `This would take ${who} out of team "${asText(team.Name)}", and no other team is seen to give it access`;
}

/** The writes under way, by their resource. `id` is that of the object, once the write is known to take access away. */
const underWay = new Map<Context['resource'], { server: string; id?: string }>();

/** Notes that a write takes access away, and gives the objects of those that began to before it. */
function joinRemovals({ resource }: Context, id: string): string[] {
  const ours = underWay.get(resource);
  if (!ours) return [];
  ours.id = id;
  return [...underWay.values()].flatMap((each) => (each !== ours && each.server === ours.server && each.id) || []);
}

/** @param findLoss Says who would be locked out by a change to `actual`, given how things stand now. */
export async function checkAccess(
  actual: Doc,
  context: Context,
  findLoss: (now: Access) => Promise<string | undefined>,
): Promise<string | undefined> {
  const { space, wait } = context;
  const changing = joinRemovals(context, idOf(actual));
  for (const collection of ['teams', 'spaces'] as const) wait.watch(topics.collection(collection));
  wait.watch(topics.orphan('ScopedUserRoles'));
  let loss: string | undefined;
  try {
    const now = {
      spaces: byId(await space.list(['api', 'spaces'])),
      teams: byId(await space.list(['api', 'teams'], EVERYWHERE)),
      roles: await space.list(['api', 'scopeduserroles'], EVERYWHERE),
    };
    for (const { TeamId } of grantsIn(now).filter(manages)) if (TeamId) wait.watch(topics.doc(TeamId));
    loss = await findLoss(now);
    if (!loss && changing.length > 0 && (await findLoss(leavingOut(now, changing)))) {
      const cause = 'This counts on access that another namespace is changing just now';
      throw new Problem('Progressing', `${cause}. It will be tried again`);
    }
  } catch (error) {
    if (!failedWith(error, 'forbidden')) throw error;
    loss = `This takes access away, and the connection's user may not see whether it locks anyone out. Octopus said: "${error.message}"`;
  }
  return loss;
}

/** @param apply Gives the change from how things stand now. */
const findLockOut = (actual: Doc, context: Context, apply: (now: Access) => Change) =>
  checkAccess(actual, context, async (now) => {
    const change = apply(now);
    return (await lostAccess(change, context)) ?? (await lostManagers(change, context));
  });

const oneAtATime = limitByKey(1);

/**
 * Two changes made at once could each count on the access that the other takes away. So those of one namespace take
 * turns. Another's are not waited for: `checkAccess` does not count on what they are changing.
 */
export async function inTurn<T>(write: () => Promise<T>, { space, resource }: Context): Promise<T> {
  const server = await space.server.installationDigest();
  const writes = space.writes;
  const result = await oneAtATime(`${server} ${resource.namespace}`, () => {
    underWay.set(resource, { server });
    return write().finally(() => underWay.delete(resource));
  });
  // It may have given the access that a held change needs, and the change feed passes over our own writes.
  if (space.writes > writes) space.announce(topics.collection('teams'));
  return result;
}

const rolesOf = (team: Doc | undefined) => (team?.$roles ? asDocs(asDoc(team.$roles).Items) : undefined);

export async function lockOutByTeam({ desired, actual }: Partial<Documents>, { context }: Gate) {
  if (!actual) return undefined;
  const TeamId = idOf(actual);
  const users = without(membersOf(actual), membersOf(desired));
  const groups = without(groupsOf(actual), groupsOf(desired));
  const grants = without((rolesOf(actual) ?? []).map(grantKey), (rolesOf(desired) ?? []).map(grantKey));
  const losesPeople = users.length + groups.length > 0;
  if (desired && !losesPeople && grants.length === 0) return undefined;

  // Whoever else manages the space, an export of this team from another server must not be able to do this.
  const isEmptied = losesPeople && membersOf(desired).length + groupsOf(desired).length === 0;
  if (isOwnManagers(TeamId) && (isEmptied || grants.length > 0)) {
    const what = isEmptied ? 'every member' : 'a role';
    return `This would take ${what} from the space's own team of managers`;
  }

  return findLockOut(actual, context, (now) => {
    const others = now.roles.filter((role) => role.TeamId !== TeamId);
    const withRoles = (team: Doc) => rolesOf(team)?.map((role) => ({ ...role, TeamId }));
    const own = withRoles(actual) ?? now.roles.filter((role) => role.TeamId === TeamId);
    const before = { ...now, teams: replacing(now.teams, actual), roles: [...others, ...own] };
    const after = { ...before, teams: new Map(before.teams), roles: [...others, ...(withRoles(desired ?? {}) ?? own)] };
    if (desired) after.teams.set(TeamId, desired);
    else after.teams.delete(TeamId);

    // A server may keep a space's managing users and the members of its own team as one list.
    const home = isOwnManagers(TeamId) ? now.spaces.get(asText(actual.SpaceId)) : undefined;
    const SpaceManagersTeamMembers = without(asTexts(home?.SpaceManagersTeamMembers), users);
    if (home) after.spaces = replacing(now.spaces, { ...home, SpaceManagersTeamMembers });

    const managedIn = (access: Access) =>
      grantsIn(access)
        .filter((grant) => grant.TeamId === TeamId && manages(grant))
        .map(placeOf);
    const places = losesPeople ? managedIn(before) : without(managedIn(before), managedIn(after));
    // Without its space in the list, it is not known whether a team manages that space.
    const isBlind = now.spaces.size === 0 || (!!actual.SpaceId && !now.spaces.has(asText(actual.SpaceId)));
    if (isBlind) places.push(asText(actual.SpaceId) || context.space.id);
    return { before, after, places, groups: groupsOf(actual) };
  });
}

export async function lockOutByManagers({ desired, actual }: Documents, { context }: Gate) {
  const gone = (key: string) => without(asTexts(actual[key]), asTexts(desired[key]));
  const [teams, users] = [gone('SpaceManagersTeams'), gone('SpaceManagersTeamMembers')];
  if (teams.length + users.length === 0) return undefined;
  const place = idOf(actual);

  return findLockOut(actual, context, (now) => {
    const before = { ...now, spaces: replacing(now.spaces, actual) };
    // A server may also show these as a role of each team, and as members of the space's own team.
    const isGone = (role: Doc) => teams.includes(asText(role.TeamId)) && placeOf(role) === place && manages(role);
    const after = { ...now, spaces: replacing(now.spaces, desired), roles: now.roles.filter((role) => !isGone(role)) };
    const own = now.teams.get(asTexts(actual.SpaceManagersTeams).find(isOwnManagers) ?? '');
    if (own) after.teams = replacing(now.teams, { ...own, MemberUserIds: without(membersOf(own), users) });
    return { before, after, places: [place], groups: teams.flatMap((id) => groupsOf(now.teams.get(id))) };
  });
}
