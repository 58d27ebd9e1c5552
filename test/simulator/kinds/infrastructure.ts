import { invalid } from '../core/errors.js';
import { description, fixed, flag, integer, name, oneOf, optional, required, text } from '../core/fields.js';
import { listPage, load } from '../core/read.js';
import { placeLast, sortOrderRoute } from '../core/routes.js';
import { route, viewAndEdit, type Kind } from '../core/types.js';
import { amend } from '../core/write.js';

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
