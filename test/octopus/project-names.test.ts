import { expect, it, vi } from 'vitest';
import { topics } from '../../src/octopus/index.js';
import { connect } from './client.js';

const WAIT = { timeout: 30_000, interval: 20 };

/** A client that has looked once for a project of its own, as before it creates one. */
async function afterOneLookup(count) {
  const { octopus, server, space, heard } = await connect();
  const [[group], [lifecycle]] = await Promise.all([space.entries('projectgroups'), space.entries('lifecycles')]);
  const add = (Name) =>
    octopus.person.post('projects', { Name, ProjectGroupId: group.Id, LifecycleId: lifecycle.Id }).Id;
  const ids = Array.from({ length: count }, (_, index) => add(`Old ${index}`));
  server.follow(50);
  await server.feed.started;
  const named = async (name) => (await space.entries('projects', undefined, { name, owner: 'x' })).map(({ Id }) => Id);
  await named('Ours');
  octopus.resetRequests();
  return {
    ...{ octopus, space, heard, ids, add, named },
    rename: (id, Name) => octopus.person.edit(`projects/${id}`, (doc) => (doc.Name = Name)),
    hearOf: (id) => vi.waitFor(() => expect(heard).toContain(topics.doc(id)), WAIT),
    reads: () => octopus.requests.filter(({ path }) => path.includes('/projects')).map(({ query }) => query),
  };
}

it.each([3, 120])("reads others' changes to %i projects only when a name is next looked for", async (count) => {
  const { ids, add, rename, named, hearOf, reads } = await afterOneLookup(count);
  const id = add('New');
  rename(ids[0], 'Renamed');
  await hearOf(ids[0]);
  expect(reads()).toEqual([]);
  expect(await Promise.all(['New', 'Renamed', 'Old 0'].map(named))).toEqual([[id], [ids[0]], []]);
  expect(reads().map((query) => query.includes('ids='))).toEqual([count > 100]);
});

it('lists the projects again after many changes, after a deletion, and after a read that failed', async () => {
  const { octopus, ids, add, rename, named, hearOf } = await afterOneLookup(120);
  const many = Array.from({ length: 30 }, (_, index) => add(`New ${index}`));
  await hearOf(many.at(-1));
  expect([await named('New 0'), await named('New 29')]).toEqual([[many[0]], [many[29]]]);

  octopus.person.delete(`projects/${ids[0]}`);
  await hearOf(ids[0]);
  expect(await named('Old 0')).toEqual([]);

  rename(ids[1], 'Renamed');
  await hearOf(ids[1]);
  octopus.injectFault({ path: /projects$/, status: 403, count: 2 });
  await expect(named('Renamed')).rejects.toThrow();
  expect(await named('Renamed')).toEqual([ids[1]]);
});

it('gives a changed project as it is now, and reads it once', async () => {
  const { space, ids, rename, hearOf, reads } = await afterOneLookup(120);
  rename(ids[0], 'Renamed');
  await hearOf(ids[0]);
  for (let time = 0; time < 2; time++) expect((await space.project(ids[0])).Name).toBe('Renamed');
  expect((await space.project(ids[1])).Name).toBe('Old 1');
  expect(reads()).toHaveLength(1);
});

it('announces the names that came before it was followed, and those that come after', async () => {
  const { space, heard, add, hearOf } = await afterOneLookup(3);
  await hearOf(add('Before'));
  space.follow('projects');
  await vi.waitFor(() => expect(heard).toContain(topics.name('projects', 'Before')), WAIT);
  add('After');
  await vi.waitFor(() => expect(heard).toContain(topics.name('projects', 'After')), WAIT);
});

it("forgets a deleted project's steps", async () => {
  const { octopus, space, ids } = await afterOneLookup(1);
  const processId = octopus.person.get(`projects/${ids[0]}`).DeploymentProcessId;
  await space.read('deploymentprocesses', processId);
  const held = () => (space as any).cache.outlines.get(processId, Infinity);
  expect(held()).toEqual([]);
  await space.delete('projects', ids[0]);
  expect(held()).toBeUndefined();
});
