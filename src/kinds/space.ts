import { OctopusSpace, type SpaceSpec } from '../api/space.js';
import { kind, type Context, type Gate, type Harm, whenUpdated, viewAdvice, type Change } from '../engine/index.js';
import { asDoc, asText, asTexts, failedWith, idOf, ownerIn, type Doc } from '../octopus/index.js';
import { naming } from '../octopus/permissions/needs.js';
import * as codec from './shared/codecs.js';
import type { Codec } from './shared/codecs.js';
import { EVERYONE, isOwnManagers, membersOf } from './team/access.js';
import { inTurn, lockOutByManagers } from './team/lock-out.js';

/** The name of the space that a new server has. */
const FIRST = 'Default';

const systemTeams = codec.references('SpaceManagersTeams', 'teams', () => ({
  where: (team) => !team.SpaceId,
  noun: 'system-wide team',
}));

/** Octopus adds a team of its own to the managers. No spec names it, and no write drops it. */
const managerTeams: Codec<string[]> = {
  async write(names, space, context, omitted) {
    const own = asTexts(space.SpaceManagersTeams).filter(isOwnManagers);
    await systemTeams.write(names, space, context, omitted);
    space.SpaceManagersTeams = [...asTexts(space.SpaceManagersTeams), ...own];
  },
  read: (space, context) =>
    systemTeams.read(
      { SpaceManagersTeams: asTexts(space.SpaceManagersTeams).filter((id) => !isOwnManagers(id)) },
      context,
    ),
};

const users = codec.references('SpaceManagersTeamMembers', 'users');

/** An export ignores the managers: they are given to a new space, and are each server's own affair from then on. */
const isOnlyForCreation = (field: string, { resource }: Context) => !!resource.spec.ignore?.includes(field);

/** Users do not travel, and one who is missing must not keep a whole space from being made. */
const managerUsers: Codec<string[]> = {
  ...users,
  async write(names = [], space, context, omitted) {
    if (!isOnlyForCreation('managerUsers', context)) return users.write(names, space, context, omitted);
    const found: string[] = [];
    for (const name of names) {
      if (await context.names.find('users', name)) found.push(name);
      else context.report.warn(`there is no user "${name}", so the space is made without that manager`);
    }
    await users.write(found, space, context, omitted);
  },
};

const unlessIgnored = (field: string, managers: Codec<string[]>): Codec<string[]> => ({
  ...managers,
  write: (names, space, context, omitted) =>
    idOf(space) && isOnlyForCreation(field, context) ? undefined : managers.write(names, space, context, omitted),
});

/** Which space is the default is each server's own affair, so an export leaves it out. */
const isDefault: Codec<boolean> = {
  ...codec.flag('IsDefault'),
  read: (space, { terse }) => (terse ? undefined : space.IsDefault === true),
};

const changedDefault: Harm = ({ desired, actual }) => {
  if (!desired || !!desired.IsDefault === !!actual?.IsDefault) return undefined;
  return "spec.isDefault: Changing the server's default space redirects every connection, script and build that names no space";
};

/** Its managing users. Only a manager can fill a new space, so ours is added where the spec leaves room for that. */
async function firstManagers(desired: Doc, context: Context): Promise<string[]> {
  const { space, report } = context;
  const [teams, named] = [asTexts(desired.SpaceManagersTeams), asTexts(desired.SpaceManagersTeamMembers)];
  const { userId, user } = await space.server.http.info();
  if (teams.length + named.length === 0) return [userId];
  if (named.includes(userId) || teams.includes(EVERYONE)) return named;
  for (const id of teams) if (membersOf(await space.read('teams', id)).includes(userId)) return named;
  const adds = isOnlyForCreation('managerUsers', context);
  report.warn(
    adds
      ? `The connection's user, ${user}, was added to its managers, so that it can fill the space`
      : `The connection's user, ${user}, is not seen among its managers, and may be unable to work in it`,
  );
  return adds ? [...named, userId] : named;
}

