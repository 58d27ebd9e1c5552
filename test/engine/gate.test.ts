/** Whatever causes a write, it is held while it would take what Git cannot give back. removal.test.ts has more deletions. */
import { describe, expect, it } from 'vitest';
import {
  deploymentProcess,
  environment,
  fromSecret,
  manifest,
  project,
  scriptStep,
  secret,
  variableSet,
} from '../support/manifests.js';
import { workbench } from '../support/workbench.js';

const PLANTED = 'planted-by-a-person';
const changed = (document, spec) => ({ ...document, spec: { ...document.spec, ...spec } });
const runbook = (spec) => manifest('OctopusRunbook', 'backup', { projectRef: { name: 'shop' }, ...spec });
const ours = fromSecret('keys', 'key');

async function setUp(...documents) {
  const bench = await workbench();
  const { octopus, person, sync, release } = bench;
  await bench.apply(secret('keys', { key: 'ours' }), project('shop'), ...documents);
  const projectId = bench.idOf(project('shop'));
  const processOf = ({ kind, ...rest }) => {
    const id = bench.idOf({ kind, ...rest });
    return kind === 'OctopusRunbook'
      ? `runbookProcesses/${octopus.reveal(id).RunbookProcessId}`
      : `deploymentprocesses/${id}`;
  };
  return {
    ...bench,
    projectId,
    actionOf: (document, index = 0) => person.get(processOf(document)).Steps[index].Actions[0].Id,
    editSteps: (document, edit) => person.edit(processOf(document), ({ Steps }) => edit(Steps)),
    editVariables: (edit) => person.edit(`variables/variableset-${projectId}`, ({ Variables }) => edit(Variables)),
    addSecret: (Scope) =>
      person.edit(`variables/variableset-${projectId}`, ({ Variables }) =>
        Variables.push({ Name: 'Theirs', Value: PLANTED, Type: 'Sensitive', Scope }),
      ),
    /** In a preview and in a pass, and not with consent. */
    async expectHeld(document, loss) {
      for (const dryRun of [true, false]) {
        const { problem, writes } = await sync(document, { dryRun });
        expect([problem?.reason, writes]).toEqual(['DestructiveChange', []]);
        expect(problem.message).toContain(loss);
        expect(problem.message).not.toContain(PLANTED);
      }
      const allowed = await sync(changed(document, { allowDestructive: true }));
      expect([allowed.problem, allowed.wrote]).toEqual([undefined, true]);
    },
    async expectDeletionHeld(document, loss) {
      const deleting = changed(document, { deletionPolicy: 'Delete' });
      await expect(release(deleting)).rejects.toMatchObject({
        reason: 'DestructiveChange',
        message: expect.stringContaining(loss),
      });
      expect(await release(changed(deleting, { allowDestructive: true }))).toBe('deleted');
    },
  };
}

const SCOPED = 'secret "Theirs" of project "shop"';
const theirSecret = { HasValue: true, NewValue: PLANTED };

