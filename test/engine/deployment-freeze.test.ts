import { describe, expect, it } from 'vitest';
import { parseSpec } from '../../src/api/validate.js';
import { OctopusDeploymentFreeze } from '../../src/api/deployment-freeze.js';
import { environment, manifest, project } from '../support/manifests.js';
import { workbench } from '../support/workbench.js';

const times = { start: '2030-12-24T00:00:00+10:00', end: '2030-12-27T00:00:00+10:00' };
const window = { Start: times.start, End: times.end };
const live = (name, more = {}) => ({ name, environments: ['Live'], ...more });
const freeze = (spec = {}, name = 'holidays') => manifest('OctopusDeploymentFreeze', name, { ...times, ...spec });
const ofShop = (spec = {}) => freeze({ projects: [live('shop')], ...spec });
const synced = (outcome) => (expect(outcome.problem?.message).toBeUndefined(), outcome);
const ROUTE = '/api/deploymentfreezes';

async function twoSpaces(options = {}) {
  const bench = await workbench(options);
  const { person } = bench;
  const [{ id: environmentId }, { id: shop }] = await bench.apply(environment('Live'), project('shop'));
  const other = person.post('/api/spaces', { Name: 'Bank', SpaceManagersTeams: ['teams-administrators'] }).Id;
  const first = (collection) => person.get(`/api/${other}/${collection}`).Items[0].Id;
  const add = (collection, doc) => person.post(`/api/${other}/${collection}`, doc).Id;
  const vault = add('projects', {
    Name: 'vault',
    ProjectGroupId: first('projectgroups'),
    LifecycleId: first('lifecycles'),
  });
  const theirs = {
    project: vault,
    environment: add('environments', { Name: 'Live' }),
    tenant: add('tenants', { Name: 'north' }),
  };
  const all = () => person.get(`${ROUTE}?skip=0&take=5`).DeploymentFreezes;
  return { ...bench, all, shop, theirs, ours: { [shop]: [environmentId] }, vault: { [vault]: [theirs.environment] } };
}

describe('times', () => {
  it('compare as instants, and a recurrence keeps the offset that it was made with', async () => {
    const { sync, all, person } = await twoSpaces();
    const recurrence = { frequency: 'Daily', until: '2031-01-01T00:00:00-05:00' };
    const { id } = synced(await sync(ofShop({ recurrence })));
    const respelt = { start: '2030-12-23T14:00:00Z', end: '2030-12-26T09:00:00.000-05:00' };
    const again = await sync(ofShop({ ...respelt, recurrence: { ...recurrence, until: '2031-01-01T05:00:00Z' } }));
    expect(synced(again).writes).toEqual([]);
    expect(all()[0].RecurringSchedule.UserUtcOffsetInMinutes).toBe(600);

    person.edit(`${ROUTE}/${id}`, (doc) => (doc.End = '2030-12-27T00:00:00Z'));
    expect(
      (
        await sync(
          ofShop({ driftPolicy: 'Report', ...respelt, recurrence: { ...recurrence, until: '2031-01-01T05:00:00Z' } }),
        )
      ).drift,
    ).toEqual([{ path: 'end', desired: '2030-12-26T14:00:00Z', actual: '2030-12-27T00:00:00Z' }]);
  });

  it('take every form of recurrence there and back', async () => {
    const { sync, view, all } = await twoSpaces();
    for (const [recurrence, held] of [
      [
        { frequency: 'Weekly', daysOfWeek: ['Monday', 'Sunday'], every: 2 },
        { DaysOfWeek: ['Sunday', 'Monday'], Unit: 2 },
      ],
      [
        { frequency: 'Monthly', dateOfMonth: 'L', occurrences: 4 },
        { MonthlyScheduleType: 'DateOfMonth', DaysOfWeek: [], Unit: 1 },
      ],
      [
        { frequency: 'Monthly', dayOfWeek: 'Friday', dayNumberOfMonth: 'L' },
        { MonthlyScheduleType: 'DayOfMonth', EndType: 'Never' },
      ],
      [
        { frequency: 'Annually', until: '2040-01-01T00:00:00Z' },
        { MonthlyScheduleType: null, EndType: 'OnDate' },
      ],
    ]) {
      const declared = ofShop({ recurrence: { ...recurrence, utcOffsetMinutes: -210 } });
      expect(synced(await sync(declared)).unsettled).toEqual([]);
      expect(all()[0].RecurringSchedule).toMatchObject({ ...held, UserUtcOffsetInMinutes: -210 });
      expect((await view(declared)).recurrence).toEqual(declared.spec.recurrence);
    }
    synced(await sync(ofShop({ resetOmitted: true })));
    expect(all()[0].RecurringSchedule).toBeNull();
  });
});

