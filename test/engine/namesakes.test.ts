/** A name does not come to mean another object by somebody else's doing. */
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { resolveSpace } from '../../src/placement/space.js';
import { clientOf } from '../octopus/client.js';
import * as m from '../support/manifests.js';
import { workbench } from '../support/workbench.js';

const TEAM = 'Release approvers';
const DAY_MS = 86_400_000;

const approval = (team) => ({
  name: 'Approve',
  actionType: 'Octopus.Manual',
  properties: { 'Octopus.Action.Manual.Instructions': 'Go?', 'Octopus.Action.Manual.ResponsibleTeamIds': team },
});
const deploy = (feed) => m.packageStep('Deploy', { packages: [{ packageId: 'Shop.Web', feed }] });
const using = (step) => m.deploymentProcess('shop', [step]);

async function bench(options = {}) {
  const made = await workbench(options);
  const { person } = made;
  const addFeed = (Name) => person.post('feeds', { Name, FeedType: 'NuGet', FeedUri: 'https://example.com' });
  const [{ id }] = await made.apply(m.project('shop'));
  return {
    ...made,
    addFeed,
    feed: addFeed('Company packages'),
    system: person.post('/api/teams', { Name: TEAM, SpaceId: null }),
    addTeam: () => person.post('teams', { Name: TEAM, SpaceId: made.octopus.spaceId }),
    stored: () => JSON.stringify(person.get(`projects/${id}/deploymentprocesses`).Steps),
  };
}

const refusal = (text) => ({ problem: { message: expect.stringContaining(text) }, writes: [] });

describe.each([true, false])('with status: %s', (hasStatus) => {
  it("does not hand an approval to a space's new team of the same name", async () => {
    const { apply, sync, bindings, addTeam, stored, view } = await bench();
    await apply(using(approval(TEAM)));
    const local = addTeam();
    if (!hasStatus) bindings.delete('DeploymentProcess default/shop');
    expect(await sync(using(approval(TEAM)))).toMatchObject(refusal(`(write "global/${TEAM}") or`));
    expect((await apply(using(approval(`global/${TEAM}`))))[0].writes).toEqual([]);
    await apply(using(approval(`space/${TEAM}`)));
    expect(stored()).toContain(`"${local.Id}"`);
    expect(JSON.stringify(await view(using(approval(''))))).toContain(`space/${TEAM}`);
  });

  it.each([
    ['a field', deploy],
    ['a text', (feed) => m.scriptStep('Run', { properties: { Source: `from\n$(octopus.feed:${feed})` } })],
  ])('does not take a new feed that is named like the slug in %s', async (_, step) => {
    const { apply, sync, bindings, addFeed } = await bench();
    await apply(using(step('company-packages')));
    addFeed('company-packages');
    if (!hasStatus) bindings.delete('DeploymentProcess default/shop');
    expect(await sync(using(step('company-packages')))).toMatchObject(refusal('fits more than one feed'));
  });

  it.each([
    ['the audit log shows', { slugFollowsRename: true }, 0],
    ['only its slug shows', {}, 40 * DAY_MS],
  ])('does not follow a name that a person passed on, as %s', async (_, quirks, later) => {
    const { apply, sync, person, octopus, bindings, addFeed, feed, stored } = await bench({ quirks });
    await apply(using(deploy(feed.Name)));
    person.edit(`feeds/${feed.Id}`, (doc) => (doc.Name = 'Old'));
    const heir = addFeed(feed.Name);
    octopus.moveClock(later);
    if (!hasStatus) bindings.delete('DeploymentProcess default/shop');
    expect(await sync(using(deploy(feed.Name)))).toMatchObject(refusal('has passed to another feed'));
    await apply(using(deploy(heir.Id)));
    expect(stored()).toContain(`"${heir.Id}"`);
  });
});

