import { afterEach, beforeEach, expect, onTestFinished, test, vi } from 'vitest';
import { KubeError } from '../../src/kube/kube.js';
import { LeaderElector } from '../../src/kube/leader.js';
import { silentLogger } from '../../src/kube/logger.js';
import { pause } from '../../src/kube/time.js';

beforeEach(() => void vi.useFakeTimers());
afterEach(() => {
  vi.restoreAllMocks();
  vi.useRealTimers();
});

const elapse = (ms) => vi.advanceTimersByTimeAsync(ms);

/** One Lease with compare-and-swap. These tests are about the clock, which a real server will not let them steer. */
function election(spec?) {
  const server = { lease: spec && { metadata: { resourceVersion: 0 }, spec } };
  const history = [];
  let version = 0;

  function join(identity) {
    const link = { down: false, replyDelayMs: 0 };
    const over =
      (action) =>
      async (_type, argument, { signal }) => {
        if (link.down) throw new KubeError(0, 'Unreachable', 'down');
        const reply = action(argument);
        if (link.replyDelayMs) await pause(link.replyDelayMs, signal);
        return reply;
      };
    const write = ({ metadata, spec }) => {
      if (metadata.resourceVersion !== server.lease?.metadata.resourceVersion) throw new KubeError(409, 'Conflict', '');
      return (server.lease = { metadata: { resourceVersion: ++version }, spec });
    };
    const elector = new LeaderElector({
      client: { get: over(() => server.lease), create: over(write), replace: over(write) },
      namespace: 'ns',
      name: 'lease',
      identity,
      logger: silentLogger,
      onStarted: () => history.push(`${identity} started`),
      onLost: () => history.push(`${identity} lost`),
    });
    elector.start();
    onTestFinished(() => elector.stop({ release: false }));
    return Object.assign(elector, { link });
  }
  return { server, history, join };
}

test.each(['1970-01-01T00:00:00.000000Z', '2999-01-01T00:00:00.000000Z'])(
  "waits out a rival's duration by its own clock, though the Lease says %s",
  async (renewTime) => {
    const { server, join } = election({
      holderIdentity: 'rival',
      leaseDurationSeconds: 30,
      renewTime,
      leaseTransitions: 4,
    });
    const a = join('a');
    await elapse(29_900);
    expect(a.isLeading()).toBe(false);
    await elapse(2600);
    expect(a.isLeading()).toBe(true);
    expect(server.lease.spec).toMatchObject({ holderIdentity: 'a', leaseDurationSeconds: 15, leaseTransitions: 5 });
  },
);

test('rides out a short outage, and stands again after a long one', async () => {
  const { history, join } = election();
  const a = join('a');
  for (const outageMs of [6000, 11_000]) {
    await elapse(3000);
    a.link.down = true;
    await elapse(outageMs);
    expect(a.isLeading()).toBe(outageMs < 10_000);
    a.link.down = false;
  }
  await elapse(3000);
  expect(history).toEqual(['a started', 'a lost', 'a started']);
});

test('counts the deadline from the start of a renewal, not from its reply', async () => {
  const { history, join } = election();
  const a = join('a');
  await elapse(1000);
  a.link.replyDelayMs = 4000;
  await elapse(1500);
  a.link.down = true;
  await elapse(9400);
  expect(a.isLeading()).toBe(true);
  await elapse(200);
  expect([a.isLeading(), history]).toEqual([false, ['a started', 'a lost']]);
});

test('knows that it no longer leads after a pause, before any timer has fired', async () => {
  const { history, join } = election();
  const a = join('a');
  await elapse(1);
  expect(a.isLeading()).toBe(true);
  vi.spyOn(performance, 'now').mockReturnValue(performance.now() + 10_000);
  expect([a.isLeading(), history]).toEqual([false, ['a started']]);
});

test('steps down at once on finding another holder', async () => {
  const { server, history, join } = election();
  join('a');
  await elapse(1);
  server.lease = { metadata: { resourceVersion: -1 }, spec: { holderIdentity: 'rival' } };
  await elapse(2000);
  expect(history).toEqual(['a started', 'a lost']);
});

test('deleting the Lease of a leader that is cut off makes no second leader', async () => {
  const { server, history, join } = election();
  const a = join('a');
  await elapse(1);
  join('b');
  await elapse(5000);
  a.link.down = true;
  server.lease = undefined;
  await elapse(25_000);
  expect(history).toEqual(['a started', 'a lost', 'b started']);
});

test.each([true, false])('stop with release %s', async (release) => {
  const { server, history, join } = election();
  const a = join('a');
  await elapse(1);
  const b = join('b');
  await b.stop();
  expect(server.lease.spec.holderIdentity).toBe('a');

  const stopped = a.stop({ release });
  expect(a.isLeading()).toBe(false);
  await stopped;
  expect(server.lease.spec.holderIdentity).toBe(release ? '' : 'a');
  expect([history, vi.getTimerCount()]).toEqual([['a started'], 0]);
});

test('refuses timing that would allow two leaders', () => {
  expect(() => new LeaderElector({ logger: silentLogger, renewDeadlineMs: 15_000 })).toThrow(
    'lease duration (15000 ms) > renew deadline (15000 ms)',
  );
});