it.each([
  [{ start: '2030-12-24T00:00:00' }, 'with its offset'],
  [{ start: '2030-02-30T00:00:00Z' }, 'with its offset'],
  [{ end: '2030-12-23T14:00:00Z' }, 'end must be after start'],
  [{ recurrence: { frequency: 'Weekly' } }, 'set daysOfWeek'],
  [{ recurrence: { frequency: 'Daily', dateOfMonth: '1' } }, 'frequency Monthly'],
  [{ recurrence: { every: 2 } }, 'set frequency'],
  [{ environments: ['Live'] }, 'with projectRef'],
  [{ projectRef: { name: 'shop' }, systemWide: true }, 'with projectRef'],
  [{ tenants: [live('north')] }, 'the project of each'],
  [{ projects: [live('vault', { space: 'Bank' })] }, 'only its own space'],
  [{ tenants: [live('north', { project: 'vault', space: 'Bank' })] }, 'only its own space'],
])('refuses %j', (spec, message) => {
  expect(parseSpec(OctopusDeploymentFreeze, { ...times, ...spec }).error?.message).toContain(message);
});

describe('a freeze that is not systemWide', () => {
  it("cannot name another space's project, by name, id or reference", async () => {
    const { sync, theirs, all } = await twoSpaces();
    for (const name of ['vault', theirs.project, '$(octopus.project:vault)', `$(octopus.project:${theirs.project})`]) {
      for (const scope of [{ projects: [live(name)] }, { tenants: [live(theirs.tenant, { project: name })] }])
        expect(await sync(freeze(scope))).toMatchObject({ problem: { reason: 'DependencyNotReady' }, writes: [] });
    }
    expect(all()).toEqual([]);
  });

  it('cannot adopt, observe, delete or refer to one that reaches another space, or none', async () => {
    const { sync, release, person, all, ours, vault, theirs } = await twoSpaces();
    const row = { TenantId: theirs.tenant, ProjectId: theirs.project, EnvironmentId: theirs.environment };
    for (const scope of [
      { ProjectEnvironmentScope: vault },
      { ProjectEnvironmentScope: { ...ours, ...vault } },
      { ProjectEnvironmentScope: ours, TenantProjectEnvironmentScope: [row] },
      { OwnerId: theirs.project },
      {},
    ]) {
      const { Id } = person.post(ROUTE, { Name: 'Audit', Description: 'Of the bank', ...window, ...scope });
      const before = all();
      for (const name of ['Audit', Id]) {
        const observed = await sync(ofShop({ name, observeOnly: true }));
        expect([observed.id, observed.action]).toEqual([undefined, 'created']);
        const referring = await sync(environment('Test', { description: `$(octopus.deploymentFreeze:${name})` }));
        expect(referring.problem.message).toContain(`Waiting for deployment freeze "${name}"`);
      }
      const taker = ofShop({ name: 'Audit', adopt: true, deletionPolicy: 'Delete' });
      expect((await sync(taker)).id).not.toBe(Id);
      await release(taker);
      expect(all()).toEqual(before);
      person.delete(`${ROUTE}/${Id}`);
    }
  });

  it('leaves its own alone once someone has widened it, with or without status', async () => {
    const { sync, release, person, all, vault, bindings } = await twoSpaces();
    const { id } = synced(await sync(ofShop()));
    person.edit(`${ROUTE}/${id}`, (doc) => Object.assign(doc.ProjectEnvironmentScope, vault));
    const before = all();
    for (const forget of [false, true]) {
      if (forget) bindings.delete('OctopusDeploymentFreeze default/holidays');
      for (const policy of [{}, { observeOnly: true }, { allowDestructive: true }]) {
        const outcome = await sync(ofShop(policy));
        expect(outcome).toMatchObject({ problem: { reason: 'NotAllowed' }, writes: [], drift: [], changes: [] });
        expect(outcome.problem.message).not.toMatch(/vault|Bank|Projects-/);
      }
      for (const deletionPolicy of ['Delete', 'Retain'])
        await expect(release(ofShop({ deletionPolicy }))).rejects.toMatchObject({ reason: 'NotAllowed' });
    }
    expect(all()).toEqual(before);
    expect(synced(await sync(ofShop({ systemWide: true }))).changes).toMatchObject([{ path: 'projects[Bank/vault]' }]);
  });

  it.for([false, true])('outlives a project of its own (ids are kept: %s)', async (freezesKeepDeletedIds) => {
    const { apply, sync, release, person, all, ours } = await twoSpaces({ quirks: { freezesKeepDeletedIds } });
    const [{ id }] = await apply(project('till'), freeze({ projects: [live('shop'), live('till')] }));
    person.delete(`projects/${id}`);
    synced(await sync(ofShop()));
    expect(all()[0].ProjectEnvironmentScope).toEqual(ours);
    person.delete(`projects/${Object.keys(ours)[0]}`);
    expect([await release(ofShop({ deletionPolicy: 'Delete' })), all()]).toEqual(['deleted', []]);
  });
});

