import { OctopusSpace, type SpaceSpec } from '../api/space.js';
import { kind, type Context } from '../engine/index.js';
import { asTexts, failedWith, idOf, type Doc } from '../octopus/index.js';
import * as codec from './shared/codecs.js';
import type { Codec } from './shared/codecs.js';

const isOwnManagers = (teamId: string) => teamId.toLowerCase().startsWith('teams-spacemanagers-');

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

async function create(desired: Doc, { space }: Context): Promise<Doc> {
  const managers = [...asTexts(desired.SpaceManagersTeams), ...asTexts(desired.SpaceManagersTeamMembers)];
  const fallback = managers.length === 0 && {
    SpaceManagersTeamMembers: [idOf(await space.get(['api', 'users', 'me']))],
  };
  const created = await space.create('spaces', { ...desired, ...fallback });
  space.invalidate('teams');
  // The reply to a create shows the teams wrongly.
  return (await space.read('spaces', idOf(created))) ?? created;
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
  page: (doc) => `/${idOf(doc)}`,
  mapping: codec.fields<SpaceSpec>({
    ...codec.identity,
    slug: codec.slug,
    managerTeams,
    managerUsers: codec.references('SpaceManagersTeamMembers', 'users'),
    taskQueueStopped: codec.flag('TaskQueueStopped'),
  }),
  blank: () => ({
    IsDefault: false,
    TaskQueueStopped: false,
    SpaceManagersTeams: [],
    SpaceManagersTeamMembers: [],
    ExtensionSettings: [],
  }),
  permanent: (doc) => doc.IsDefault === true,
  create,
  remove,
});
