import type { z } from 'zod';
import { identityFields, spaceSpec } from './common.js';
import { managedKind } from './definition.js';
import { choice, count, flag, name, slug } from './fields.js';

export const workerPoolSpec = spaceSpec('A worker pool. Its workers register themselves.', {
  ...identityFields,
  slug,
  workerPoolType: choice(
    ['StaticWorkerPool', 'DynamicWorkerPool'],
    'Its type, which cannot change. Default: dynamic with workerType, else static.',
  ).optional(),
  workerType: name('In a dynamic pool, the image of its workers, such as UbuntuDefault.').optional(),
  isDefault: flag('Steps that name no pool run here. Set it on one pool only.').optional(),
  sortOrder: count('Its place in lists. A new pool goes last.').optional(),
});
export type WorkerPoolSpec = z.infer<typeof workerPoolSpec>;

export const OctopusWorkerPool = managedKind('OctopusWorkerPool', workerPoolSpec, 'shared');
