/** Deployment targets and workers. Each has an endpoint and a policy, and a health that only the server sets. */
import { demand } from '../core/access.js';
import { invalid, notFound } from '../core/errors.js';
import { flag, name, ref, refs, restrictions, set, text, type Field, type Shape } from '../core/fields.js';
import { listPage, load, select } from '../core/read.js';
import { permissionsOf, route, viewAndEdit, type Call, type Doc, type Kind, type Write } from '../core/types.js';
import { commaList, plain, sameText } from '../core/values.js';
import { timestamp } from '../core/world.js';
import { amend } from '../core/write.js';
import { endpoint, workerEndpoint } from './endpoints.js';
import { keepTargetTags } from './tag-sets.js';

const UNCHECKED = {
  HealthStatus: 'Unknown',
  StatusSummary: 'This machine was recently added. Please perform a health check.',
  HasLatestCalamari: false,
  IsInProcess: false,
  OperatingSystem: 'Unknown',
  ShellName: 'Unknown',
  ShellVersion: 'Unknown',
  Architecture: 'Unknown',
};

/** The commands that create and modify a machine lack these fields, so a client cannot write them. */
const reported: Shape = Object.fromEntries(
  Object.entries(UNCHECKED).map(([key, first]): [string, Field] => [key, (_value, at) => at.previous ?? first]),
);

const policy: Field = (value, at) => {
  const { world, spaceId } = at.call;
  const fallback = world.store.all('MachinePolicy', spaceId).find((each) => each.IsDefault)?.Id;
  return ref('MachinePolicy')(value || (world.quirks.machinesNameDefaultPolicy ? fallback : null), at);
};

const atLeastOne =
  (field: Field): Field =>
  (value, at) => {
    const items = field(value, at);
    if (items.length === 0) throw invalid(`'${at.name}' must not be empty.`);
    return items;
  };

const common: Shape = {
  Name: name(),
  Slug: text(),
  IsDisabled: flag(),
  MachinePolicyId: policy,
  Thumbprint: text(),
  Uri: text(),
  ...reported,
};

const identityOf = ({ Endpoint }: Doc): Doc => Endpoint.TentacleEndpointConfiguration ?? Endpoint;

/** A machine repeats its Tentacle's thumbprint and address, from the time before endpoints. */
function mirror(doc: Doc, { world }: Write): void {
  const identity = identityOf(doc);
  for (const key of ['Thumbprint', 'Uri']) {
    if (world.quirks.machineThumbprintWins && identity.Thumbprint) identity[key] = doc[key] || identity[key];
    doc[key] = identity.Thumbprint ? identity[key] : null;
  }
}

const anyIn = (valuesOf: (doc: Doc) => string[]) => (doc: Doc, wanted: string) =>
  commaList(wanted).some((value) => valuesOf(doc).some((held) => sameText(held, value)));

const filters = {
  name: (doc: Doc, value: string) => sameText(doc.Name, value),
  thumbprint: (doc: Doc, value: string) => sameText(doc.Thumbprint, value),
  isDisabled: (doc: Doc, value: string) => sameText(doc.IsDisabled, value),
  healthStatuses: anyIn((doc) => [doc.HealthStatus]),
  commStyles: anyIn((doc) => [doc.Endpoint.CommunicationStyle]),
  shellNames: anyIn((doc) => [doc.ShellName]),
};

function commonRoutes(kind: string, path: string) {
  const distinct = (field: string) => (call: Call) => [...new Set(select(call, kind).map((doc) => doc[field]))];
  return [
    route('GET', `${path}/operatingsystem/names/all`, distinct('OperatingSystem')),
    route('GET', `${path}/operatingsystem/shells/all`, distinct('ShellName')),
    route('GET', `${path}/:id/connection`, (call) => {
      const doc = load(call, kind, call.params.id);
      demand(call, call.world.kind(kind).permissions[0]);
      const LastChecked = timestamp(call.world.now());
      return { MachineId: doc.Id, Status: doc.HealthStatus, LastChecked, Logs: [], Links: {} };
    }),
  ];
}

/** Later servers also put a target into an ephemeral environment itself. */
const environmentsOfTarget = set((value, at) => {
  const { world } = at.call;
  const isEphemeral = world.has('2026.3') && world.store.find('EphemeralEnvironment', value);
  return isEphemeral ? ref('EphemeralEnvironment')(value, at) : restrictions.EnvironmentIds([value], at)[0];
});