async function create(desired: Doc, context: Context): Promise<Doc> {
  const { space } = context;
  const SpaceManagersTeamMembers = await firstManagers(desired, context);
  const created = await space.create('spaces', { ...desired, SpaceManagersTeamMembers });
  space.invalidate('teams');
  // The reply to a create shows the teams wrongly.
  return (await space.read('spaces', idOf(created))) ?? created;
}

/** An export's renamed first space takes the place of this server's, which is harmless only while that is unused. */
async function renamedFirstSpace({ desired, actual }: Change, { context: { space, resource } }: Gate) {
  const isAlias = resource.spec.exported && actual.Name === FIRST && !ownerIn(asText(actual.Description));
  if (!isAlias || desired.Name === FIRST) return undefined;
  const projects = await space.sibling(idOf(actual)).entries('projects', 0);
  const isBlind = async () => (await space.server.permissions.unproven(idOf(actual), ['ProjectView'])).length > 0;
  if (projects.length === 0 && !(await isBlind())) return undefined;
  const cause = `This would rename the space "${FIRST}", which has this slug and ${projects.length > 0 ? 'is in use' : 'may be in use: the user lacks ProjectView there, or has it with limits'}`;
  return `${cause} (to make another space, remove spec.slug)`;
}

const ownSpace: Harm = ({ desired, actual }, { context }) =>
  !desired && idOf(actual) === context.space.id
    ? "This is the connection's own space, without which it cannot be used"
    : undefined;

async function* projectsIn(doc: Doc, gate: Gate) {
  const space = gate.context.space.sibling(idOf(doc));
  if (await viewAdvice(space, ['ProjectView'])) yield "any projects in it, which the connection's user cannot see";
  else
    for (const { Id, Name } of await space.entries('projects', 0))
      if (!(await gate.releaser(Id))) yield `project "${Name}"`;
}

async function remove(doc: Doc, { space }: Context): Promise<void> {
  if (doc.TaskQueueStopped) return space.delete('spaces', idOf(doc));
  const stopped = await space.update('spaces', { ...doc, TaskQueueStopped: true });
  try {
    await space.delete('spaces', idOf(doc));
  } catch (error) {
    // A space that stays must go on deploying.
    if (failedWith(error, 'rejected', 'forbidden'))
      await space.update('spaces', { ...stopped, TaskQueueStopped: false });
    throw error;
  }
}

export const space = kind(OctopusSpace, {
  collection: 'spaces',
  route: { noun: 'space', prefix: 'Spaces', system: true },
  serverWide: true,
  ownership: { by: 'marker', field: 'Description' },
  permissions: {
    observe: ['SpaceView'],
    create: ['SpaceCreate'],
    change: ['SpaceEdit'],
    check: ['TeamView', 'UserView', 'UserRoleView'],
    delete: ['SpaceDelete', 'SpaceEdit'],
    extras: [naming('TeamView', 'managerTeams'), naming('UserView', 'managerUsers')],
  },
  page: (doc) => `/${idOf(doc)}`,
  mapping: codec.fields<SpaceSpec>({
    ...codec.identity,
    slug: codec.slug,
    managerTeams: unlessIgnored('managerTeams', managerTeams),
    managerUsers: unlessIgnored('managerUsers', managerUsers),
    taskQueueStopped: codec.flag('TaskQueueStopped'),
    isDefault,
  }),
  blank: () => ({
    IsDefault: false,
    TaskQueueStopped: false,
    SpaceManagersTeams: [],
    SpaceManagersTeamMembers: [],
    ExtensionSettings: [],
  }),
  find: {
    stock: { name: FIRST, isDefault: true },
    // A renamed first space keeps its slug, which on a new server belongs to the first space there.
    alias: ({ Name, Slug }, { resource: { spec } }) => !!spec.exported && Name === FIRST && Slug === asDoc(spec).slug,
  },
  guards: { permanent: (doc) => doc.IsDefault === true, inTurn },
  dependents: [{ find: ({ doc }, gate) => projectsIn(doc, gate) }],
  harms: [changedDefault, whenUpdated(renamedFirstSpace), whenUpdated(lockOutByManagers), ownSpace],
  requests: { create, remove },
});
