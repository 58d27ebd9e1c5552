/** Long-lived, parent and ephemeral environments. They share ids and names, and only the `v2` routes show them all. */
import { invalid, notFound } from '../core/errors.js';
import {
  description,
  extensionSettings,
  fixed,
  flag,
  integer,
  list,
  name,
  object,
  ref,
  required,
  tags,
  text,
} from '../core/fields.js';
import { load, page, select, show } from '../core/read.js';
import { remove } from '../core/remove.js';
import { placeLast, projectOf, sortOrderRoute } from '../core/routes.js';
import { routesSince, since } from '../core/since.js';
import { permissionsOf, route, type Call, type Doc, type Kind, type Write } from '../core/types.js';
import { commaList, sameText } from '../core/values.js';
import { amend, create, update } from '../core/write.js';

const KIND_OF_TYPE = { Static: 'Environment', Parent: 'ParentEnvironment', Ephemeral: 'EphemeralEnvironment' };

function checkNameIsFree(doc: Doc, { world }: Write, own: string): void {
  const others = Object.values(KIND_OF_TYPE).filter((kind) => kind !== own);
  if (others.some((kind) => world.store.all(kind, doc.SpaceId).some((other) => sameText(other.Name, doc.Name))))
    throw invalid('An environment with this name already exists. Please choose a different name.');
}

const identity = { Slug: text(), Name: name(50), Description: description };

export const environment: Kind = {
  name: 'Environment',
  noun: 'environment',
  route: 'environments',
  prefix: 'Environments',
  permissions: permissionsOf('Environment'),
  shape: {
    ...identity,
    SortOrder: integer(null),
    UseGuidedFailure: flag(),
    AllowDynamicInfrastructure: flag(),
    ExtensionSettings: extensionSettings,
    EnvironmentTags: since('2025.4', tags),
  },
  complete(doc, write) {
    checkNameIsFree(doc, write, 'Environment');
    placeLast(write, 'Environment', doc, write.previous);
  },
  referrers: { VariableSet: 'scrub', Tenant: 'scrub', TenantVariables: 'scrub', ProjectGroup: 'scrub' },
  filters: { name: (doc, value) => sameText(doc.Name, value) },
  links: (_doc, self) => ({ Machines: `${self}/machines{?skip,take,partialName}` }),
  routes: [sortOrderRoute('Environment', 'environments')],
};

const parentOf = (call: Call) => load(call, 'ParentEnvironment', call.params.id);
const withoutLinks = ({ Links: _, ...doc }: Doc) => doc;
const showParent = (call: Call, doc: Doc) => withoutLinks(show(call, 'ParentEnvironment', doc));

export const parentEnvironment: Kind = {
  name: 'ParentEnvironment',
  noun: 'parent environment',
  route: 'parentEnvironments',
  prefix: 'Environments',
  since: '2025.4',
  permissions: permissionsOf('Environment'),
  operations: ['delete'],
  shape: {
    ...identity,
    // The create command has no such field.
    SortOrder: (value, at) => (at.previous === undefined ? null : integer(null)(value, at)),
    UseGuidedFailure: flag(),
    AutomaticDeprovisioningRule: (value, at) =>
      object({ ExpiryDays: integer(), ExpiryHours: integer() })(value ?? at.previous ?? { ExpiryDays: 7 }, at),
  },
  complete(doc, write) {
    checkNameIsFree(doc, write, 'ParentEnvironment');
    placeLast(write, 'ParentEnvironment', doc, write.previous);
  },
  guardDelete(doc, { world }) {
    if (!world.quirks.ephemeralSettingsGiveWay && world.store.referring('EphemeralEnvironment', doc.Id).length > 0)
      throw invalid('This parent environment cannot be deleted while it has ephemeral environments.');
  },
  referrers: { VariableSet: 'scrub', EphemeralEnvironment: 'cascade' },
  filters: environment.filters,
  routes: [
    route('POST', 'parentEnvironments', (call) => ({ Id: create(call, 'ParentEnvironment').Id }), 201),
    route('GET', 'parentEnvironments/:id', (call) => showParent(call, parentOf(call))),
    route('PUT', 'parentEnvironments/:id', (call) =>
      showParent(call, update(call, 'ParentEnvironment', parentOf(call))),
    ),
  ],
};

