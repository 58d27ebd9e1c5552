import { OctopusWorkerPool, type WorkerPoolSpec } from '../api/worker-pool.js';
import { kind } from '../engine/index.js';
import { asText, asTexts, idOf, type Doc } from '../octopus/index.js';
import { holdFor, type Removal } from './removal/hold.js';
import * as codec from './shared/codecs.js';
import { keepsType } from './shared/subtypes.js';

/** A worker cannot be without a pool. Whether every server then refuses the deletion is not known. */
async function* workersOnlyIn(pool: Doc, removal: Removal) {
  const { space } = removal.context;
  if (pool.WorkerPoolType === 'DynamicWorkerPool') return;
  for (const worker of await space.list(space.path('workerpools', idOf(pool), 'workers'))) {
    const isOnlyHere = asTexts(worker.WorkerPoolIds).every((id) => id === pool.Id);
    if (isOnlyHere && !(await removal.releaser(idOf(worker)))) yield `worker "${asText(worker.Name)}"`;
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
    isDefault: codec.flag('IsDefault'),
    sortOrder: codec.number('SortOrder'),
  }),
  blank: (spec) => ({ WorkerPoolType: spec.workerType ? 'DynamicWorkerPool' : 'StaticWorkerPool' }),
  guards: {
    permanent: (doc) => !!doc.IsDefault,
    update: keepsType('WorkerPoolType', 'workerPoolType'),
    remove: holdFor(workersOnlyIn),
  },
});
