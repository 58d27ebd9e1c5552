import fc from 'fast-check';
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { silentLogger } from '../../src/kube/logger.js';
import { WorkQueue } from '../../src/kube/queue.js';

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

const DONE = { next: 'done' };
const elapse = (ms = 1) => vi.advanceTimersByTimeAsync(ms);
const laneOf = (key) => key[0];

/** A started queue whose runs last until the test finishes them. A key's lane is its first letter. */
function manualQueue(options = {}) {
  const started = [];
  const active = new Map();
  const handler = (key, priority) => {
    started.push(`${key} ${priority}`);
    return new Promise((resolve) => active.set(key, resolve));
  };
  const concurrency = { urgent: 1, arrival: 2, background: 1 };
  const positionOf = (key) => ({ lane: laneOf(key) });
  const queue = new WorkQueue({ handler, positionOf, concurrency, logger: silentLogger, ...options });
  queue.start();
  const finish = (key, outcome = DONE) => {
    active.get(key)(outcome);
    return elapse();
  };
  return { queue, started, finish };
}

describe('adding', () => {
  test('merges adds, keeps the order, and reruns a key added during its run', async () => {
    const { queue, started, finish } = manualQueue();
    for (const key of ['a1', 'a2', 'a1']) queue.add(key);
    expect(queue.depth).toBe(2);
    await elapse();
    queue.add('a1', 'background');
    queue.add('a1', 'urgent');
    for (const key of ['a1', 'a2', 'a1']) await finish(key);
    expect(started).toEqual(['a1 urgent', 'a2 urgent', 'a1 urgent']);
  });

  test('a full lane holds up neither another lane nor its own urgent work', async () => {
    const { queue, started } = manualQueue();
    for (const key of ['a1', 'a2', 'a3', 'b1']) queue.add(key, 'background');
    await elapse();
    queue.add('a3', 'urgent');
    queue.add('a3', 'background');
    await elapse();
    expect(started).toEqual(['a1 background', 'b1 background', 'a3 urgent']);
    expect([queue.depthOf('urgent'), queue.depthOf('background'), queue.running]).toEqual([0, 1, 3]);
  });

  test('a waiting key moves when its lane changes, and runs when its lane is unknown', async () => {
    let lane = () => 'slow';
    const { queue, started } = manualQueue({ positionOf: () => ({ lane: lane() }) });
    for (const key of ['a', 'b']) queue.add(key);
    await elapse();
    lane = () => 'fast';
    queue.add('b');
    lane = () => {
      throw new Error('boom');
    };
    queue.add('c');
    await elapse();
    expect(started).toEqual(['a urgent', 'b urgent', 'c urgent']);
  });

  test('runs nothing before start, then all of 30,000 keys', async () => {
    const seen = new Set();
    const handler = async (key) => seen.add(key) && DONE;
    const queue = new WorkQueue({ handler, concurrency: { urgent: 16, background: 64 }, logger: silentLogger });
    for (let i = 0; i < 30_000; i++) queue.add(`k${i}`, 'background');
    await elapse();
    expect([seen.size, queue.depth]).toEqual([0, 30_000]);
    queue.start();
    await vi.runAllTimersAsync();
    expect([seen.size, queue.depth]).toEqual([30_000, 0]);
  });
});

