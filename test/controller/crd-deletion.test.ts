import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { FINALIZER } from '../../src/api/meta.js';
import { CrdDeletions } from '../../src/controller/crd-deletion.js';
import { keyFor } from '../../src/controller/resource.js';
import { KubeError } from '../../src/kube/kube.js';
import { silentLogger } from '../../src/kube/logger.js';

beforeEach(() => void vi.useFakeTimers());
afterEach(() => vi.useRealTimers());

function setUp(client) {
  let change;
  const setFinalizer = vi.fn(async () => true);
  const cluster = { client, setFinalizer, onChange: (handler) => (change = handler), typeOf: () => ({ plural: 'x' }) };
  const deletions = new CrdDeletions({ cluster } as any);
  /** Reports a deletion, and gives a function that runs it. */
  function deleted(name) {
    const metadata = { name, deletionTimestamp: '2026-02-01T00:00:00Z', finalizers: [FINALIZER] };
    const resource = { kind: 'OctopusProject', metadata, spec: { deletionPolicy: 'Delete' } };
    change(undefined, resource);
    return () => deletions.handle(resource, { key: keyFor(resource), logger: silentLogger } as any);
  }
  return { deleted, setFinalizer };
}

it('shares a read of the CRD among deletions seen before it, and never with a later one', async () => {
  const metadata: any = { creationTimestamp: '2026-01-01T00:00:00Z' };
  const get = vi.fn(async () => ({ metadata }));
  const { deleted, setFinalizer } = setUp({ get });
  for (const run of [deleted('a'), deleted('b')]) expect(await run()).toBeUndefined();
  expect(get).toHaveBeenCalledTimes(1);

  vi.advanceTimersByTime(1);
  metadata.deletionTimestamp = '2026-02-01T00:00:00Z';
  expect(await deleted('c')()).toEqual({ next: 'done' });
  expect(setFinalizer).toHaveBeenCalledTimes(1);
});

it.each([
  [['create', 'delete'], undefined],
  [['delete'], { next: 'done' }],
])('gives discovery time to catch up, and then goes by its verbs %j', async (later, outcome) => {
  const verbs = vi.fn().mockResolvedValueOnce(['create', 'delete']).mockResolvedValue(later);
  const run = setUp({ get: () => Promise.reject(new KubeError(403, 'Forbidden', 'No')), verbs }).deleted('a');
  const first: any = await run();
  expect(first.next).toBe('again');
  vi.advanceTimersByTime(first.afterMs + 1);
  expect(await run()).toEqual(outcome);
});

it('lets no deletion through while it cannot tell', async () => {
  const run = setUp({ get: () => Promise.reject(new KubeError(500, 'InternalError', 'Down')) }).deleted('a');
  await expect(run()).rejects.toThrow('Down');
});
