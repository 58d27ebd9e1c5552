/** Deployment freezes. They are outside spaces; one with an `OwnerId` is that project's, and has its permissions. */
import { invalid, notFound } from '../core/errors.js';
import { fixed, integer, list, map, name, nullable, object, oneOf, ref, required, set, text } from '../core/fields.js';
import type { Field } from '../core/fields.js';
import { page } from '../core/read.js';
import { remove } from '../core/remove.js';
import { since } from '../core/since.js';
import { route, type Call, type Doc, type Kind } from '../core/types.js';
import { asSet, commaList, containsText, sameText } from '../core/values.js';
import { timestamp } from '../core/world.js';
import { create, update } from '../core/write.js';

const DAYS = ['Sunday', 'Monday', 'Tuesday', 'Wednesday', 'Thursday', 'Friday', 'Saturday'];

const instant: Field = (value, at) => {
  if (Number.isNaN(Date.parse(value))) throw invalid(`'${value}' is not a valid date and time for ${at.name}.`);
  return timestamp(Date.parse(value));
};

/** An id of any space. A freeze does not stop the deletion of what it names, so no reference is noted. */
const anyId =
  (kind: string): Field =>
  (value, at) => {
    const wasHeld = JSON.stringify((at.call as { previous?: Doc }).previous ?? {}).includes(`"${value}"`);
    if (wasHeld && at.call.world.quirks.freezesKeepDeletedIds) return value;
    return required(ref(kind))(value, { ...at, refs: new Set(), call: { ...at.call, spaceId: undefined } });
  };

/** Clients leave out what does not apply, and Octopus shows every member of every type. */
const orEmpty =
  (field: Field): Field =>
  (value, at) =>
    field(value ?? [], at);

const schedule = object({
  Type: required(oneOf('Daily', 'Weekly', 'Monthly', 'Annually')),
  Unit: integer(),
  UserUtcOffsetInMinutes: integer(),
  EndType: oneOf('Never', 'OnDate', 'AfterOccurrences'),
  EndOnDate: nullable(instant),
  EndAfterOccurrences: integer(),
  MonthlyScheduleType: oneOf(null, 'DateOfMonth', 'DayOfMonth'),
  DateOfMonth: text(),
  DayNumberOfMonth: oneOf(null, '1', '2', '3', '4', 'L'),
  DaysOfWeek: orEmpty(list(oneOf(...DAYS))),
  DayOfWeek: oneOf(null, ...DAYS),
});

const NEEDED: [member: string, value: string, needs: string[]][] = [
  ['Type', 'Weekly', ['DaysOfWeek']],
  ['Type', 'Monthly', ['MonthlyScheduleType']],
  ['MonthlyScheduleType', 'DateOfMonth', ['DateOfMonth']],
  ['MonthlyScheduleType', 'DayOfMonth', ['DayNumberOfMonth', 'DayOfWeek']],
  ['EndType', 'OnDate', ['EndOnDate']],
  ['EndType', 'AfterOccurrences', ['EndAfterOccurrences']],
];

function completeSchedule({ RecurringSchedule: held, Start, End }: Doc): void {
  const needs = ['Unit', ...NEEDED.flatMap(([member, value, fields]) => (held[member] === value ? fields : []))];
  const lacking = needs.find((field) => !held[field] || held[field].length === 0);
  if (lacking) throw invalid(`'${lacking}' must not be empty.`);
  Object.assign(held, { StartDate: Start, EndDate: End });
}

/** Each project with the environments, and tenants, that are frozen for it. */
const scopesOf = (doc: Doc): string[][] => [
  ...Object.entries<string[]>(doc.ProjectEnvironmentScope).map(([project, ids]) => [project, ...ids]),
  ...doc.TenantProjectEnvironmentScope.map((each: Doc) => [each.ProjectId, each.EnvironmentId, each.TenantId]),
];

function complete(doc: Doc, { world }: Call): void {
  if (doc.End <= doc.Start) throw invalid('The end of a deployment freeze must be after its start.');
  if (doc.RecurringSchedule) completeSchedule(doc);
  for (const ids of scopesOf(doc)) {
    if (doc.OwnerId && ids[0] !== doc.OwnerId) throw invalid("A project's freeze can apply only to that project.");
    const spaces = new Set(ids.flatMap((id) => world.store.entry(id)?.doc.SpaceId ?? []));
    if (spaces.size > 1) throw invalid('Environments and tenants must be in the same space as their project.');
  }
}

