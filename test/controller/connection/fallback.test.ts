import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { CLUSTER_DEFAULT, OWN_DEFAULT } from '../../../src/placement/choice.js';
import { FallbackGate } from '../../../src/controller/connection/fallback.js';

beforeEach(() => void vi.useFakeTimers());
afterEach(() => vi.useRealTimers());

const resource = (name, connection?, { namespace = 'shop', kind = 'OctopusProject', spec = {} } = {}) => ({
  kind,
  metadata: { namespace, name },
  spec,
  status: { connection },
});

function setUp() {
  let change;
  const get = vi.fn(async () => undefined);
  const woken = vi.fn();
  const cluster: any = { onChange: (handler) => (change = handler), client: { get }, typeOf: () => ({}) };
  const gate = new FallbackGate(cluster, 15_000, woken);
  const watch = vi.fn();
  const after = async (ms) => {
    vi.advanceTimersByTime(ms);
    return gate.admit('shop', { key: 'OctopusProject/shop/new', watch }).then(
      () => 'admitted',
      (error) => error.message,
    );
  };
  return { change, after, get, woken, watch };
}
const WAITS = /^Waiting a moment/;

it('waits for the delay, and wakes the resource at its end', async () => {
  const { after, woken, watch } = setUp();
  expect(await after(0)).toMatch(WAITS);
  expect(await after(14_900)).toMatch(WAITS);
  expect(woken).not.toHaveBeenCalled();
  expect(await after(200)).toBe('admitted');
  expect(woken).toHaveBeenCalledWith(watch.mock.calls[0][0]);
});

it('waits longer while resources keep arriving in that namespace, but not for ever', async () => {
  const { after, change } = setUp();
  await after(0);
  for (let seconds = 10; seconds < 60; seconds += 10) {
    expect(await after(10_000)).toMatch(WAITS);
    change(undefined, resource(`restored-${seconds}`));
  }
  expect(await after(10_000)).toBe('admitted');
});

it('waits less in a namespace that relies on the fallback, and heeds no other namespace', async () => {
  const { after, change } = setUp();
  change(undefined, resource('old', CLUSTER_DEFAULT));
  change(undefined, resource('stranger', OWN_DEFAULT, { namespace: 'bank' }));
  change(undefined, resource('explicit', OWN_DEFAULT, { spec: { connectionRef: OWN_DEFAULT } }));
  await after(0);
  expect(await after(4_900)).toMatch(WAITS);
  expect(await after(200)).toBe('admitted');
});

it("waits as long as a neighbour uses the namespace's own default", async () => {
  const { after, change } = setUp();
  const neighbour = resource('old', OWN_DEFAULT);
  change(undefined, neighbour);
  await after(0);
  expect(await after(3_600_000)).toContain('which other resources of this namespace use');
  change(neighbour, undefined);
  await after(0);
  expect(await after(15_000)).toBe('admitted');
});

it.each([
  ['OctopusConnection', 'shop'],
  ['ClusterOctopusConnection', undefined],
])('starts again when the default %s is deleted', async (kind, namespace) => {
  const { after, change } = setUp();
  await after(0);
  vi.advanceTimersByTime(20_000);
  change({ kind, metadata: { namespace, name: 'default' } }, undefined);
  expect(await after(0)).toMatch(WAITS);
});

it('believes the API server over a cache that has yet to hear of the connection', async () => {
  const { after, get } = setUp();
  await after(0);
  get.mockResolvedValue({ metadata: { name: 'default' } });
  expect(await after(20_000)).toMatch(WAITS);
});
