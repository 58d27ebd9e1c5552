import { invalid } from '../core/errors.js';
import { description, extensionSettings, flag, name, refs, text, type Field } from '../core/fields.js';
import { present } from '../core/read.js';
import { permissionsOf, route, type Call, type Doc, type Kind, type Write } from '../core/types.js';
import { amend, create, provide } from '../core/write.js';

const managersOf = (space: Doc) => `teams-spacemanagers-${space.Id}`;

/** What a new space holds. Only the first has the well-known id for its built-in feed. */
function furnish(space: Doc, outside: Call): void {
  const call = { ...outside, spaceId: space.Id };
  const isFirst = call.world.store.all('Space').length === 1 && space.Id === 'Spaces-1';
  provide(call, 'Team', { Name: 'Space Managers', SpaceId: space.Id }, { Id: managersOf(space) });
  provide(call, 'ProjectGroup', { Name: 'Default Project Group' });
  provide(call, 'Lifecycle', { Name: 'Default Lifecycle' });
  provide(call, 'MachinePolicy', { Name: 'Default Machine Policy', IsDefault: true });
  provide(call, 'WorkerPool', {
    Name: 'Default Worker Pool',
    Description: 'Default pool of workers',
    WorkerPoolType: 'StaticWorkerPool',
    IsDefault: true,
  });
  provide(
    call,
    'Feed',
    { Name: 'Octopus Server (built-in)', FeedType: 'BuiltIn' },
    isFirst ? { Id: 'feeds-builtin' } : {},
  );
  provide(
    call,
    'Feed',
    { Name: 'Octopus Server Releases (built-in)', FeedType: 'OctopusProject' },
    isFirst ? { Id: 'feeds-builtin-releases' } : {},
  );
}

function complete(space: Doc, { previous }: Write): void {
  const teams: string[] = space.SpaceManagersTeams;
  if (!previous && teams.length + space.SpaceManagersTeamMembers.length === 0)
    throw invalid('Please select either teams or users as managers of this space.');
  if (!teams.includes(managersOf(space))) teams.push(managersOf(space));
  Object.assign(space, { IsPrivate: false, Icon: null });
}

const teamsOfAnySpace: Field = (value, at) => refs('Team')(value, { ...at, call: { ...at.call, spaceId: undefined } });

function createSpace(call: Call): Doc {
  // The task queue can be stopped only by a later change.
  const created = present(call, 'Space', create(call, 'Space', { given: { TaskQueueStopped: false } }));
  return call.world.quirks.spaceReplyOmitsTeams ? { ...created, SpaceManagersTeams: [] } : created;
}

export const space: Kind = {
  name: 'Space',
  noun: 'space',
  route: 'spaces',
  prefix: 'Spaces',
  system: true,
  permissions: permissionsOf('Space'),
  operations: ['list', 'all', 'get', 'update', 'delete'],
  shape: {
    Name: name(50),
    Slug: text(),
    Description: description,
    IsDefault: flag(),
    TaskQueueStopped: flag(),
    SpaceManagersTeams: teamsOfAnySpace,
    SpaceManagersTeamMembers: refs('User'),
    ExtensionSettings: extensionSettings,
  },
  complete,
  saved(doc, write) {
    if (!write.previous) furnish(doc, write);
    if (!doc.IsDefault) return;
    for (const other of write.world.store.all('Space'))
      if (other.Id !== doc.Id) amend(write, other, { IsDefault: false });
  },
  guardDelete(doc) {
    if (doc.IsDefault) throw invalid('The default space cannot be deleted.');
    if (!doc.TaskQueueStopped)
      throw invalid('The task queue of a space must be stopped before the space can be deleted.');
  },
  referrers: { Team: 'ignore', ScopedUserRole: 'ignore' },
  deleted({ Id }, { world }) {
    for (const { doc } of world.store.entries()) if (doc.SpaceId === Id) world.store.remove(doc.Id);
  },
  view: (doc, call) => (call.world.quirks.noDefaultSpace ? { ...doc, IsDefault: false } : doc),
  links: (doc, _self, api) => ({
    SpaceHome: `${api}/${doc.Id}`,
    Web: `${api.replace(/api$/, 'app#')}/spaces/${doc.Id}`,
  }),
  routes: [route('POST', 'spaces', createSpace, 201)],
};
