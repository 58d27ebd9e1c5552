/** When a deletion that fails is given up, as the table in docs/resources.md says. */
import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { FINALIZER } from '../../../src/api/meta.js';
import { Problem } from '../../../src/engine/index.js';
import { kindOf } from '../../../src/kinds/registry.js';
import { silentLogger } from '../../../src/kube/logger.js';
import { Deletions } from '../../../src/controller/managed/deletion.js';

beforeEach(() => void vi.useFakeTimers());
afterEach(() => vi.useRealTimers());

it.each([
  { policy: 'Retain', credentials: true, terminating: false, seconds: 21 },
  { policy: 'Retain', credentials: false, terminating: false, seconds: 0 },
  { policy: 'Delete', credentials: true, terminating: true, seconds: 61 },
  { policy: 'Delete', credentials: false, terminating: true, seconds: 0 },
  { policy: 'Delete', credentials: true, terminating: false, seconds: undefined },
  { policy: 'Delete', credentials: false, terminating: false, seconds: undefined },
])('%j', async ({ policy, credentials, terminating, seconds }) => {
  const resource: any = {
    kind: 'OctopusProject',
    metadata: { namespace: 'shop', name: 'web', finalizers: [FINALIZER] },
    spec: { deletionPolicy: policy },
    status: { id: 'Projects-1', memory: { owned: true } },
  };
  const connection = credentials ? { kind: 'OctopusConnection', spec: {} } : undefined;
  const services: any = {
    options: {},
    events: { record: vi.fn() },
    connections: { departed() {}, open: () => Promise.reject(new Problem('Unreachable', 'No answer')) },
    cluster: {
      get: (kind) => ({ OctopusProject: resource, OctopusConnection: connection })[kind],
      setStatus: async () => true,
      setFinalizer: vi.fn(async () => true),
      isTerminating: async () => terminating,
    },
  };
  const describe = () => ({ kind: kindOf(resource.kind), resource: { ...resource.metadata, spec: resource.spec } });
  const deletions = new Deletions(services, { describe, release: vi.fn() });
  const run: any = { key: 'web', logger: silentLogger, watch() {} };

  let gaveUpAfter;
  for (let elapsed = 0; elapsed < 1_000 && gaveUpAfter === undefined; elapsed++) {
    await deletions.finalize(resource, run);
    if (services.cluster.setFinalizer.mock.calls.length > 0) gaveUpAfter = elapsed;
    vi.advanceTimersByTime(1_000);
  }
  expect(gaveUpAfter).toBe(seconds);
  const warned = services.events.record.mock.calls.some(([, , reason]) => reason === 'CleanupAbandoned');
  expect(warned).toBe(seconds !== undefined);
});