describe('families', () => {
  /** "b2" has rank 2 in family b. A capital letter goes soon. */
  const positionOf = (key) => ({
    lane: '',
    family: key[0].toLowerCase(),
    rank: Number(key[1]),
    soon: /[A-Z]/.test(key),
  });
  const keysOf = (started) => started.map((run) => run.split(' ')[0]);

  test('one is finished, rank by rank, before the next is begun, in whatever order their keys came', async () => {
    const { queue, started, finish } = manualQueue({ positionOf });
    for (const key of ['a2', 'b2', 'c2', 'a1', 'b1', 'c1', 'a3', 'b3', 'c3']) queue.add(key, 'arrival');
    await elapse();
    for (const key of ['a1', 'a2', 'b1', 'a3']) await finish(key);
    expect(keysOf(started)).toEqual(['a1', 'b1', 'a2', 'a3', 'b2', 'c1']);
  });

  test('a late member joins the turn under way, or goes ahead of those not begun', async () => {
    const { queue, started, finish } = manualQueue({ positionOf, concurrency: { arrival: 1 } });
    for (const key of ['a1', 'b1', 'c1']) queue.add(key, 'arrival');
    await elapse();
    queue.add('a2', 'arrival');
    await elapse();
    for (const key of ['a1', 'a2']) await finish(key);
    queue.add('A3', 'arrival');
    await finish('b1');
    expect(keysOf(started)).toEqual(['a1', 'a2', 'b1', 'A3']);
  });

  test('a member that keeps coming back holds up neither its family nor the others', async () => {
    const { queue, started, finish } = manualQueue({ positionOf, concurrency: { arrival: 1 } });
    for (const key of ['a1', 'a2', 'b1']) queue.add(key, 'arrival');
    await elapse();
    queue.add('a1', 'arrival');
    for (const key of ['a1', 'a2', 'b1']) await finish(key);
    expect(keysOf(started)).toEqual(['a1', 'a2', 'b1', 'a1']);
  });

  test('an edit to a new one takes its whole family ahead', async () => {
    const { queue, started, finish } = manualQueue({ positionOf, concurrency: { urgent: 4, arrival: 1 } });
    for (const key of ['a1', 'b1', 'c1', 'c2', 'c3']) queue.add(key, 'arrival');
    await elapse();
    queue.add('c2', 'urgent');
    await elapse();
    for (const key of ['c1', 'c2']) await finish(key);
    expect(started).toEqual(['a1 arrival', 'c1 urgent', 'c2 urgent', 'c3 urgent']);
  });

  test('none begins before all its members are placed, however far apart they came', async () => {
    const far = (key) => ({ lane: '', family: key.slice(1), rank: Number(key[0]) });
    const { queue, started } = manualQueue({ positionOf: far });
    for (const rank of [2, 1]) for (let index = 0; index < 3000; index++) queue.add(`${rank}p${index}`, 'arrival');
    await elapse(20);
    expect(keysOf(started)).toEqual(['1p0', '1p1']);
  });
});

test('a paused queue keeps its places, and drains', async () => {
  const { queue, started, finish } = manualQueue();
  for (const key of ['a1', 'a2']) queue.add(key);
  await elapse();
  queue.pause();
  const drained = queue.drain(1000);
  await finish('a1');
  expect([await drained, started, queue.depth]).toEqual([true, ['a1 urgent'], 1]);
  queue.start();
  await elapse();
  expect(started).toEqual(['a1 urgent', 'a2 urgent']);
});

describe('timers', () => {
  test('keys that fall due together share one', () => {
    const { queue } = manualQueue();
    const before = vi.getTimerCount();
    for (let index = 0; index < 1000; index++) queue.addAfter(`a${index}`, 600_001 + index / 100);
    expect(vi.getTimerCount() - before).toBe(1);
  });

  test('the earliest time and the higher priority hold', async () => {
    const { queue, started, finish } = manualQueue();
    queue.addAfter('a', 500, 'urgent');
    queue.addAfter('a', 100, 'background');
    queue.addAfter('a', 300, 'background');
    await elapse(99);
    expect(started).toEqual([]);
    await elapse(2);
    await finish('a');
    await elapse(1000);
    expect(started).toEqual(['a urgent']);
  });

  test('a run cancels the timer, and its outcome sets the next', async () => {
    const { queue, started, finish } = manualQueue();
    queue.addAfter('a', 100);
    queue.add('a');
    await elapse();
    await finish('a', { next: 'again', afterMs: 1000, priority: 'background' });
    await elapse(990);
    expect(started).toEqual(['a urgent']);
    await elapse(20);
    expect(started).toEqual(['a urgent', 'a background']);
  });

  test('a delay too long for a timer does not fire at once', async () => {
    const { queue, started } = manualQueue();
    queue.addAfter('a', 2 ** 40);
    await elapse(86_400_000);
    expect(started).toEqual([]);
  });

  test.each([
    ['a failure', {}, () => ({ next: 'failed', backoff: { baseMs: 1000, maxMs: 4000 } })],
    ['a throw', { backoff: { baseMs: 1000, maxMs: 4000 } }, () => Promise.reject(new Error('boom'))],
  ])('%s backs off up to the limit, and a success starts afresh', async (_, options, fail) => {
    const times = [];
    const handler = async () => {
      const run = times.push(Date.now());
      if (run === 5) return { next: 'again', afterMs: 1000 };
      return run === 7 ? DONE : fail();
    };
    manualQueue({ handler, ...options }).queue.add('a');
    await vi.runAllTimersAsync();
    expect(times).toHaveLength(7);
    [1000, 2000, 4000, 4000, 1000, 1000].forEach((nominal, i) => {
      expect(times[i + 1] - times[i]).toBeGreaterThanOrEqual(nominal / 2);
      expect(times[i + 1] - times[i]).toBeLessThanOrEqual(nominal + 2);
    });
  });
});

