import { describe, expect, it, vi } from 'vitest';
import { lookForSaves, topics } from '../../src/octopus/index.js';
import { connect, failureOf } from './client.js';

const WAIT = { timeout: 30_000, interval: 10 };
const DAY_MS = 86_400_000;

it.each([-3, 3])('follows a log whose last event is months old, on a clock %s days from ours', async (days) => {
  const { octopus, server, heard } = await connect({ quirks: { clockSkewMs: -200 * DAY_MS } });
  octopus.person.post('environments', { Name: 'Old' });
  octopus.configure({ quirks: { clockSkewMs: days * DAY_MS } });
  server.follow(20);
  await server.feed.started;
  const { Id } = octopus.person.post('environments', { Name: 'New' });
  await vi.waitFor(() => expect(heard).toContain(topics.doc(Id)), WAIT);

  const starts = octopus.requests
    .filter(({ path }) => path.endsWith('/events'))
    .map(({ query }) => Date.parse(new URLSearchParams(query).get('from')));
  expect(Math.min(...starts)).toBeGreaterThan(Date.now() + (days - 2) * DAY_MS);
});

it('finds an author in a log so large that a search without a start times out', async () => {
  const { octopus, server } = await connect({ quirks: { largeAuditLog: true } });
  const { Id } = octopus.person.post('environments', { Name: 'New' });
  expect(() => octopus.person.get(`events?regardingAny=${Id}&take=1`)).toThrow('Timeout');
  expect(await server.lastOutsideChange([Id], 'urgent')).toMatchObject({ user: octopus.personUsername });
});

it('takes a log that times out for no outage, says why, and checks everything once it is back', async () => {
  const { octopus, server, heard } = await connect();
  const fault = octopus.injectFault({ path: /events/, status: 504, html: true, count: 1000 });
  const searches = [1, 2, 3, 4].map(() => failureOf(server.lastOutsideChange(['Feeds-1'], 'urgent')));
  await Promise.all(searches);
  expect([fault.hits, server.http.outage, heard]).toEqual([4, undefined, []]);

  server.follow(20);
  await vi.waitFor(() => expect(fault.hits).toBeGreaterThan(8), WAIT);
  expect(server.feed).toMatchObject({ state: 'failing', failure: expect.stringContaining('504') });
  expect(heard).toEqual([topics.health]);

  octopus.clearFaults();
  await vi.waitFor(() => expect(heard).toContain(topics.everything), WAIT);
});

it.each([
  ['a plain server', {}],
  ['a server with short pages', { maxTake: 7 }],
])('finds the save of a project behind many newer changes to its variables, on %s', async (_name, quirks) => {
  const { octopus, server, space } = await connect({ quirks: { eventsNameOwner: true, ...quirks } });
  const [[group], [lifecycle]] = await Promise.all([space.entries('projectgroups'), space.entries('lifecycles')]);
  const { Id, VariableSetId } = await space.create('projects', {
    Name: 'Shop',
    ProjectGroupId: group.Id,
    LifecycleId: lifecycle.Id,
  });
  const editVariables = () => {
    for (let index = 0; index < 40; index++)
      octopus.person.edit(
        `variables/${VariableSetId}`,
        (doc) => (doc.Variables = [{ Name: 'A', Value: `${index}`, Type: 'String', Scope: {} }]),
      );
  };
  const lastSave = () => lookForSaves(server.space(octopus.spaceId), [Id], {}, false).then(({ look }) => look.revision);
  editVariables();
  expect(await lastSave()).toBeUndefined();
  octopus.person.edit(`projects/${Id}`, (doc) => (doc.Description = 'Saved'));
  const save = await lastSave();
  editVariables();
  expect(octopus.person.get(`events/${save}`).RelatedDocumentIds).toEqual([Id]);
  expect(await lastSave()).toEqual(save);
});

describe('the change feed', () => {
  async function following() {
    const bench = await connect();
    const add = (Name) => bench.octopus.person.post('environments', { Name }).Id;
    add('First');
    bench.server.follow(20);
    await bench.server.feed.started;
    return { ...bench, add, hears: (topic) => vi.waitFor(() => expect(bench.heard).toContain(topic), WAIT) };
  }

  it.each([-3_600_000, -2 * DAY_MS, 3_600_000])('goes on hearing when the clock moves by %s ms', async (ms) => {
    const { octopus, add, hears } = await following();
    octopus.moveClock(ms);
    for (const name of ['Second', 'Third']) await hears(topics.doc(add(name)));
  });

  it('asks for a check of everything when a restore takes events away, though their ids come again', async () => {
    const { octopus, add, hears } = await following();
    const backup = octopus.backup();
    await hears(topics.doc(add('Lost')));
    octopus.restore(backup);
    octopus.moveClock(5);
    add('Later');
    await hears(topics.everything);
  });

  it('asks for a look at a save of ours that was taken back before any poll saw it, and at no other', async () => {
    const { octopus, server, space, heard, hears } = await following();
    // At once, while no poll is under way that could see the save.
    server.feed.pause();
    const kept = await space.create('environments', { Name: 'Kept' });
    const backup = octopus.backup();
    const lost = await space.create('environments', { Name: 'Lost' });
    octopus.restore(backup);
    server.feed.resume();
    await hears(topics.doc(lost.Id));
    expect(heard).not.toContain(topics.doc(kept.Id));
    expect(heard).not.toContain(topics.everything);
  });

  it('notices that another server answers', async () => {
    const { octopus, server, add, hears } = await following();
    const before = await server.installationDigest();
    octopus.replaceServer();
    octopus.moveClock(5);
    add('First');
    await hears(topics.everything);
    expect(await server.installationDigest()).not.toBe(before);
  });
});
