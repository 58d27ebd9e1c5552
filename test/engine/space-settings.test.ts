/** Change control, default retention, and the default space. */
import { expect, it } from 'vitest';
import { OctopusDefaultRetention } from '../../src/api/default-retention.js';
import { environment, manifest, project } from '../support/manifests.js';
import { workbench } from '../support/workbench.js';

it('change control leaves other integrations, and values that it does not know, as they are', async () => {
  const { sync, person, octopus } = await workbench();
  const theirs = { ExtensionId: 'other-integration', Values: { On: true } };
  const serviceNow = { ExtensionId: 'servicenow-integration', Values: { ServiceNowConnectionId: 'snow', Newer: 1 } };
  const { id } = await sync(project('shop', { serviceNow: { enabled: false } }));
  expect(octopus.reveal(id).ExtensionSettings).toEqual([]);
  person.edit(`projects/${id}`, (doc) => (doc.ExtensionSettings = [theirs, serviceNow]));

  await sync(project('shop', { serviceNow: { enabled: true }, jiraServiceManagement: { serviceDeskProject: 'Ops' } }));
  expect(octopus.reveal(id).ExtensionSettings).toEqual([
    theirs,
    { ...serviceNow, Values: { ...serviceNow.Values, ServiceNowChangeControlled: true } },
    {
      ExtensionId: 'jiraservicemanagement-integration',
      Values: { ServiceDeskProjectName: 'Ops', JsmChangeControlled: false, JsmConnectionId: '' },
    },
  ]);

  const production = environment('Production', {
    jira: { environmentType: 'production' },
    serviceNow: { enabled: true },
  });
  const made = await sync(production);
  person.edit(`environments/${made.id}`, (doc) => (doc.ExtensionSettings = [theirs]));
  const { changes } = await sync(production);
  expect(changes.map(({ path }) => path)).toEqual(['jira.environmentType', 'serviceNow.enabled']);
  expect(octopus.reveal(made.id).ExtensionSettings).toHaveLength(3);
});

const retention = (retentionType, spec = {}, name = retentionType.toLowerCase()) =>
  manifest('OctopusDefaultRetention', name, { retentionType, ...spec });

it('each default retention has its own policy, and does not pass to another', async () => {
  const { sync, apply, person } = await workbench();
  const kept = () =>
    person
      .get('retentionpolicies')
      .Items.map((each) => [each.RetentionType, each.QuantityToKeep])
      .sort();
  await apply(
    retention('LifecycleTentacle', { quantityToKeep: 3 }),
    retention('RunbookRetention', { strategy: 'Forever' }),
  );
  expect(kept()).toEqual([
    ['LifecycleRelease', null],
    ['LifecycleTentacle', 3],
    ['RunbookRetention', null],
  ]);

  const retyped = retention('LifecycleRelease', { quantityToKeep: 1 }, 'lifecycletentacle');
  expect(await sync(retyped)).toMatchObject({ problem: { reason: 'InvalidSpec' }, writes: [] });
  await apply(retention('RunbookRetention', { resetOmitted: true }));
  expect(kept()[2]).toEqual(['RunbookRetention', 100]);
});

it.each([
  ['LifecycleRelease', 'releases'],
  ['LifecycleTentacle', 'releases'],
  ['RunbookRetention', 'runbookRuns'],
])('keeping less of %s is held once the space has %s', async (type, history) => {
  const { sync, person } = await workbench();
  const keep = async (spec) => (await sync(retention(type, spec))).problem?.reason;
  expect(await keep({ quantityToKeep: 10 })).toBeUndefined();
  person.post(history, { ProjectId: (await sync(project('shop'))).id });

  for (const less of [{ quantityToKeep: 9 }, { quantityToKeep: 99, unit: 'Days' }])
    expect(await keep(less)).toBe('DestructiveChange');
  for (const more of [{ quantityToKeep: 11 }, { strategy: 'Forever' }]) expect(await keep(more)).toBeUndefined();
  expect(await keep({ quantityToKeep: 500 })).toBe('DestructiveChange');
  expect(await keep({ quantityToKeep: 5, allowDestructive: true })).toBeUndefined();
  expect(person.get(`retentionpolicies?retentionType=${type}`).QuantityToKeep).toBe(5);
});

it('keeping less is held for a user who may not see the releases', async () => {
  const { sync, octopus } = await workbench();
  octopus.grant([{ space: ['LifecycleView', 'RetentionAdminister'], system: [] }]);
  expect(await sync(retention('LifecycleRelease', { quantityToKeep: 9 }))).toMatchObject({
    problem: { reason: 'DestructiveChange', message: expect.stringContaining('Give it ReleaseView') },
    writes: [],
  });
});

it('a server with only some of the default policies says so', async () => {
  const { sync } = await workbench({ profile: { version: '2025.3.100' } });
  expect((await sync(retention('LifecycleRelease', { quantityToKeep: 9 }))).problem).toBeUndefined();
  expect(await sync(retention('RunbookRetention', { quantityToKeep: 9 }))).toMatchObject({
    problem: { reason: 'ServerTooOld' },
    writes: [],
  });
});

it.each([{ strategy: 'Count' }, { unit: 'Days' }, { strategy: 'Forever', quantityToKeep: 1 }])(
  'refuses the retention %j',
  (spec) => {
    expect(OctopusDefaultRetention.spec.safeParse(retention('LifecycleRelease', spec).spec).error.message).toContain(
      'set quantityToKeep',
    );
  },
);

it('making another space the default is held, and does not travel in an export', async () => {
  const { sync, view, octopus } = await workbench();
  const space = (spec) => manifest('OctopusSpace', 'retail', spec);
  const held = { problem: { reason: 'DestructiveChange' }, writes: [] };
  expect(await sync(space({ isDefault: true }))).toMatchObject(held);
  const { id } = await sync(space({ isDefault: false }));
  expect(await sync(space({ isDefault: true }))).toMatchObject(held);
  await sync(space({ isDefault: true, allowDestructive: true }));
  expect([id, octopus.spaceId].map((each) => octopus.reveal(each).IsDefault)).toEqual([true, false]);
  expect(await view(space({}))).not.toHaveProperty('isDefault');
});
