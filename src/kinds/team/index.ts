import { OctopusTeam, type ExternalGroup, type TeamSpec } from '../../api/team.js';
import { byText, identify, isEmpty, kind, type Adapter } from '../../engine/index.js';
import { asDocs, asText, idOf } from '../../octopus/index.js';
import { atBothLevels, naming, withFields, type Wanted } from '../../octopus/permissions/needs.js';
import * as codec from '../shared/codecs.js';
import type { Codec } from '../shared/codecs.js';
import { isExport } from '../shared/origin.js';
import { inTurn, lockOutByTeam } from './lock-out.js';
import { roles, rolesPart } from './roles.js';

const externalGroups: Codec<ExternalGroup[]> = {
  write(groups = [], team, context) {
    team.ExternalSecurityGroups = groups.map(({ id, displayName, displayIdAndName }) => {
      const held = asDocs(team.ExternalSecurityGroups).find((group) => group.Id === id);
      if (held?.DisplayIdAndName && displayIdAndName === undefined && !isExport(context))
        throw context.field.invalid(`Octopus shows the id of "${id}". Set its displayIdAndName to true or false`);
      return {
        ...held,
        DisplayIdAndName: displayIdAndName ?? !!held?.DisplayIdAndName,
        Id: id,
        DisplayName: displayName || id,
      };
    });
  },
  read(team, context) {
    const groups = asDocs(team.ExternalSecurityGroups).map((group) => {
      const [id, displayName] = [idOf(group), asText(group.DisplayName)];
      const view = {
        id,
        ...(displayName && displayName !== id && { displayName }),
        ...((group.DisplayIdAndName === true || !context.terse) && {
          displayIdAndName: group.DisplayIdAndName === true,
        }),
      };
      return identify(view, { id, label: id, ordered: false });
    });
    return codec.unlessEmpty(
      groups.sort((a, b) => byText(a.id, b.id)),
      context,
    );
  },
};

/** Also keeps a resource that is confined to a space from writing to a team outside it. */
const systemWide = (isSystemWide: boolean): Codec<boolean> => ({
  always: true,
  write(_value, team, context) {
    if (asText(team.SpaceId) === (isSystemWide ? '' : context.space.id)) return;
    throw context.field.invalid('a team cannot move into or out of a space. Change it back, or declare another team');
  },
  read: (team, context) => (context.terse && team.SpaceId ? undefined : !team.SpaceId),
});

/**
 * A space may wait for the system team that manages it, while that team waits for the space or for a user. So the team
 * is made without this field, and gets it later. One that has a value waits as a whole, or it might grant too much.
 */
const filledLater = <Value>(key: string, field: Codec<Value>): Codec<Value> => ({
  ...field,
  async write(value, team, context, omitted) {
    if (team.SpaceId || !isEmpty(team[key])) return field.write(value, team, context, omitted);
    const written = await context.wait.unlessMissing(async () => {
      const copy = { ...team };
      await field.write(value, copy, context, omitted);
      return copy;
    });
    Object.assign(team, written);
  },
});

/** What it takes to tell whether a change locks anyone out. */
const TO_SEE_ACCESS = ['SpaceView', 'UserView', 'UserRoleView', ...atBothLevels('TeamView')] satisfies Wanted[];

/** The roles that a system team has in a space are shown and changed by that space's permissions. */
const rolesInSpaces = withFields(['roles'], {
  observe: ['SpaceView', ...atBothLevels('TeamView', 'space')],
  change: atBothLevels('TeamEdit'),
});

const adapter = (isSystemWide: boolean): Adapter<TeamSpec> => ({
  collection: 'teams',
  route: isSystemWide ? undefined : { noun: 'team', prefix: 'Teams', system: true },
  serverWide: isSystemWide,
  ownership: { by: 'marker', field: 'Description' },
  permissions: {
    observe: ['TeamView'],
    create: ['TeamCreate'],
    change: ['TeamEdit'],
    check: TO_SEE_ACCESS,
    delete: ['TeamDelete', ...TO_SEE_ACCESS],
    extras: [
      naming('UserView', 'members'),
      naming('UserRoleView', 'roles'),
      naming('ProjectGroupView', 'projectGroups'),
      naming('ProjectView', 'projects'),
      naming('EnvironmentView', 'environments'),
      naming('TenantView', 'tenants'),
      ...(isSystemWide ? [rolesInSpaces] : []),
    ],
  },
  parts: [rolesPart],
  page: (doc) => `configuration/teams/${idOf(doc)}`,
  mapping: codec.fields<TeamSpec>({
    ...codec.identity,
    systemWide: systemWide(isSystemWide),
    members: filledLater('MemberUserIds', codec.references('MemberUserIds', 'users')),
    externalGroups,
    roles: filledLater(rolesPart.key, roles),
  }),
  blank: (_spec, { space }) => ({
    SpaceId: isSystemWide ? null : space.id,
    MemberUserIds: [],
    ExternalSecurityGroups: [],
  }),
  find: { includes: (entry) => !entry.SpaceId === isSystemWide },
  guards: { permanent: (doc) => doc.CanBeDeleted === false, inTurn },
  harms: [lockOutByTeam],
});

const [inSpace, ofSystem] = [adapter(false), adapter(true)];

export const team = kind(OctopusTeam, (spec) => (spec.systemWide ? ofSystem : inSpace), [{}, { systemWide: true }]);