describe.each([
  ['a process', (steps) => deploymentProcess('shop', steps)],
  ['a runbook', (steps) => runbook({ steps })],
])('a step of %s', (_what, declare) => {
  const [migrate, deploy] = [scriptStep('Migrate'), scriptStep('Deploy')];
  const both = declare([migrate, deploy]);

  it.each([
    ['removed', [deploy]],
    ['renamed without renamedFrom', [scriptStep('Upgrade'), deploy]],
  ])("is not %s while a person's secret is scoped only to it", async (_how, steps) => {
    const { addSecret, actionOf, expectHeld } = await setUp(both);
    addSecret({ Action: [actionOf(both)] });
    await expectHeld(declare(steps), SCOPED);
  });

  it('is renamed with renamedFrom, and removed from a scope that has other steps', async () => {
    const { addSecret, actionOf, apply, octopus, projectId } = await setUp(both);
    addSecret({ Action: [actionOf(both), actionOf(both, 1)] });
    await apply(declare([scriptStep('Upgrade', { renamedFrom: 'Migrate' })]));
    expect(octopus.reveal(`variableset-${projectId}`).Variables).toMatchObject([{ Value: PLANTED }]);
  });

  it("that a person added is not undone with that person's secret", async () => {
    const { editSteps, expectHeld } = await setUp(both);
    const action = { Name: 'Theirs', ActionType: 'Octopus.Manual', Properties: { Token: theirSecret } };
    editSteps(both, (Steps) => Steps.push({ Name: 'Theirs', Actions: [action] }));
    await expectHeld(both, 'secret "Token" of "Theirs"');
  });

  it("goes with what manifests can give back, but not with a person's secret property", async () => {
    const withOurs = declare([scriptStep('Migrate', { propertiesFrom: { Key: ours } }), deploy]);
    const scoped = variableSet('shop', [{ name: 'Key', valueFrom: ours, scope: { steps: ['Migrate'] } }]);
    const { apply, editSteps, expectHeld } = await setUp(withOurs, scoped);
    await apply(declare([deploy]));
    editSteps(both, ([{ Actions }]) => (Actions[0].Properties.Token = theirSecret));
    await expectHeld(declare([migrate]), 'secret "Token" of "Deploy"');
  });
});

it("an heir does not follow its template in removing a step that has the heir's secret", async () => {
  const heir = deploymentProcess('shop', [], { inheritFrom: { project: 'base' } });
  const base = (...names) =>
    deploymentProcess(
      'base',
      names.map((name) => scriptStep(name)),
    );
  const { apply, addSecret, actionOf, expectHeld } = await setUp(project('base'), base('Migrate', 'Deploy'), heir);
  addSecret({ Action: [actionOf(heir)] });
  await apply(base('Deploy'));
  await expectHeld(heir, SCOPED);
});

it("a tag is not removed while a person's secret is scoped only to it", async () => {
  const tier = (...names) => manifest('OctopusTagSet', 'tier', { name: 'Tier', tags: names.map((name) => ({ name })) });
  const { addSecret, sync } = await setUp(tier('Gold', 'Silver'));
  addSecret({ TenantTag: ['Tier/Gold'] });
  expect(await sync(tier('Silver'))).toMatchObject({
    problem: { message: expect.stringContaining(SCOPED) },
    writes: [],
  });
});

describe('a secret in the document itself', () => {
  it('is not made plain again after a person made a variable sensitive', async () => {
    const set = variableSet('shop', [{ name: 'Key', value: 'change me' }]);
    const { editVariables, expectHeld } = await setUp(set);
    editVariables(([key]) => Object.assign(key, { Type: 'Sensitive', IsSensitive: true, Value: PLANTED }));
    await expectHeld(set, 'secret "Key"');
  });

  it('may go if it came from a Secret, also without status', async () => {
    const set = (...names) =>
      variableSet(
        'shop',
        names.map((name) => ({ name, valueFrom: ours })),
      );
    const { sync } = await setUp(set('A', 'B', 'C'));
    expect((await sync(set('A', 'B'))).problem).toBeUndefined();
    expect(await sync(set('A'), { id: undefined, memory: undefined })).toMatchObject({ action: 'updated' });
  });

  it('does not go with its template', async () => {
    const { apply, person, projectId, expectHeld } = await setUp();
    await apply(project('shop', { templates: [{ name: 'Key', controlType: 'Sensitive' }] }));
    person.edit(`projects/${projectId}`, ({ Templates }) => (Templates[0].DefaultValue = theirSecret));
    await expectHeld(project('shop', { templates: [] }), 'secret "DefaultValue" of "Key"');
  });

  it('holds the deletion of an account', async () => {
    const account = manifest('OctopusAccount', 'db', { accountType: 'UsernamePassword', username: 'u' });
    const { person, idOf, expectDeletionHeld } = await setUp(account);
    person.edit(`accounts/${idOf(account)}`, (doc) => (doc.Password = theirSecret));
    await expectDeletionHeld(account, 'secret "Password"');
  });
});

