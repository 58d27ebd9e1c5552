import { OctopusWorker, type WorkerSpec } from '../../api/machine.js';
import { kind, type Adapter } from '../../engine/index.js';
import { idOf } from '../../octopus/index.js';
import * as codec from '../shared/codecs.js';
import { awaited, declared, guardNew, inSettings, liveCopy, replacedEndpoint, warnIfRedirected } from './base.js';

const placement = { workerPools: codec.references('WorkerPoolIds', 'workerpools') };

const common = {
  page: (doc) => `infrastructure/workers/${idOf(doc)}/settings`,
  blank: () => ({ WorkerPoolIds: [], IsDisabled: false }),
  permissions: { observe: ['WorkerView'], change: ['WorkerEdit'], delete: ['WorkerEdit'], extras: inSettings },
} satisfies Partial<Adapter<WorkerSpec>>;

const withEndpoint: Adapter<WorkerSpec> = {
  ...declared<WorkerSpec>('workers', placement),
  ...common,
  route: { noun: 'worker', prefix: 'Workers', bulk: true },
  guards: { create: guardNew('workers', { workerPools: 'WorkerPoolIds' }), update: warnIfRedirected },
  harms: [liveCopy, replacedEndpoint],
};

const selfRegistering: Adapter<WorkerSpec> = { ...awaited<WorkerSpec>('workers', placement), ...common };

export const worker = kind(OctopusWorker, (spec) => (spec.endpoint ? withEndpoint : selfRegistering), [
  { endpoint: {} },
]);