function view(doc: Doc, { world }: Call): Doc {
  if (world.quirks.freezesKeepDeletedIds) return doc;
  const exists = (id: unknown) => !!world.store.entry(String(id));
  const projects = Object.entries<string[]>(doc.ProjectEnvironmentScope).filter(([id]) => exists(id));
  return {
    ...doc,
    ProjectEnvironmentScope: Object.fromEntries(projects.map(([id, ids]) => [id, asSet(ids.filter(exists))])),
    TenantProjectEnvironmentScope: doc.TenantProjectEnvironmentScope.filter((each: Doc) =>
      Object.values(each).every(exists),
    ),
  };
}

const covers = (doc: Doc, ids: string) =>
  scopesOf(doc).some((scope) => scope.some((id) => commaList(ids).includes(id)));

const FILTERS: NonNullable<Kind['filters']> = {
  ids: (doc, ids) => commaList(ids).includes(doc.Id),
  partialname: (doc, part) => containsText(doc.Name, part),
  projectids: covers,
  environmentids: covers,
  tenantids: covers,
  includecomplete: (doc, value, { world }) =>
    !sameText(value, false) || !!doc.RecurringSchedule || Date.parse(doc.End) > world.now(),
};

const shared = {
  noun: 'deployment freeze',
  route: 'deploymentfreezes',
  prefix: 'DeploymentFreezes',
  system: true,
  since: '2025.1',
  operations: [],
  shape: {
    Name: name(),
    Description: since('2025.4', text()),
    Start: required(instant),
    End: required(instant),
    ProjectEnvironmentScope: map(orEmpty(set(anyId('Environment'))), anyId('Project')),
    TenantProjectEnvironmentScope: orEmpty(
      list(object({ TenantId: anyId('Tenant'), ProjectId: anyId('Project'), EnvironmentId: anyId('Environment') })),
    ),
    RecurringSchedule: nullable(schedule),
    OwnerId: since('2025.2', fixed(nullable(anyId('Project')))),
  },
  complete,
} satisfies Partial<Kind>;

function stored({ world, params }: Call) {
  const entry = world.store.entry(params.id);
  if (!entry || world.kind(entry.kind).route !== shared.route) throw notFound(params.id);
  return entry;
}

/** Anyone may view them. The list has a form of its own, and the replies have no links. */
function listFreezes(call: Call): Doc {
  const fits = (doc: Doc) =>
    [...call.query].every(([key, value]) => !value || (FILTERS[key]?.(doc, value, call) ?? true));
  const all = ['DeploymentFreeze', 'ProjectFreeze'].flatMap((kind) => call.world.store.all(kind)).filter(fits);
  const { Items, TotalResults } = page(call, 'DeploymentFreeze', all, (doc) => view(doc, call));
  return { DeploymentFreezes: Items, Count: TotalResults };
}

function add(call: Call): Doc {
  const ProjectId = call.world.has('2025.2') && call.body?.OwnerId;
  return ProjectId
    ? create({ ...call, body: { ...call.body, ProjectId } }, 'ProjectFreeze')
    : create(call, 'DeploymentFreeze');
}

const ADMINISTER = 'DeploymentFreezeAdminister';

export const deploymentFreeze: Kind = {
  ...shared,
  name: 'DeploymentFreeze',
  permissions: [ADMINISTER, ADMINISTER, ADMINISTER, ADMINISTER],
  routes: [
    route('GET', shared.route, listFreezes),
    route('GET', `${shared.route}/:id`, (call) => view(stored(call).doc, call)),
    route('POST', shared.route, (call) => view(add(call), call), 201),
    route('PUT', `${shared.route}/:id`, (call) => view(update(call, stored(call).kind, stored(call).doc), call)),
    route('DELETE', `${shared.route}/:id`, (call) => remove(call, stored(call).kind, stored(call).doc)),
  ],
};

export const projectFreeze: Kind = {
  ...shared,
  name: 'ProjectFreeze',
  parent: 'OwnerId',
  permissions: ['ProjectView', 'ProjectEdit', 'ProjectEdit', 'ProjectEdit'],
};
