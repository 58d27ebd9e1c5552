import { OctopusWorkerPool, type WorkerPoolSpec } from '../api/worker-pool.js';
import { kind, type Gate } from '../engine/index.js';
import { asText, asTexts, idOf, type Doc } from '../octopus/index.js';
import * as codec from './shared/codecs.js';
import { keepsType } from './shared/subtypes.js';
import { defaultFlag } from './shared/default-flag.js';

/** A worker cannot be without a pool. Whether every server then refuses the deletion is not known. */
async function* workersOnlyIn(pool: Doc, gate: Gate) {
  const { space } = gate.context;
  if (pool.WorkerPoolType === 'DynamicWorkerPool') return;
  for (const worker of await space.list(space.path('workerpools', idOf(pool), 'workers'))) {
    const isOnlyHere = asTexts(worker.WorkerPoolIds).every((id) => id === pool.Id);
    if (isOnlyHere && !(await gate.releaser(idOf(worker)))) yield `worker "${asText(worker.Name)}"`;
  }
}

export const workerPool = kind(OctopusWorkerPool, {
  collection: 'workerpools',
  route: { noun: 'worker pool', prefix: 'WorkerPools', bulk: true },
  ownership: { by: 'marker', field: 'Description' },
  permissions: {
    observe: ['WorkerView'],
    change: ['WorkerEdit'],
    delete: ['WorkerEdit'],
  },
  page: (doc) => `infrastructure/workerpools/${idOf(doc)}`,
  mapping: codec.fields<WorkerPoolSpec>({
    ...codec.identity,
    slug: codec.slug,
    workerPoolType: codec.choice('WorkerPoolType', 'StaticWorkerPool'),
    workerType: codec.text('WorkerType'),
    isDefault: defaultFlag('workerpools', OctopusWorkerPool.kind),
    sortOrder: codec.number('SortOrder'),
  }),
  blank: (spec) => ({ IsDefault: false, WorkerPoolType: spec.workerType ? 'DynamicWorkerPool' : 'StaticWorkerPool' }),
  guards: {
    permanent: (doc) => !!doc.IsDefault,
    update: keepsType('WorkerPoolType', 'workerPoolType'),
  },
  dependents: [{ find: ({ doc }, gate) => workersOnlyIn(doc, gate) }],
  find: {
    stock: { name: 'Default Worker Pool', description: 'Default pool of workers', isDefault: true, sortOrder: 0 },
  },
});