describe('ending', () => {
  test("forget drops a key's place, timer, rerun and outcome", async () => {
    const { queue, started, finish } = manualQueue();
    for (const key of ['a1', 'a2']) queue.add(key);
    queue.addAfter('a3', 100);
    await elapse();
    queue.add('a1');
    for (const key of ['a1', 'a2', 'a3']) queue.forget(key);
    await finish('a1', { next: 'failed' });
    expect([started, queue.depth, vi.getTimerCount()]).toEqual([['a1 urgent'], 0, 0]);
  });

  test('stop waits for the runs under way and starts no more', async () => {
    const { queue, started, finish } = manualQueue();
    for (const key of ['a1', 'a2']) queue.add(key);
    await elapse();
    const stopped = vi.fn();
    queue.stop(1000).then(stopped);
    queue.add('b');
    await elapse(500);
    expect(stopped).not.toHaveBeenCalled();
    await finish('a1', { next: 'again', afterMs: 10 });
    expect(stopped).toHaveBeenCalledWith(true);
    expect([started, vi.getTimerCount()]).toEqual([['a1 urgent'], 0]);
  });

  test('stop gives up at its deadline', async () => {
    const { queue } = manualQueue();
    queue.add('a');
    await elapse();
    const stopped = queue.stop(1000);
    await elapse(1000);
    expect(await stopped).toBe(false);
  });
});

test('in any order of calls: no overlap, no limit passed, no add lost, no slot left idle', async () => {
  const concurrency = { urgent: 1, background: 2 };
  const steps = fc.array(
    fc.record({
      action: fc.constantFrom('add', 'add', 'addAfter', 'finish', 'finish', 'forget'),
      key: fc.constantFrom('a1', 'a2', 'a3', 'a4', 'b1', 'b2'),
      priority: fc.constantFrom('urgent', 'background'),
      next: fc.constantFrom('done', 'again', 'failed'),
      ms: fc.constantFrom(0, 1, 20),
    }),
    { maxLength: 50, size: 'max' },
  );
  const holds = async (steps) => {
    const active = new Map();
    /** Keys added since their last run began, and keys that were promised a run at some later time. */
    const owed = new Map();
    const promised = new Set();
    const violations = [];
    const load = (key, priority) =>
      [...active].filter(([other, run]) => laneOf(other) === laneOf(key) && run.priority === priority).length;

    const handler = (key, priority) => {
      if (active.has(key)) violations.push(`${key} overlaps`);
      if (load(key, priority) >= concurrency[priority]) violations.push(`${key} passes the limit`);
      if (owed.get(key) === 'urgent' && priority !== 'urgent') violations.push(`${key} was not promoted`);
      if (!owed.has(key) && !promised.has(key)) violations.push(`${key} ran unasked`);
      owed.delete(key);
      promised.delete(key);
      return new Promise((resolve) => active.set(key, { priority, resolve }));
    };
    const { queue } = manualQueue({ handler, concurrency, backoff: { baseMs: 10, maxMs: 40 } });
    const actions = {
      add({ key, priority }) {
        queue.add(key, priority);
        if (owed.get(key) !== 'urgent') owed.set(key, priority);
      },
      addAfter({ key, priority }) {
        queue.addAfter(key, 15, priority);
        promised.add(key);
      },
      forget({ key }) {
        queue.forget(key);
        owed.delete(key);
        promised.delete(key);
        if (active.has(key)) active.get(key).forgotten = true;
      },
      async finish({ key, next }) {
        const run = active.get(key);
        if (!run) return;
        active.delete(key);
        if (next !== 'done' && !run.forgotten) promised.add(key);
        run.resolve({ next, afterMs: 15 });
        await elapse();
      },
    };

    for (const step of steps) {
      await actions[step.action](step);
      if (step.ms === 0) continue;
      await elapse(step.ms);
      for (const [key, priority] of owed) {
        const idle = !active.has(key) && load(key, priority) < concurrency[priority];
        // A timer may have promoted the key, which then waits for an urgent slot.
        if (idle && load(key, 'urgent') < concurrency.urgent) violations.push(`${key} waits beside a free slot`);
      }
    }
    do {
      for (const key of [...active.keys()]) await actions.finish({ key, next: 'done' });
      await elapse(100);
    } while (active.size > 0);

    expect(violations).toEqual([]);
    expect([owed.size, promised.size, queue.depth, queue.running, vi.getTimerCount()]).toEqual([0, 0, 0, 0, 0]);
  };
  await fc.assert(fc.asyncProperty(steps, holds), { seed: 1, numRuns: 300 });
});
