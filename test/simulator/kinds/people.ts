/** Users, teams and roles. */
import { allOf, demandHeld, givenBy } from '../core/elevation.js';
import { invalid } from '../core/errors.js';
import {
  description,
  environmentsOrParents,
  fixed,
  flag,
  IN_PROCESS,
  json,
  list,
  name,
  ref,
  refs,
  required,
  set,
  text,
  type Field,
} from '../core/fields.js';
import { PERMISSIONS_SINCE, SPACE_PERMISSIONS, SYSTEM_PERMISSIONS } from '../core/permissions.js';
import { isTrue, listPage, load, present } from '../core/read.js';
import { permissionsOf, route, viewAndEdit, type Call, type Doc, type Kind } from '../core/types.js';
import { commaList, containsText, sameText, Secret } from '../core/values.js';

/** Whether the route's space, `spaces` and `includeSystem` select something that may belong to a space or to none. */
export function inSelectedSpaces(spaceId: string | null, call: Call): boolean {
  if (!spaceId) return call.query.has('includesystem') ? isTrue(call, 'includeSystem') : true;
  const spaces = commaList(call.query.get('spaces'));
  if (spaces.length > 0) return spaces.includes('all') || spaces.includes(spaceId);
  return !call.spaceInRoute || spaceId === call.spaceId;
}

export const user: Kind = {
  name: 'User',
  noun: 'user',
  route: 'users',
  prefix: 'Users',
  system: true,
  permissions: viewAndEdit('User'),
  shape: {
    Username: name(64),
    DisplayName: name(64),
    EmailAddress: text(),
    // A new user is active, whatever the request says.
    IsActive: (value, at) => at.previous === undefined || flag(true)(value, at),
    Password: (value, at) => (value ? new Secret(text()(value, at)) : at.previous),
    IsService: fixed(flag()),
    Identities: list(json),
  },
  category: (before, after) => (before.Password?.value === after.Password?.value ? undefined : 'UserPasswordChanged'),
  complete(doc, write) {
    const { world } = write;
    demandHeld(write, allOf(world.access.grantsOf(doc.Id)));
    if (world.store.all('User').some((other) => other.Id !== doc.Id && sameText(other.Username, doc.Username))) {
      throw invalid('A user with this username already exists.');
    }
  },
  view: (doc, call) => ({
    ...doc,
    Password: null,
    CanPasswordBeEdited: !doc.IsService,
    IsRequestor: doc.Id === call.user.Id,
  }),
  guardDelete(doc, call) {
    if (doc.Id === call.user.Id) throw invalid('You cannot delete your own account.');
  },
  links: (_doc, self) => ({ Spaces: `${self}/spaces`, Teams: `${self}/teams` }),
  referrers: { Team: 'scrub', Space: 'scrub' },
  filters: {
    filter: (doc, part) =>
      [doc.Username, doc.DisplayName, doc.EmailAddress ?? ''].some((each) => containsText(each, part)),
  },
  routes: [route('GET', 'users/me', (call) => present(call, 'User', call.user))],
};

const LEVELS = { GrantedSpacePermissions: SPACE_PERMISSIONS, GrantedSystemPermissions: SYSTEM_PERMISSIONS };

export const userRole: Kind = {
  name: 'UserRole',
  noun: 'user role',
  route: 'userroles',
  prefix: 'UserRoles',
  system: true,
  permissions: viewAndEdit('UserRole'),
  shape: { Name: name(), Description: description, GrantedSpacePermissions: set(), GrantedSystemPermissions: set() },
  complete(doc, write) {
    const { world, previous, userAgent } = write;
    const isAdded = (list: string) => (name: string) => !previous?.[list].includes(name);
    for (const [list, all] of Object.entries(LEVELS)) {
      const unknown = doc[list].find((name: string) => !world.has(PERMISSIONS_SINCE[name]));
      if (unknown && userAgent !== IN_PROCESS) throw invalid(`'${unknown}' is not a valid permission.`);
      const views = doc[list].map((name: string) => name.replace('Edit', 'View'));
      const lacking = views.find((view: string) => all.has(view) && !doc[list].includes(view));
      if (lacking && world.quirks.editNeedsView) throw invalid(`The role must also have ${lacking}.`);
    }
    demandHeld(
      write,
      givenBy(Object.fromEntries(Object.keys(LEVELS).map((list) => [list, doc[list].filter(isAdded(list))]))),
    );
  },
  view: (doc) => ({
    ...doc,
    CanBeDeleted: doc.Id.startsWith('UserRoles-'),
    SupportedRestrictions: null,
    SpacePermissionDescriptions: doc.GrantedSpacePermissions,
    SystemPermissionDescriptions: doc.GrantedSystemPermissions,
  }),
  guardDelete(doc) {
    if (!doc.Id.startsWith('UserRoles-')) throw invalid('A built-in user role cannot be deleted.');
  },
};