/** A second project that asks for the same name shares the environment. */
function createEphemeral(call: Call): Doc {
  const { store } = call.world;
  const project = projectOf(call);
  const channel = store.referring('Channel', project.Id).find(({ Type }) => Type === 'EphemeralEnvironment');
  if (!channel) throw invalid(`The project '${project.Name}' has no channel for ephemeral environments.`);
  const Name = call.body?.EnvironmentName;
  const shared = store
    .referring('EphemeralEnvironment', channel.ParentEnvironmentId)
    .find((each) => each.Name === Name);
  if (shared) return { Id: amend(call, shared, { ProjectIds: [...new Set([...shared.ProjectIds, project.Id])] }).Id };
  const body = { Name, ParentEnvironmentId: channel.ParentEnvironmentId, ProjectIds: [project.Id] };
  return { Id: create({ ...call, body }, 'EphemeralEnvironment').Id };
}

const ephemeralOf = (call: Call) => load(call, 'EphemeralEnvironment', call.params.id);

/** No runbook is run, so an environment goes as soon as no project has it. */
function deprovision(call: Call, projectId?: string): void {
  const doc = ephemeralOf(call);
  const ProjectIds = doc.ProjectIds.filter((id: string) => projectId && id !== projectId);
  if (ProjectIds.length > 0) amend(call, doc, { ProjectIds });
  else remove(call, 'EphemeralEnvironment', doc);
}

export const ephemeralEnvironment: Kind = {
  name: 'EphemeralEnvironment',
  noun: 'ephemeral environment',
  route: 'environments/ephemeral',
  prefix: 'Environments',
  since: '2025.4',
  permissions: permissionsOf('Environment'),
  operations: [],
  shape: { ...identity, ParentEnvironmentId: fixed(required(ref('ParentEnvironment'))), ProjectIds: list(text()) },
  complete: (doc, write) => checkNameIsFree(doc, write, 'EphemeralEnvironment'),
  referrers: { Machine: 'scrub' },
  filters: environment.filters,
  routes: [
    route('POST', 'projects/:project/environments/ephemeral', createEphemeral, 201),
    route('POST', 'projects/:project/environments/ephemeral/:id/deprovision', (call) => {
      deprovision(call, projectOf(call).Id);
      return { DeprovisioningRun: null };
    }),
    route('POST', 'environments/ephemeral/:id/deprovision', (call) => {
      deprovision(call);
      return { DeprovisioningRuns: [] };
    }),
  ],
};

function ofAnyType(call: Call): Doc[] {
  const [types, ids] = ['type', 'ids'].map((parameter) => commaList(call.query.get(parameter)));
  return Object.entries(KIND_OF_TYPE)
    .filter(([type]) => types.length === 0 || types.some((wanted) => sameText(wanted, type)))
    .flatMap(([Type, kind]) =>
      select(call, kind, call.world.store.all(kind, call.spaceId))
        .filter(({ Id }) => ids.length === 0 || ids.includes(Id))
        .map(({ AutomaticDeprovisioningRule: _, ProjectIds: __, ...doc }) => ({ EnvironmentTags: [], ...doc, Type })),
    );
}

export const anyEnvironmentRoutes = routesSince('2025.4', [
  route('GET', 'environments/v2', (call) => withoutLinks(page(call, 'Environment', ofAnyType(call), (doc) => doc))),
  route('GET', 'environments/:id/v2', (call) => {
    const doc = ofAnyType(call).find(({ Id }) => Id === call.params.id);
    if (!doc) throw notFound(call.params.id);
    return doc;
  }),
]);
