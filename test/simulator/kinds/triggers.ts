import { randomUUID } from 'node:crypto';
import { invalid } from '../core/errors.js';
import {
  description,
  fixed,
  flag,
  integer,
  json,
  list,
  map,
  name,
  object,
  oneOf,
  optional,
  ref,
  refs,
  required,
  secret,
  set,
  tags,
  text,
  type Field,
  type Shape,
} from '../core/fields.js';
import { projectRoutes } from '../core/routes.js';
import { since, valuesSince } from '../core/since.js';
import { permissionsOf, type Doc, type Kind, type Write } from '../core/types.js';
import { commaList, sameText } from '../core/values.js';
import { deploymentActions, findActionPackage } from './parts.js';
import { runbookOf } from './version-control.js';

const DAYS = ['Sunday', 'Monday', 'Tuesday', 'Wednesday', 'Thursday', 'Friday', 'Saturday'];

const time = required((value, at) => {
  if (!/^\d{4}-\d\d-\d\dT\d\d:\d\d/.test(value))
    throw invalid(`'${value}' is not a valid date and time for ${at.name}.`);
  return value;
});

const cron = required((value) => {
  if (![5, 6].includes(String(value).trim().split(/\s+/).length))
    throw invalid(`'${value}' is not a valid CRON expression.`);
  return value;
});

const days = set(required(oneOf(...DAYS)));
const schedule = { Timezone: text('UTC') };

// Released with 2026.3. It is modelled from 2026.1, so that the default plays every type.
const NEWER_TYPES = { WebhookFilter: '2026.1' };

const FILTERS: Record<string, Shape> = {
  OnceDailySchedule: { ...schedule, StartTime: time, DaysOfWeek: days },
  ContinuousDailySchedule: {
    ...schedule,
    RunAfter: time,
    RunUntil: time,
    Interval: oneOf('OnceDaily', 'OnceHourly', 'OnceEveryMinute'),
    HourInterval: integer(null),
    MinuteInterval: integer(null),
    DaysOfWeek: days,
  },
  DaysPerMonthSchedule: {
    ...schedule,
    StartTime: time,
    MonthlyScheduleType: oneOf('DateOfMonth', 'DayOfMonth'),
    DateOfMonth: text(),
    DayNumberOfMonth: text(),
    DayOfWeek: oneOf(null, ...DAYS),
  },
  CronExpressionSchedule: { ...schedule, CronExpression: cron },
  MachineFilter: { EnvironmentIds: refs('Environment'), Roles: set(), EventGroups: set(), EventCategories: set() },
  FeedFilter: { Packages: list(object({ DeploymentActionSlug: required(), PackageReference: text('') })) },
  GitFilter: {
    Sources: list(
      object({
        DeploymentActionSlug: required(),
        GitDependencyName: text(''),
        IncludeFilePaths: list(text()),
        ExcludeFilePaths: list(text()),
      }),
    ),
  },
  WebhookFilter: { WebhookId: (_value, at) => at.previous ?? randomUUID(), Secret: secret, RequireApiKey: flag() },
};

const tenants = { TenantIds: refs('Tenant'), TenantTags: tags };

const ACTIONS: Record<string, Shape> = {
  AutoDeploy: { ShouldRedeployWhenMachineHasBeenDeployedTo: flag() },
  DeployLatestRelease: {
    SourceEnvironmentIds: refs('Environment'),
    DestinationEnvironmentId: required(ref('Environment')),
    ShouldRedeployWhenReleaseIsCurrent: flag(),
    Variables: text(),
    ChannelId: ref('Channel'),
    ...tenants,
  },
  DeployNewRelease: {
    EnvironmentId: required(ref('Environment')),
    Variables: text(),
    VersionControlReference: optional(json),
    ChannelId: ref('Channel'),
    ...tenants,
  },
  RunRunbook: {
    RunbookId: runbookOf((call) => call.body.ProjectId),
    RunbookTags: since('2026.1', tags),
    EnvironmentIds: refs('Environment'),
    FormValues: since('2026.2', map(text())),
    ...tenants,
  },
  CreateRelease: { ChannelId: ref('Channel') },
};

/** A flat object whose fields depend on its selector. */
const subtype = (selector: string, shapes: Record<string, Shape>): Field =>
  required((value, at) => {
    const type = required(valuesSince(NEWER_TYPES, oneOf(...Object.keys(shapes))))(value[selector], {
      ...at,
      name: selector,
    });
    return { Id: null, ...object({ [selector]: () => type, ...shapes[type] })(value, at), Links: {} };
  });

function complete({ Filter, Action, ProjectId }: Doc, write: Write): void {
  const runsRunbook = Action.ActionType === 'RunRunbook';
  if (runsRunbook && !Action.RunbookId && !Action.RunbookTags?.length) throw invalid('Please select a runbook.');
  if (runsRunbook && Action.EnvironmentIds.length === 0)
    throw invalid('Please select at least one environment to run the runbook in.');
  for (const id of [Action.RunbookId, Action.ChannelId].filter(Boolean)) {
    const stored = write.world.store.entry(id)?.doc;
    if (stored && stored.ProjectId !== ProjectId) throw invalid(`'${id}' belongs to another project.`);
  }
  for (const each of Filter.Packages ?? [])
    findActionPackage(deploymentActions(write, ProjectId), each.DeploymentActionSlug, each.PackageReference);
}

export const projectTrigger: Kind = {
  name: 'ProjectTrigger',
  noun: 'trigger',
  route: 'projecttriggers',
  prefix: 'ProjectTriggers',
  permissions: permissionsOf('Trigger'),
  operations: ['list', 'get', 'create', 'update', 'delete'],
  parent: 'ProjectId',
  shape: {
    Name: name(),
    Description: description,
    ProjectId: fixed(required(ref('Project'))),
    IsDisabled: flag(),
    Filter: subtype('FilterType', FILTERS),
    Action: subtype('ActionType', ACTIONS),
  },
  complete,
  filters: {
    runbooks: (doc, ids) => commaList(ids).includes(doc.Action.RunbookId),
    triggerActionType: (doc, type) => sameText(doc.Action.ActionType, type),
    triggerActionCategory: (doc, category) =>
      sameText(doc.Action.ActionType === 'RunRunbook' ? 'Runbook' : 'Deployment', category),
  },
  links: (doc, _self, space) => ({
    Self: `${space}/projects/${doc.ProjectId}/triggers/${doc.Id}`,
    Project: `${space}/projects/${doc.ProjectId}`,
  }),
  routes: projectRoutes('ProjectTrigger', 'triggers'),
};