const isBuiltIn = (team: Doc) => !team.Id.startsWith('Teams-');

export const team: Kind = {
  name: 'Team',
  noun: 'team',
  route: 'teams',
  prefix: 'Teams',
  system: true,
  permissions: permissionsOf('Team'),
  shape: {
    Name: name(),
    Slug: text(),
    Description: description,
    SpaceId: fixed(ref('Space')),
    MemberUserIds: refs('User'),
    ExternalSecurityGroups: list(json),
  },
  complete(doc, write) {
    const { previous, world } = write;
    const membersOf = (team: Doc) => [...team.MemberUserIds, ...team.ExternalSecurityGroups.map(({ Id }: Doc) => Id)];
    if (previous && membersOf(doc).some((id) => !membersOf(previous).includes(id))) {
      for (const scoped of world.store.referring('ScopedUserRole', doc.Id))
        demandHeld(write, givenBy(world.store.find('UserRole', scoped.UserRoleId)!, scoped));
    }
    if (previous && isBuiltIn(doc) && doc.Name !== previous.Name) throw invalid('A built-in team cannot be renamed.');
  },
  view: (doc) => ({
    ...doc,
    CanBeDeleted: !isBuiltIn(doc),
    CanBeRenamed: !isBuiltIn(doc),
    CanChangeMembers: doc.Id !== 'teams-everyone',
    CanChangeRoles: !isBuiltIn(doc) || doc.Id === 'teams-everyone',
  }),
  guardDelete(doc) {
    if (isBuiltIn(doc)) throw invalid('A built-in team cannot be deleted.');
  },
  referrers: { Space: 'scrub' },
  listed: (doc, call) => inSelectedSpaces(doc.SpaceId, call),
  links: (_doc, self) => ({ ScopedUserRoles: `${self}/scopeduserroles{?skip,take}` }),
  routes: [
    route('GET', 'teams/:id/scopeduserroles', (call) =>
      listPage(
        call,
        'ScopedUserRole',
        call.world.store.referring('ScopedUserRole', load(call, 'Team', call.params.id).Id),
      ),
    ),
  ],
};

/** Ids in the space that the body names, not the route. */
const scopeIds =
  (kind: string, ids = refs(kind)): Field =>
  (value, at) =>
    ids(value, { ...at, call: { ...at.call, spaceId: at.call.body.SpaceId } });

const anySpace =
  (field: Field): Field =>
  (value, at) =>
    field(value, { ...at, call: { ...at.call, spaceId: undefined } });

export const scopedUserRole: Kind = {
  name: 'ScopedUserRole',
  noun: 'scoped user role',
  route: 'scopeduserroles',
  prefix: 'ScopedUserRoles',
  system: true,
  permissions: viewAndEdit('Team'),
  operations: ['list', 'get', 'create', 'update', 'delete'],
  parent: 'TeamId',
  shape: {
    TeamId: required(anySpace(ref('Team'))),
    UserRoleId: required(ref('UserRole')),
    SpaceId: ref('Space'),
    ProjectIds: scopeIds('Project'),
    EnvironmentIds: scopeIds('Environment', environmentsOrParents),
    TenantIds: scopeIds('Tenant'),
    ProjectGroupIds: scopeIds('ProjectGroup'),
  },
  complete(doc, write) {
    const { world } = write;
    const teamSpace = world.store.find('Team', doc.TeamId)!.SpaceId;
    if (teamSpace && teamSpace !== doc.SpaceId) throw invalid("A space's team can be given roles only in that space.");
    const role = world.store.find('UserRole', doc.UserRoleId)!;
    if (!doc.SpaceId && role.GrantedSpacePermissions.length > 0)
      throw invalid(`The role '${role.Name}' grants space permissions, so it needs a space.`);
    demandHeld(write, givenBy(role, doc));
  },
  listed: (doc, call) => inSelectedSpaces(doc.SpaceId, call),
};
