import { describe, expect, it, vi } from 'vitest';
import { Directory } from '../../src/octopus/names/directory.js';
import { topics } from '../../src/octopus/feed/topics.js';

it('applies and announces a change that it hears of while a list is under way', async () => {
  const docs = Array.from({ length: 200 }, (_, index) => ({ Id: `Projects-${index}`, Name: `Old ${index}` }));
  const heard = [];
  let reply = Promise.resolve();
  const load = vi.fn(async (_priority, visit) => {
    const listed = [...docs];
    await reply;
    visit(listed);
  });
  const readOne = async (id) => docs.find(({ Id }) => Id === id);
  const directory = new Directory('projects', load, (topic) => heard.push(topic), readOne);
  await directory.entries('arrival', Infinity);
  directory.invalidate();

  let answer;
  reply = new Promise((resolve) => (answer = resolve));
  const first = directory.entries('arrival', Infinity);
  await vi.waitFor(() => expect(load).toHaveBeenCalledTimes(2));
  docs.push({ Id: 'Projects-900', Name: 'New' });
  await directory.changed(['Projects-900']);
  const second = directory.entries('urgent', Infinity);
  answer();
  expect((await second).has('Projects-900')).toBe(true);
  expect(heard).toContain(topics.name('projects', 'New'));
  await first;
});

it('hurries a list when an edit comes to wait for it', async () => {
  const directory = new Directory(
    'projects',
    (_priority, visit, hurry) => hurry.then(() => visit([{ Id: 'Projects-1' }])),
    () => {},
  );
  const lists = ['arrival', 'urgent'].map((priority) => directory.entries(priority, Infinity));
  expect((await Promise.all(lists)).map(({ size }) => size)).toEqual([1, 1]);
});

describe('a reply that arrives late', () => {
  const [old, newer] = ['Old', 'Newer'].map((Name) => ({ Id: 'Projects-1', Name }));
  const kind = { provesAbsence: true };

  async function slowRead(reply) {
    const server = { doc: old };
    const directory = new Directory('projects', async (_priority, visit) => visit([server.doc]), vi.fn());
    await directory.entries('urgent', Infinity);
    let answer;
    const read = directory.read(old.Id, () => new Promise((resolve) => (answer = () => resolve(reply))), kind);
    server.doc = newer;
    const name = async () => (await directory.entries('urgent', Infinity)).get(old.Id)?.Name;
    return { directory, name, arrive: () => (answer(), read) };
  }

  describe.each([old, undefined])('with %j', (reply) => {
    it.each([
      ['a write', (directory) => directory.note(old.Id, newer)],
      ['a later read', (directory) => directory.read(old.Id, async () => newer, kind)],
      ['a later list', (directory) => directory.entries('urgent', 0)],
    ])('does not undo what %s has shown', async (_name, overtake) => {
      const { directory, name, arrive } = await slowRead(reply);
      await overtake(directory);
      expect(await arrive()).toBe(reply);
      expect(await name()).toBe('Newer');
    });
  });

  it('does not count as recent once the change feed has told of an edit', async () => {
    const directory = new Directory('projects', vi.fn(), vi.fn());
    await directory.read(old.Id, async () => (directory.expire([old.Id]), old), kind);
    expect(directory.recent(old.Id, Infinity)).toBeUndefined();
    await directory.read(old.Id, async () => newer, kind);
    expect(directory.recent(old.Id, Infinity)?.Name).toBe('Newer');
  });

  it('is recorded while a later read has yet to answer', async () => {
    const { directory, name, arrive } = await slowRead(newer);
    void directory.read(old.Id, () => new Promise(() => {}), kind);
    await arrive();
    expect(await name()).toBe('Newer');
  });
});
