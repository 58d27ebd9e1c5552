/** A name does not come to mean another object by somebody else's doing. */
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { resolveSpace } from '../../src/placement/space.js';
import { addProject, restStep, setSteps } from '../cli/estate.js';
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

describe.each([true, false])('a name within another object, with status: %s', (hasStatus) => {
  const password = (scope, name = 'Password') => ({ name, valueFrom: m.fromSecret('db', 'key'), scope });
  const scoped = (scope) => m.variableSet('shop', [password(scope)]);
  const tenantTags = ['Tier/Gold'];

  async function tiers() {
    const made = await bench();
    const set = made.person.post('tagsets', { Name: 'Tier', Tags: [{ Name: 'Gold' }, { Name: 'Free' }] });
    const rename = (...names) =>
      made.person.edit(`tagsets/${set.Id}`, ({ Tags }) => names.forEach((name, at) => (Tags[at].Name = name)));
    made.put(m.secret('db', { key: 'ours' }));
    const again = (manifest) => made.sync(manifest, hasStatus ? {} : { id: undefined, memory: undefined });
    return { ...made, set, rename, again };
  }

  it.each([
    ['a scope', (tenantTags) => scoped({ tenantTags })],
    ['a step', (tenantTags) => using(m.scriptStep('Run', { tenantTags }))],
    ['a tenant', (tags) => m.manifest('OctopusTenant', 'acme', { tags })],
  ])('does not follow the name of a tag in %s', async (_, naming) => {
    const { apply, again, rename, set } = await tiers();
    await apply(naming(tenantTags));
    rename('Platinum');
    rename('Platinum', 'Gold');
    const choice = `"Tier/Platinum" (write "Tier/Platinum") or "Tier/Gold" (write "${set.Tags[1].Id}")`;
    expect(await again(naming(tenantTags))).toMatchObject(refusal(`another tag. Say which you mean: ${choice}`));
    expect((await apply(naming([set.Tags[1].Id])))[0].writes).toHaveLength(1);
    expect((await apply(naming(tenantTags)))[0].writes).toEqual([]);
  });

  it('does not follow a tag set that has taken the name of another', async () => {
    const { apply, again, person, set } = await tiers();
    await apply(scoped({ tenantTags }));
    person.edit(`tagsets/${set.Id}`, (doc) => (doc.Name = 'Old'));
    person.post('tagsets', { Name: 'Tier', Tags: [{ Name: 'Gold' }] });
    expect(await again(scoped({ tenantTags }))).toMatchObject(refusal('has passed to another tag'));
  });

  it('does not let two secrets trade their tags', async () => {
    const { apply, again, rename } = await tiers();
    const both = m.variableSet('shop', [password({ tenantTags }), password({ tenantTags: ['Tier/Free'] }, 'Other')]);
    await apply(both);
    rename('Free', 'Gold');
    expect(await again(both)).toMatchObject(refusal('has passed to another tag'));
  });

  it('takes an edit from one tag to another, and a name that its own manifests pass on', async () => {
    const { apply, again } = await tiers();
    const sizes = (...tags) => m.manifest('OctopusTagSet', 'size', { name: 'Size', tags });
    await apply(sizes({ name: 'Big' }), scoped({ tenantTags }));
    const big = scoped({ tenantTags: ['Size/Big'] });
    expect(await again(big)).toMatchObject({ problem: undefined, wrote: true });
    await apply(sizes({ name: 'Huge', renamedFrom: 'Big' }));
    await apply(sizes({ name: 'Huge' }, { name: 'Big' }));
    expect(await again(big)).toMatchObject({ problem: undefined, wrote: true });
  });

  it('does not follow the name of a step in a scope', async () => {
    const { apply, again, person, idOf } = await tiers();
    await apply(using(m.scriptStep('Migrate')), scoped({ steps: ['Migrate'] }));
    const route = `projects/${idOf(m.project('shop'))}/deploymentprocesses`;
    person.edit(route, ({ Steps }) => {
      Steps.push(restStep('Migrate'));
      for (const each of [Steps[0], Steps[0].Actions[0]]) Object.assign(each, { Name: 'Old', Slug: 'old' });
    });
    expect(await again(scoped({ steps: ['Migrate'] }))).toMatchObject(refusal('has passed to another step'));
    const { Id } = person.get(route).Steps[1].Actions[0];
    expect(await again(scoped({ steps: [Id] }))).toMatchObject({ problem: undefined, wrote: true });
  });

  if (!hasStatus) return;

  it('does not follow the name of a tag when the audit log has forgotten', async () => {
    const { apply, again, rename, octopus } = await tiers();
    await apply(scoped({ tenantTags }));
    rename('Platinum', 'Gold');
    octopus.moveClock(40 * DAY_MS);
    expect(await again(scoped({ tenantTags }))).toMatchObject(refusal('has passed to another tag'));
  });
});