describe('history', () => {
  const RELEASES = 'releases of project "shop"';
  const keeping = (quantityToKeep) => ({ releaseRetentionPolicy: { quantityToKeep } });
  const lifecycle = (name, spec) => manifest('OctopusLifecycle', name, spec);
  const long = lifecycle('long', keeping(30));
  const channel = manifest('OctopusChannel', 'beta', { projectRef: { name: 'shop' } });

  async function withRelease(...documents) {
    const bench = await setUp(environment('Test'), long, lifecycle('short', keeping(3)), ...documents);
    await bench.apply(project('shop', { lifecycle: 'long' }));
    bench.person.post('releases', { ProjectId: bench.projectId });
    return bench;
  }

  it.each([
    ['a lifecycle that keeps fewer', lifecycle('long', keeping(5))],
    ['a phase that keeps fewer', changed(long, { phases: [{ name: 'Test', environments: ['Test'], ...keeping(5) }] })],
    ["a project's change of lifecycle", project('shop', { lifecycle: 'short' })],
    ["a channel's change of lifecycle", changed(channel, { lifecycle: 'short' })],
  ])('holds %s', async (_what, document) => {
    await (await withRelease(channel)).expectHeld(document, RELEASES);
  });

  it('does not hold keeping more, or keeping fewer in a lifecycle without releases', async () => {
    const { apply } = await withRelease();
    const outcomes = await apply(lifecycle('long', keeping(50)), lifecycle('short', keeping(1)));
    expect(outcomes.map(({ action }) => action)).toEqual(['updated', 'updated']);
  });

  it("holds a runbook that keeps fewer runs than the space's default, and its deletion", async () => {
    const { person, projectId, idOf, apply, expectHeld, expectDeletionHeld } = await setUp(runbook({}));
    person.post('runbookRuns', { ProjectId: projectId, RunbookId: idOf(runbook({})) });
    await expectHeld(runbook({ retention: { quantityToKeep: 5 } }), 'runs of runbook "backup"');
    await apply(runbook({ retention: { quantityToKeep: 6 } }));
    await expectDeletionHeld(runbook({}), 'runs of runbook "backup"');
  });

  it('holds a built-in feed that comes to delete packages', async () => {
    const feed = (days) =>
      manifest('OctopusFeed', 'own', { feedType: 'BuiltIn', deleteUnreleasedPackagesAfterDays: days });
    const { octopus, expectHeld } = await setUp(feed(30));
    octopus.setPackageVersions('Shop.Web', ['1.0.0']);
    await expectHeld(feed(7), 'after 7 days');
  });

  it('holds the deletion of a project', async () => {
    await (await withRelease()).expectDeletionHeld(project('shop'), RELEASES);
  });
});