it('freezes tenants of one project, and of several spaces', async () => {
  const { apply, view, all, theirs, shop, ours, vault } = await twoSpaces();
  const own = freeze({ projectRef: { name: 'shop' }, tenants: [live('south')] }, 'own');
  const tenants = [live('north', { project: 'vault', space: 'Bank' })];
  const wide = freeze({ systemWide: true, projects: [live('shop'), live('vault', { space: 'Bank' })], tenants });
  const [{ id }] = await apply(manifest('OctopusTenant', 'south'), own, wide);
  expect(all()).toMatchObject([
    {
      ProjectEnvironmentScope: { ...ours, ...vault },
      TenantProjectEnvironmentScope: [{ TenantId: theirs.tenant, EnvironmentId: theirs.environment }],
    },
    { OwnerId: shop, TenantProjectEnvironmentScope: [{ TenantId: id, ProjectId: shop }] },
  ]);
  expect([(await view(own)).tenants, (await view(wide)).tenants]).toEqual([[live('south')], tenants]);
});

it('refuses a parent environment in each form', async () => {
  const { apply, sync } = await twoSpaces();
  await apply(manifest('OctopusParentEnvironment', 'previews'));
  const environments = ['previews'];
  const projects = [{ name: 'shop', environments }];
  for (const spec of [{ projectRef: { name: 'shop' }, environments }, { projects }, { projects, systemWide: true }])
    expect((await sync(freeze(spec))).problem.message).toContain('"previews" is a parent environment');
});

it('rests on a server whose freezes have no description, and so no marker', async () => {
  const { sync, release, all } = await twoSpaces({ profile: '2025.2' });
  const { id } = synced(await sync(ofShop()));
  expect(await sync(ofShop())).toMatchObject({ id, writes: [], drift: [] });
  expect([await release(ofShop({ deletionPolicy: 'Delete' })), all()]).toEqual(['deleted', []]);
});