it('refuses a name that fits two from the start, and keeps what an earlier release made of it', async () => {
  const { apply, sync, addFeed, view } = await bench();
  const { Slug } = addFeed('company-packages');
  expect(await sync(using(deploy('company-packages')))).toMatchObject(refusal(`(write "${Slug}")`));
  await apply(using(deploy(Slug)));
  expect((await view(using(deploy(Slug)))).steps[0].packages[0].feed).toBe(Slug);
  const [kept] = await apply(using(deploy('company-packages')));
  expect(kept).toMatchObject({ writes: [], warnings: [expect.stringContaining('also fits')] });
});

it('follows a name that its own manifests pass on, and undoes a change of the reference itself', async () => {
  const { apply, person, stored, idOf } = await bench();
  const step = m.scriptStep('Run', { environments: ['Live'] });
  const [old] = await apply(m.environment('Live'), using(step));
  const [, { id }] = await apply(
    m.environment('Live', { name: 'Old' }),
    m.environment('Next', { name: 'Live' }),
    using(step),
  );
  expect(stored()).toContain(`"${id}"`);
  const route = `projects/${idOf(m.project('shop'))}/deploymentprocesses`;
  person.edit(route, (doc) => (doc.Steps[0].Actions[0].Environments = [old.id]));
  expect((await apply(using(step)))[0].action).toBe('corrected');
});

describe('a space that has resolved', () => {
  async function spaces() {
    const { octopus, person } = await workbench();
    const add = (Name) => person.post('/api/spaces', { Name, SpaceManagersTeams: ['teams-administrators'] }).Id;
    const resolve = (wanted, lastId?) =>
      resolveSpace(clientOf(octopus).server.space(''), wanted, lastId).then(
        (space) => space?.Id,
        (error) => error.message,
      );
    return { octopus, person, add, resolve, retail: add('Retail') };
  }

  it('stays when another is named like its slug, which is otherwise an error', async () => {
    const { person, add, resolve, retail } = await spaces();
    person.edit(`/api/spaces/${retail}`, (doc) => (doc.Name = 'Shops'));
    add('retail');
    expect(await resolve('retail', retail)).toBe(retail);
    expect(await resolve('retail')).toContain('fits both');
  });

  it('does not follow its name to another', async () => {
    const { person, add, resolve, retail } = await spaces();
    person.edit(`/api/spaces/${retail}`, (doc) => (doc.Name = 'Old'));
    add('Retail');
    expect(await resolve('Retail', retail)).toContain('which was renamed');
  });

  it('is found by its name when a restore has given its id to another', async () => {
    const { octopus, add, resolve } = await spaces();
    const backup = octopus.backup();
    const lost = add('Finance');
    octopus.restore(backup);
    expect(await resolve(undefined, lost)).toContain('gone or hidden');
    expect(add('Other')).toBe(lost);
    const again = add('Finance');
    expect(await resolve('Finance', lost)).toBe(again);
  });
});

it('refuses a new scope whose name fits two environments', async () => {
  const { apply, sync, person } = await bench();
  const scoped = (...environments) => m.variableSet('shop', [{ name: 'Url', value: 'a', scope: { environments } }]);
  person.post('environments', { Name: 'Live', Slug: 'production' });
  await apply(scoped('Live'));
  person.post('environments', { Name: 'Test', Slug: 'staging' });
  person.post('environments', { Name: 'staging', Slug: 'other' });
  expect(await sync(scoped('Live', 'staging'))).toMatchObject(refusal('fits more than one environment'));
});

it('does not hand an approval to a namesake that appears during a write', async () => {
  const { apply, sync, octopus, addTeam, stored, system } = await bench();
  await apply(using(approval(TEAM)));
  const now = performance.now.bind(performance);
  function before() {
    addTeam();
    // The cached names are then too old to use.
    const clock = vi.spyOn(performance, 'now').mockImplementation(() => now() + 60_000);
    restore = () => clock.mockRestore();
  }
  let restore = () => {};
  onTestFinished(() => restore());
  octopus.injectFault({ method: 'PUT', before });
  const { problem } = await sync(using({ ...approval(TEAM), notes: 'Edited' }));
  expect(stored()).toContain(`"${system.Id}"`);
  expect(problem.message).toContain('fits more than one team');
});