describe('deleting a project', () => {
  it("is held for a person's secret in it", async () => {
    const { addSecret, expectDeletionHeld } = await setUp();
    addSecret({});
    await expectDeletionHeld(project('shop'), SCOPED);
  });

  it.each([
    ['channel', 'channels', {}],
    ['runbook', 'runbooks', { RunRetentionPolicy: { Strategy: 'Forever', ShouldKeepForever: true } }],
    ['trigger', 'projecttriggers', { Filter: { FilterType: 'MachineFilter' }, Action: { ActionType: 'AutoDeploy' } }],
  ])("is held for a person's %s", async (noun, route, fields) => {
    const { person, projectId, expectDeletionHeld } = await setUp();
    person.post(route, { Name: 'Theirs', ProjectId: projectId, ...fields });
    await expectDeletionHeld(project('shop'), `${noun} "Theirs"`);
  });

  it.each([
    ['process', deploymentProcess('shop', [scriptStep('Run')])],
    ['runbook', runbook({ steps: [scriptStep('Run')] })],
  ])("is held for a person's secret in a step of our %s", async (_what, document) => {
    const { editSteps, expectDeletionHeld } = await setUp(document);
    editSteps(document, ([{ Actions }]) => (Actions[0].Properties.Token = theirSecret));
    await expectDeletionHeld(project('shop'), 'secret "Token" of "Run"');
  });

  it('is held for a process that people built', async () => {
    const { person, projectId, expectDeletionHeld } = await setUp();
    const Actions = [{ Name: 'Ask', ActionType: 'Octopus.Manual', Properties: {} }];
    person.edit(`deploymentprocesses/deploymentprocess-${projectId}`, ({ Steps }) =>
      Steps.push({ Name: 'Ask', Actions }),
    );
    await expectDeletionHeld(project('shop'), 'the deployment process of project "shop"');
  });

  const withSecret = [scriptStep('Run', { propertiesFrom: { Key: ours } })];
  describe.each([
    ['process', deploymentProcess('shop', withSecret), 'the deployment process'],
    ['runbook', runbook({ steps: withSecret }), 'the steps of runbook "backup"'],
  ])('with a %s that has a secret of ours', (_what, document, whole) => {
    it.each([false, true])("is held for a person's secret beside it (retained: %s)", async (isRetained) => {
      const { editSteps, sync, release, expectDeletionHeld } = await setUp(document);
      editSteps(document, ([{ Actions }]) => (Actions[0].Properties.Token = theirSecret));
      const kept = [scriptStep('Run', { notes: 'New', propertiesFrom: { Key: ours, Token: { keptInOctopus: true } } })];
      if (isRetained) {
        expect((await sync(changed(document, { steps: kept }))).wrote).toBe(true);
        await release(document);
      }
      await expectDeletionHeld(project('shop'), 'secret "Token" of "Run"');
    });

    it.each([false, true])("is held for a person's step (retained: %s)", async (isRetained) => {
      const { editSteps, release, expectDeletionHeld } = await setUp(document);
      const Actions = [{ Name: 'Ask', ActionType: 'Octopus.Manual', Properties: {} }];
      editSteps(document, (steps) => steps.push({ Name: 'Ask', Actions }));
      if (isRetained) await release(document);
      await expectDeletionHeld(project('shop'), isRetained ? whole : 'step "Ask"');
    });
  });

  it.each([false, true])('takes along the secrets of a step group (gone first: %s)', async (isGone) => {
    const group = manifest('OctopusStepGroup', 'common', { steps: withSecret });
    const process = deploymentProcess('shop', [{ name: 'Common', stepGroup: { name: 'common' } }]);
    const { release, remove } = await setUp(group, process);
    if (isGone) remove(group);
    expect(await release(project('shop', { deletionPolicy: 'Delete' }))).toBe('deleted');
  });

  describe('after a retained VariableSet of another name', () => {
    const variables = [{ name: 'Key', valueFrom: ours }];
    const set = manifest('VariableSet', 'settings', { projectRef: { name: 'shop' }, variables });

    it('takes along the secrets that it wrote', async () => {
      const { release, apply } = await setUp(set);
      await apply(changed(set, { variables: [...variables, { name: 'Later', value: 'x' }] }));
      await release(set);
      expect(await release(project('shop', { deletionPolicy: 'Delete' }))).toBe('deleted');
    });

    it.each(['Sensitive', 'String'])("is held for a person's %s variable whose id looks like ours", async (Type) => {
      const { release, apply, editVariables, expectDeletionHeld } = await setUp();
      const Id = '00000000-0000-4000-8000-000000000000';
      editVariables((all) => all.push({ Id, Name: 'Theirs', Value: PLANTED, Type, Scope: {} }));
      await apply(set);
      await release(set);
      await expectDeletionHeld(project('shop'), '"Theirs" of project "shop"');
    });
  });

  it('takes along what its retained children wrote', async () => {
    const children = [
      manifest('OctopusChannel', 'beta', { projectRef: { name: 'shop' } }),
      runbook({ steps: [scriptStep('Run', { propertiesFrom: { Key: ours } })] }),
      variableSet('shop', [{ name: 'Key', valueFrom: ours }]),
      deploymentProcess('shop', [scriptStep('Deploy', { propertiesFrom: { Key: ours } })]),
    ];
    const { release } = await setUp(...children);
    for (const child of children) await release(child);
    expect(await release(project('shop', { deletionPolicy: 'Delete' }))).toBe('deleted');
  });
});
