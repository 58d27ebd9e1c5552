import { invalid } from '../core/errors.js';
import {
  description,
  fixed,
  flag,
  integer,
  json,
  name,
  oneOf,
  optional,
  refs,
  required,
  restrictions,
  set,
  text,
} from '../core/fields.js';
import { listPage, load } from '../core/read.js';
import { placeLast, sortOrderRoute } from '../core/routes.js';
import { permissionsOf, route, viewAndEdit, type Kind } from '../core/types.js';
import { commaList, sameText } from '../core/values.js';
import { amend } from '../core/write.js';
import { keepTargetTags } from './tag-sets.js';

export const workerPool: Kind = {
  name: 'WorkerPool',
  noun: 'worker pool',
  route: 'workerpools',
  prefix: 'WorkerPools',
  permissions: viewAndEdit('Worker'),
  shape: {
    WorkerPoolType: fixed(required(oneOf('StaticWorkerPool', 'DynamicWorkerPool'))),
    Name: name(),
    Slug: text(),
    Description: description,
    IsDefault: flag(),
    SortOrder: integer(null),
    WorkerType: optional(text()),
  },
  complete(doc, write) {
    placeLast(write, 'WorkerPool', doc, write.previous);
    doc.CanAddWorkers = doc.WorkerPoolType === 'StaticWorkerPool';
    if (doc.CanAddWorkers) delete doc.WorkerType;
    else if (!doc.WorkerType) throw invalid("'WorkerType' must not be empty.");
    if (write.previous?.IsDefault && !doc.IsDefault)
      throw invalid('A space needs a default worker pool. Make another pool the default instead.');
  },
  saved(doc, write) {
    if (!doc.IsDefault) return;
    for (const other of write.world.store.all('WorkerPool', doc.SpaceId))
      if (other.Id !== doc.Id) amend(write, other, { IsDefault: false });
  },
  guardDelete(doc) {
    if (doc.IsDefault) throw invalid('The default worker pool cannot be deleted.');
  },
  links: (_doc, self) => ({ Workers: `${self}/workers{?skip,take,partialName}` }),
  routes: [
    sortOrderRoute('WorkerPool', 'workerpools'),
    route('GET', 'workerpools/:id/workers', (call) =>
      listPage(call, 'Worker', call.world.store.referring('Worker', load(call, 'WorkerPool', call.params.id).Id)),
    ),
  ],
};

/** Workers, as far as their pools need them. */
export const worker: Kind = {
  name: 'Worker',
  noun: 'worker',
  route: 'workers',
  prefix: 'Workers',
  permissions: viewAndEdit('Worker'),
  shape: { Name: name(), WorkerPoolIds: refs('WorkerPool') },
};

/** Deployment targets, as far as scopes need them. */
export const machine: Kind = {
  name: 'Machine',
  noun: 'deployment target',
  route: 'machines',
  prefix: 'Machines',
  permissions: permissionsOf('Machine'),
  shape: {
    Name: name(),
    Slug: text(),
    Roles: set(),
    ...restrictions,
    IsDisabled: flag(),
    Endpoint: (value, at) => json(value ?? { CommunicationStyle: 'None' }, at),
    MachinePolicyId: text(),
    Thumbprint: text(),
    Uri: text(),
    HealthStatus: () => 'Unknown',
  },
  saved: (doc, write) => keepTargetTags(write, doc.Roles),
  referrers: { VariableSet: 'scrub' },
  filters: {
    name: (doc, value) => sameText(doc.Name, value),
    roles: (doc, roles) => commaList(roles).some((role) => doc.Roles.includes(role)),
    environmentIds: (doc, ids) => commaList(ids).some((id) => doc.EnvironmentIds.includes(id)),
  },
  routes: [
    route('GET', 'machineroles/all', (call) => [
      ...new Set(call.world.store.all('Machine', call.spaceId).flatMap((doc) => doc.Roles)),
    ]),
    route('GET', 'environments/:id/machines', (call) =>
      listPage(call, 'Machine', call.world.store.referring('Machine', load(call, 'Environment', call.params.id).Id)),
    ),
  ],
};
