import { expect, it, vi } from 'vitest';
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
