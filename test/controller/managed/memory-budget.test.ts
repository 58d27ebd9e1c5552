import { setImmediate as tick } from 'node:timers/promises';
import { expect, it, vi } from 'vitest';
import { MemoryBudget } from '../../../src/controller/managed/memory-budget.js';

it('runs two large passes at once, and any number of small ones beside them', async () => {
  const budget = new MemoryBudget();
  const running = new Map<string, (failure?: Error) => void>();
  const start = (name: string, bytes: number) =>
    budget
      .during('a', async (reserve) => {
        await reserve({ where: 'spec', source: 'a template', bytes });
        await new Promise((resolve, reject) =>
          running.set(name, (failure) => (failure ? reject(failure) : resolve(0))),
        );
      })
      .catch(() => {});
  for (const name of ['first', 'second', 'third']) void start(name, 1e6);
  void start('small', 1e3);
  await tick();
  expect([...running.keys()].sort()).toEqual(['first', 'second', 'small']);

  running.get('first')(new Error('A failure gives its turn back too'));
  await tick();
  expect([...running.keys()]).toContain('third');
});

it('runs one very large pass at a time', async () => {
  const budget = new MemoryBudget();
  let [running, most] = [0, 0];
  const pass = () =>
    budget.during('a', async (reserve) => {
      await reserve({ where: 'spec', source: 'a template', bytes: 7e6 });
      most = Math.max(most, ++running);
      await tick();
      running--;
    });
  await Promise.all([pass(), pass(), pass()]);
  expect(most).toBe(1);
});

it('counts a source once for each field, however often the spec is rendered', async () => {
  const use = (fields: number) =>
    new MemoryBudget().during('a', async (reserve) => {
      for (let index = 0; index < 30; index++)
        await reserve({ where: `spec.variables[${index % fields}]`, source: 'Secret "s"', bytes: 1e6 });
    });
  await use(8);
  await expect(use(9)).rejects.toThrow('spec.variables[8]: with Secret "s", it would hold over 8 MB');
});

function hanging(bytes: number, namespaces: string[], hasRoom = () => true): string[] {
  const budget = new MemoryBudget(hasRoom);
  const started: string[] = [];
  for (const namespace of namespaces)
    void budget.during(namespace, async (reserve) => {
      await reserve({ where: 'spec', source: 'a template', bytes });
      started.push(namespace);
      await new Promise(() => {});
    });
  return started;
}

it.each([
  [1e6, ['a', 'a', 'b', 'b']],
  [7e6, ['a', 'b']],
])("starts a pass over %d bytes at once while another namespace's hang", async (bytes, expected) => {
  const started = hanging(bytes, ['a', 'a', 'a', 'a', 'b', 'b']);
  await tick();
  expect(started).toEqual(expected);
});

it('spreads out the large passes of many namespaces, and waits for those that hang only while memory is short', async () => {
  const hasRoom = vi.fn(() => false);
  const started = hanging(7e6, ['a', 'b', 'c'], hasRoom);
  await vi.waitUntil(() => hasRoom.mock.calls.length > 6, { timeout: 20_000 });
  expect(started).toEqual(['a', 'b']);
  hasRoom.mockReturnValue(true);
  await expect.poll(() => started, { timeout: 20_000 }).toEqual(['a', 'b', 'c']);
});
