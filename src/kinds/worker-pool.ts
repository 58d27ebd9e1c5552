import { OctopusWorkerPool, type WorkerPoolSpec } from '../api/worker-pool.js';
import { kind } from '../engine/index.js';
import { idOf } from '../octopus/index.js';
import * as codec from './shared/codecs.js';
import { keepsType } from './shared/subtypes.js';

export const workerPool = kind(OctopusWorkerPool, {
  collection: 'workerpools',
  route: { noun: 'worker pool', prefix: 'WorkerPools', bulk: true },
  ownership: { by: 'marker', field: 'Description' },
  page: (doc) => `infrastructure/workerpools/${idOf(doc)}`,
  permanent: (doc) => !!doc.IsDefault,
  mapping: codec.fields<WorkerPoolSpec>({
    ...codec.identity,
    slug: codec.slug,
    workerPoolType: codec.choice('WorkerPoolType', 'StaticWorkerPool'),
    workerType: codec.text('WorkerType'),
    isDefault: codec.flag('IsDefault'),
    sortOrder: codec.number('SortOrder'),
  }),
  blank: (spec) => ({ WorkerPoolType: spec.workerType ? 'DynamicWorkerPool' : 'StaticWorkerPool' }),
  guard: keepsType('WorkerPoolType', 'workerPoolType'),
});
