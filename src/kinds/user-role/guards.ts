/** Holds a change to a role that the connection's own user, or the last managers of a space, depend on. */
import type { Context, Gate, Dependents, Change } from '../../engine/index.js';
import { asDoc, asDocs, asText, asTexts, idOf, topics, type Doc } from '../../octopus/index.js';
import type { Need } from '../../octopus/permissions/needs.js';
import type { Level, Permission } from '../../octopus/permissions/names.js';
import { cover, grantsIn, grantsOf, groupsOf, MANAGING_ROLES, placeOf, TO_MANAGE } from '../team/access.js';
import type { Access, Grant } from '../team/access.js';
import { EVERYWHERE, checkAccess, lostManagers, nameOf } from '../team/lock-out.js';

/** The permissions that a role loses. */
interface Loss extends Record<Level, string[]> {
  roleId: string;
  /** Every other role. */
  others: Doc[];
}

/** System permissions count wherever their role is given. */
function lostInSystem(grants: Grant[], { system, others }: Loss): string[] {
  const given = others.filter(({ Id }) => grants.some(({ UserRoleId }) => UserRoleId === Id));
  const left = given.flatMap((role) => asTexts(role.GrantedSystemPermissions));
  return left.includes('AdministerSystem') ? [] : system.filter((permission) => !left.includes(permission));
}

/** What the holder of these grants would lose, and where. */
function lostBy(grants: Grant[], loss: Loss, now: Access): string | undefined {
  const through = grants.filter(({ UserRoleId }) => UserRoleId === loss.roleId);
  const rest = grants.filter((grant) => !through.includes(grant));
  const inSystem = through.length > 0 ? lostInSystem(rest, loss) : [];
  if (inSystem.length > 0) return inSystem.join(', ');
  for (const grant of through.filter(placeOf)) {
    const roles = (permission: string) => [...loss.others, { Id: loss.roleId, GrantedSpacePermissions: [permission] }];
    const lost = loss.space.filter((permission) => !cover(rest, grant, roles(permission)));
    if (lost.length > 0) return `${lost.join(', ')} in ${nameOf(now, placeOf(grant))}`;
  }
  return undefined;
}

function lostByUs(me: Doc, loss: Loss, now: Access): string | undefined {
  // Only the identity provider knows who is in a group, so the user may be in any one of them.
  const mayBeInGroups = !me.IsService || asDocs(me.Identities).length > 0;
  const teams = grantsIn(now).flatMap(({ UserRoleId, TeamId = '' }) => (UserRoleId === loss.roleId ? TeamId : []));
  for (const group of [undefined, ...(mayBeInGroups ? teams.flatMap((id) => groupsOf(now.teams.get(id))) : [])]) {
    const lost = lostBy(grantsOf(now, idOf(me), group ? [group] : []), loss, now);
    const doubt = group ? `, if it is in the external group "${group}"` : '';
    if (lost) return `This would take ${lost} from the connection's own user, ${asText(me.Username)}${doubt}`;
  }
  return undefined;
}

const needs = (permissions: string[], level: Level): Need[] =>
  permissions.map((permission) => ({ permission: permission as Permission, level, uses: [] }));

/** Octopus hides a space's teams in silence. That matters where we hold what the role loses, or managers may need it. */
async function unseen(me: Doc, loss: Loss, now: Access, { space }: Context): Promise<string | undefined> {
  const cause = "This takes permissions away, and the connection's user may not see who has the role";
  if (now.spaces.size === 0 || now.teams.size === 0) return `${cause}. Give it SpaceView and TeamView`;
  const rest = grantsOf(now, idOf(me)).filter(({ UserRoleId }) => UserRoleId !== loss.roleId);
  const atStake = [...needs(loss.space, 'space'), ...needs(lostInSystem(rest, loss), 'system')];
  for (const id of now.spaces.keys()) {
    const toSee = needs(['TeamView'], 'space');
    const { missing } = await space.server.permissions.shortfall(id, [...toSee, ...atStake]);
    const matters =
      atStake.some((need) => !missing.includes(need)) || loss.space.some((each) => TO_MANAGE.includes(each));
    if (matters && missing.includes(toSee[0]!)) return `${cause} in ${nameOf(now, id)}. Give it TeamView there`;
  }
  return undefined;
}

export async function lockOutByRole({ desired, actual }: Partial<Change>, { context }: Gate) {
  if (!actual) return undefined;
  const { space, wait } = context;
  const gone = (key: string) => asTexts(actual[key]).filter((each) => !asTexts(desired?.[key]).includes(each));
  const lost = {
    roleId: idOf(actual),
    space: gone('GrantedSpacePermissions'),
    system: gone('GrantedSystemPermissions'),
  };
  const all = [...lost.space, ...lost.system];
  if (all.length === 0) return undefined;
  if (MANAGING_ROLES.includes(lost.roleId))
    return `This would take ${all.join(', ')} from a role that Octopus gives its managers`;

  wait.watch(topics.collection('userroles'));
  return checkAccess(actual, context, async (now) => {
    const loss = { ...lost, others: (await space.list(['api', 'userroles'])).filter(({ Id }) => Id !== lost.roleId) };
    const me = asDoc(await space.get(['api', 'users', 'me']));
    const through = grantsIn(now).filter(({ UserRoleId }) => UserRoleId === lost.roleId);
    const managing = (permissions: string[]) => permissions.some((each) => TO_MANAGE.includes(each));
    const places = through.flatMap((grant) => [
      ...(managing(lost.space) && placeOf(grant) ? [placeOf(grant)] : []),
      ...(managing(lost.system) ? [''] : []),
    ]);
    return (
      lostByUs(me, loss, now) ??
      (await lostManagers({ before: now, after: now, places, groups: [] }, context)) ??
      (await unseen(me, loss, now, context))
    );
  });
}

export const teamsWithRole: Dependents = {
  async *find({ doc: role }, gate) {
    const { space } = gate.context;
    const grants = await space.list(['api', 'scopeduserroles'], EVERYWHERE);
    for (const { TeamId } of grants.filter(({ UserRoleId }) => UserRoleId === role.Id)) {
      const id = asText(TeamId);
      if (!(await gate.releaser(id))) yield `the role of team "${(await space.entry('teams', id))?.Name ?? id}"`;
    }
  },
};
