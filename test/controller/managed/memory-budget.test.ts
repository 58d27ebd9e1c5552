import { setImmediate as tick, setTimeout as sleep } from 'node:timers/promises';
import { expect, it, onTestFinished, vi } from 'vitest';
import { MemoryBudget } from '../../../src/controller/managed/memory-budget.js';
import { Turn } from '../../../src/controller/managed/turn.js';

const [MEDIUM, LARGEST] = [1e6, 8e6];
const SOON = { timeout: 20_000 };

/** Passes that wait for a server, which answers when it is told to. */
function slowServer() {
  const budget = new MemoryBudget();
  const waiting = new Map<string, () => void>();
  const tries: string[] = [];
  let isSlow = true;
  const answerAll = () => ((isSlow = false), waiting.forEach((answer) => answer()));
  onTestFinished(answerAll);
  const start = (name: string, bytes: number, request: 'read' | 'write' = 'read') =>
    budget.during(name.split('/')[0], bytes, async (turn) => {
      tries.push(name);
      if (request === 'write') turn.beforeWrite();
      const reply = async () => isSlow && new Promise<void>((answer) => waiting.set(name, answer));
      await (request === 'write' ? reply() : turn.read(reply)).finally(() => waiting.delete(name));
      return name;
    });
  return { budget, start, tries, answerAll, waiting: () => [...waiting.keys()].sort() };
}

it('runs two large passes of a namespace at once, one of the largest, and any number of small ones', async () => {
  const { start, waiting } = slowServer();
  for (const index of [1, 2, 3])
    for (const [namespace, bytes] of Object.entries({ a: MEDIUM, b: LARGEST, c: 1e3 }))
      void start(`${namespace}/${index}`, bytes);
  await tick();
  expect(waiting()).toEqual(['a/1', 'a/2', 'b/1', 'c/1', 'c/2', 'c/3']);
});

it('bounds the passes of many namespaces over documents that are large only together', async () => {
  const { start, waiting } = slowServer();
  for (const namespace of 'abcd') for (let index = 0; index < 100; index++) void start(`${namespace}/${index}`, 4e5);
  await tick();
  expect(waiting()).toHaveLength(104);
});

it("has room for the largest pass while all of another namespace's are stuck in writes", async () => {
  const { budget, start, waiting } = slowServer();
  for (const bytes of [LARGEST, MEDIUM, 4e5])
    for (let index = 0; index < 60; index++) void start(`a/${bytes}/${index}`, bytes, 'write');
  await tick();
  expect(await budget.during('b', LARGEST, async () => waiting().length)).toBe(50);
});

it('gives back the place of a pass that fails', async () => {
  const budget = new MemoryBudget();
  for (let index = 0; index < 10; index++)
    await expect(budget.during('a', LARGEST, () => Promise.reject(new Error('No')))).rejects.toThrow('No');
});

it('ends a pass that turns out to be large, and runs it again in its turn', async () => {
  const { budget, start, answerAll } = slowServer();
  void start('a/1', LARGEST);
  const pass = vi.fn(async (turn: Turn) => turn.reserve({ where: 'spec', source: 'a template', bytes: 7e6 }));
  const second = budget.during('a', 0, pass);
  await sleep(100);
  expect(pass.mock.settledResults).toMatchObject([{ type: 'rejected' }]);
  answerAll();
  await second;
  expect(pass).toHaveBeenCalledTimes(2);
});

it('has slow passes give way to a newcomer, each only once, and holds no more than four of the largest', async () => {
  const { budget, start, tries, waiting, answerAll } = slowServer();
  const names = [...'abcdefgh'].flatMap((namespace) => [`${namespace}/1`, `${namespace}/2`]);
  const slow = names.map((name) => start(name, LARGEST));
  for (const namespace of ['x', 'y', 'z'])
    expect(await budget.during(namespace, LARGEST, async () => (await tick(), waiting().length))).toBeLessThan(4);
  await vi.waitUntil(() => new Set(tries).size === 8, SOON);
  expect(waiting().length).toBeLessThanOrEqual(4);

  answerAll();
  expect(await Promise.all(slow)).toEqual(names);
  for (const name of names) expect(tries.filter((each) => each === name).length).toBeLessThanOrEqual(2);
}, 30_000);

it('ends only as many as it must, the largest first, and none that has begun to write', async () => {
  const { budget, start, waiting } = slowServer();
  for (const name of ['a', 'b', 'c']) void start(name, MEDIUM);
  void start('writer', LARGEST, 'write');
  for (const name of ['older', 'younger']) void start(name, LARGEST);
  await sleep(1_100);
  const others = await budget.during('new', LARGEST, async () => (await tick(), waiting()));
  expect(others).toEqual(['a', 'b', 'c', 'writer', 'younger']);
});

it('lets a pass that was ended send nothing more', async () => {
  const [turn, send] = [new Turn(Infinity), vi.fn()];
  turn.end();
  await expect(turn.read(send)).rejects.toThrow('room in memory');
  expect(() => turn.beforeWrite()).toThrow('room in memory');
  expect(send).not.toHaveBeenCalled();
});

it('counts a source once for each field, however often the spec is rendered', () => {
  function use(fields: number) {
    const turn = new Turn(Infinity);
    for (let index = 0; index < 30; index++)
      turn.reserve({ where: `spec.variables[${index % fields}]`, source: 'Secret "s"', bytes: 1e6 });
  }
  use(8);
  expect(() => use(9)).toThrow('spec.variables[8]: with Secret "s", it would hold over 8 MB');
});