describe.each([true, false])('the name of a template, with status: %s', (hasStatus) => {
  it("does not take a tenant's secret to another", async () => {
    const { apply, sync, person, put, idOf } = await bench();
    const template = { Name: 'Key', DisplaySettings: { 'Octopus.ControlType': 'Sensitive' } };
    const [shop] = [m.project('shop', { tenantedDeploymentMode: 'Tenanted' })];
    await apply(shop, m.environment('Live'));
    person.edit(`projects/${idOf(shop)}`, (doc) => doc.Templates.push(template));
    put(m.secret('db', { key: 'ours' }));
    const scope = { environments: ['Live'] };
    const giving = (name) =>
      m.manifest('OctopusTenant', 'acme', {
        projects: [{ name: 'shop', ...scope }],
        projectVariables: [{ project: 'shop', name, valueFrom: m.fromSecret('db', 'key'), scope }],
      });
    await apply(giving('Key'));
    person.edit(`projects/${idOf(shop)}`, ({ Templates }) => {
      Templates[0].Name = 'Old';
      Templates.push(template);
    });
    const lost = hasStatus ? {} : { id: undefined, memory: undefined };
    expect(await sync(giving('Key'), lost)).toMatchObject(refusal('has passed to another template'));
    const { Id } = person.get(`projects/${idOf(shop)}`).Templates[1];
    await apply(giving(Id));
    expect(await sync(giving('Key'))).toMatchObject({ problem: undefined, changes: [] });
  });
});

describe.each([true, false])('a template project, with status: %s', (hasStatus) => {
  const heir = (project) => m.deploymentProcess('shop', undefined, { inheritFrom: { project } });

  async function inherited() {
    const made = await bench();
    function addTemplate(step) {
      const project = addProject(made.octopus, 'Tpl');
      setSteps(made.octopus, project, [restStep(step)]);
      return project;
    }
    const first = addTemplate('Ours');
    await made.apply(heir('Tpl'));
    const again = (manifest) => made.sync(manifest, hasStatus ? {} : { id: undefined, memory: undefined });
    return { ...made, first, addTemplate, again };
  }

  it('is not replaced by one that took its name, until the manifest says so', async () => {
    const { again, person, octopus, first, addTemplate, stored } = await inherited();
    person.edit(`projects/${first.Id}`, (doc) => Object.assign(doc, { Name: 'Old', Slug: 'old' }));
    const second = addTemplate('Stranger');
    const choice = `"Old" (write "Old") or "Tpl" (write "${second.Id}")`;
    expect(await again(heir('Tpl'))).toMatchObject(refusal(`passed to another project. Say which you mean: ${choice}`));
    octopus.moveClock(1_000);
    await again(heir(second.Id));
    setSteps(octopus, second, [restStep('Later')]);
    await again(heir('Tpl'));
    expect(stored()).toContain('Later');
  });

  it('may be made again after its deletion', async () => {
    const { again, person, first, addTemplate, stored } = await inherited();
    person.delete(`projects/${first.Id}`);
    addTemplate('Again');
    await again(heir('Tpl'));
    expect(stored()).toContain('Again');
  });

  it('costs no search of the audit log at rest', async () => {
    const { again, octopus } = await inherited();
    octopus.resetRequests();
    await again(heir('Tpl'));
    expect(octopus.requests.filter(({ path }) => path === '/api/events')).toEqual([]);
  });
});