export const worker: Kind = {
  name: 'Worker',
  noun: 'worker',
  route: 'workers',
  prefix: 'Workers',
  permissions: viewAndEdit('Worker'),
  shape: { ...common, WorkerPoolIds: atLeastOne(refs('WorkerPool')), Endpoint: workerEndpoint },
  complete(doc, write) {
    mirror(doc, write);
    const full = doc.WorkerPoolIds.map((id: string) => load(write, 'WorkerPool', id)).find(
      (pool: Doc) => !pool.CanAddWorkers,
    );
    if (full) throw invalid(`Workers cannot be added to the dynamic worker pool '${full.Name}'.`);
  },
  filters: { ...filters, workerPoolIds: anyIn((doc) => doc.WorkerPoolIds) },
  links: (_doc, self) => ({ Connection: `${self}/connection` }),
  routes: commonRoutes('Worker', 'workers'),
};

export const machine: Kind = {
  name: 'Machine',
  noun: 'deployment target',
  route: 'machines',
  prefix: 'Machines',
  permissions: permissionsOf('Machine'),
  shape: {
    ...common,
    Roles: atLeastOne(set()),
    ...restrictions,
    EnvironmentIds: atLeastOne(environmentsOfTarget),
    Endpoint: endpoint,
  },
  complete(doc, write) {
    const { store, quirks } = write.world;
    if (doc.MachinePolicyId) demand(write, 'MachinePolicyView');
    const isNew = (tag: string) => !store.all('Machine', write.spaceId).some((other) => other.Roles.includes(tag));
    if (quirks.newTargetTagsNeedPermission && doc.Roles.some(isNew)) demand(write, 'TargetTagAdminister');
    mirror(doc, write);
  },
  saved: (doc, write) => keepTargetTags(write, doc.Roles),
  referrers: { VariableSet: 'scrub' },
  filters: {
    ...filters,
    roles: anyIn((doc) => doc.Roles),
    environmentIds: anyIn((doc) => doc.EnvironmentIds),
    tenantIds: anyIn((doc) => doc.TenantIds),
    tenantTags: anyIn((doc) => plain(doc.TenantTags)),
    deploymentTargetTypes: anyIn((doc) => [doc.Endpoint.DeploymentTargetTypeId ?? doc.Endpoint.CommunicationStyle]),
  },
  links: (_doc, self) => ({ Connection: `${self}/connection`, TasksTemplate: `${self}/tasks{?skip,take,type}` }),
  routes: [
    ...commonRoutes('Machine', 'machines'),
    route('GET', 'machineroles/all', (call) => [
      ...new Set(call.world.store.all('Machine', call.spaceId).flatMap((doc) => doc.Roles)),
    ]),
    route('GET', 'environments/:id/machines', (call) =>
      listPage(call, 'Machine', call.world.store.referring('Machine', load(call, 'Environment', call.params.id).Id)),
    ),
  ],
};

const SERVER = { user: { Id: 'users-system', Username: 'system', IsService: false }, userAgent: 'Server' };

function withVersion(held: Doc, version: string): Doc {
  if (held.CommunicationStyle === 'KubernetesTentacle') {
    const details = { AgentVersion: version, TentacleVersion: version, UpgradeStatus: 'NoUpgrades' };
    return { ...held, KubernetesAgentDetails: { ...details, HelmReleaseName: 'agent', KubernetesNamespace: 'agent' } };
  }
  if (!held.Thumbprint) return held;
  const first = { UpgradeLocked: false, UpgradeSuggested: false, UpgradeRequired: false };
  return { ...held, TentacleVersionDetails: { ...first, ...held.TentacleVersionDetails, Version: version } };
}

/** The end of a health check. Octopus logs a change of health under a category of its own, such as MachineHealthy. */
export function reportHealth(caller: Call, id: string, health: string, version = '8.3.1'): void {
  const call = { ...caller, ...SERVER };
  const { store, audit, quirks } = call.world;
  const before = store.find('Machine', id) ?? store.find('Worker', id);
  if (!before) throw notFound(id);
  const found = {
    HealthStatus: health,
    StatusSummary: `${health} (last checked: ${timestamp(call.world.now())})`,
    OperatingSystem: 'Debian GNU/Linux 12',
    ShellName: 'Bash',
    HasLatestCalamari: true,
    Endpoint: withVersion(before.Endpoint, version),
  };
  const after = amend(call, before, found, quirks.healthChecksLogModified);
  if (before.HealthStatus === health) return;
  audit.add(call, call.world.kind(store.entry(id)!.kind), `Machine${health}`, before, after);
}
