import { describe, expect, it } from 'vitest';
import { CONTRARY_QUIRKS } from '../simulator/index.js';
import { configMap, deploymentProcess, fromSecret, project, scriptStep, secret } from '../support/manifests.js';
import { workbench } from '../support/workbench.js';
import { hiddenWrites } from './hidden-writes.js';

describe.each([
  ['a plain server', {}],
  ['a contrary server', CONTRARY_QUIRKS],
])('a deployment process on %s', (_name, quirks) => {
  async function setUp() {
    const bench = await workbench({ quirks });
    const [{ id }] = await bench.apply(project('shop'));
    const path = `projects/${id}/deploymentprocesses`;
    const shop = (steps, spec = {}) => deploymentProcess('shop', steps, spec);
    const ids = () =>
      Object.fromEntries(bench.person.get(path).Steps.map((step) => [step.Name, [step.Id, step.Actions[0].Id]]));
    return { ...bench, id, path, shop, ids, steps: () => bench.person.get(path).Steps };
  }

  it("keeps a process template's pinned package through an edit of another step, and exports it", async () => {
    const { person, apply, view, shop, path, steps } = await setUp();
    const processTemplate = {
      slug: 'deploy',
      versionMask: '1.X',
      packageParameters: [{ name: 'App', packageId: 'shop' }],
    };
    const declare = (notes) => shop([scriptStep('Other', { notes }), { name: 'Hub', processTemplate }]);
    await apply(declare('first'));
    expect((await view(declare(''))).steps[1].packages).toBeUndefined();
    const Properties = { PackageParameterName: 'App', SelectionMode: 'immediate' };
    const pinned = { Version: '1.2.3', AcquisitionLocation: 'NotAcquired', Properties };
    person.edit(path, ({ Steps }) => Object.assign(Steps[1].Actions[0].Packages[0], pinned));

    const [{ changes }] = await apply(declare('second'));
    expect(changes.map((change) => change.path)).toEqual(['steps[Other].notes']);
    expect(steps()[1].Actions[0].Packages).toMatchObject([pinned]);
    const exported = await view(declare(''));
    await apply(shop([]));
    await apply(shop(exported.steps));
    expect(steps()[1].Actions[0].Packages).toMatchObject([pinned]);
  });

  it('writes everything a step can hold in one request, reads it back the same, and then rests', async () => {
    const { person, put, sync, view, shop, id, octopus, planning } = await setUp();
    person.post('environments', { Name: 'Production' });
    person.post('environments', { Name: 'Test' });
    person.post('feeds', { Name: 'Registry', FeedType: 'Docker', FeedUri: 'https://registry.example.com' });
    person.post('tagsets', { Name: 'Tier', Tags: [{ Name: 'Gold', Color: '#ffffff' }] });
    person.post(`projects/${id}/channels`, { Name: 'Hotfix', ProjectId: id, Rules: [], TenantTags: [] });
    person.post('/api/teams', { Name: 'Approvers', SpaceId: octopus.spaceId, MemberUserIds: [] });
    put(secret('keys', { token: 'planted-token' }));
    const steps = [
      scriptStep('Migrate', {
        slug: 'first',
        notes: 'Careful',
        required: true,
        environments: ['Production'],
        channels: ['Hotfix'],
        tenantTags: ['Tier/Gold'],
        workerPool: 'Default Worker Pool',
        container: { image: 'tools:1', feed: 'Registry' },
        gitDependencies: [{ name: 'charts', repositoryUri: 'https://example.com/charts.git', defaultBranch: 'main' }],
        propertiesFrom: { Token: fromSecret('keys', 'token') },
      }),
      {
        name: 'Deploy',
        startTrigger: 'StartWithPrevious',
        condition: 'Variable',
        conditionExpression: '#{Go}',
        actionType: 'Octopus.TentaclePackage',
        targetTags: ['api', 'web'],
        excludedEnvironments: ['Test'],
        packages: [
          { packageId: 'Shop.Web' },
          { name: 'side', packageId: 'side', feed: 'Registry', acquisitionLocation: 'NotAcquired' },
        ],
      },
      {
        name: 'Approve',
        actionType: 'Octopus.Manual',
        properties: {
          'Octopus.Action.Manual.Instructions': 'Look',
          'Octopus.Action.Manual.ResponsibleTeamIds': 'Approvers',
        },
      },
      {
        name: 'Roll',
        targetTags: ['web'],
        maxParallelism: 2,
        actions: [scriptStep('Drain'), scriptStep('Start', { disabled: true })],
      },
      {
        name: 'Hub',
        processTemplate: {
          slug: 'deploy',
          versionMask: '1.X',
          parameters: { Region: 'eu' },
          packageParameters: [{ name: 'Image', packageId: 'shop', feed: 'Registry' }],
        },
      },
      {
        name: 'Bicep',
        actionType: 'deploy-a-bicep-template',
        stepPackageVersion: '1.0.2',
        inputs: { list: [{ a: 1 }], on: false },
      },
    ];

    const first = await sync(shop(steps));
    expect(first.problem).toBeUndefined();
    expect(first.writes).toHaveLength(1);
    expect(first.unsettled).toEqual([]);
    expect(await planning(shop(steps), hiddenWrites)).toEqual([]);
    expect(JSON.stringify(octopus.reveal(first.id))).toContain('planted-token');
    expect(JSON.stringify(first.memory)).not.toContain('planted-token');

    const exported = structuredClone(steps);
    exported[0].propertiesFrom = { Token: { keptInOctopus: true } };
    expect(await view(shop(steps))).toEqual({ steps: exported });
    expect((await sync(shop(steps))).writes).toEqual([]);
    expect((await sync(shop(exported))).writes).toEqual([]);
  });

  it('keeps ids and settings with their steps through an insert, a reorder and renames', async () => {
    const { sync, shop, ids, steps } = await setUp();
    const a = scriptStep('A', { slug: 'a', properties: { Only: 'a' } });
    await sync(shop([a, scriptStep('C')]));
    const before = ids();

    expect((await sync(shop([a, scriptStep('B'), scriptStep('C')]))).writes).toHaveLength(1);
    expect(ids()).toMatchObject(before);
    expect(steps().map((step) => step.Actions[0].Properties.Only)).toEqual(['a', undefined, undefined]);

    await sync(shop([scriptStep('Last', { renamedFrom: 'C' }), { ...a, name: 'First' }]));
    expect(ids()).toEqual({ Last: before.C, First: before.A });
    expect(steps().map((step) => step.Name)).toEqual(['Last', 'First']);
  });

  it('undoes a rename, a reorder and a deletion in place', async () => {
    const { sync, shop, ids, person, path, steps } = await setUp();
    const manifest = shop([scriptStep('A'), scriptStep('B'), scriptStep('C')]);
    await sync(manifest);
    const before = ids();
    person.edit(path, (process) => {
      const [a, b] = process.Steps;
      Object.assign(a, { Name: 'Other', Slug: 'other' });
      Object.assign(a.Actions[0], { Name: 'Other', Slug: 'other' });
      process.Steps = [b, a];
    });

    const outcome = await sync(manifest);
    expect(outcome.action).toBe('corrected');
    expect(outcome.changes.map(({ path }) => path)).toEqual(['steps[A].name', 'steps[C]', 'steps.order']);
    expect(ids()).toEqual(before);
    expect(steps().map((step) => step.Name)).toEqual(['A', 'B', 'C']);
  });

  it('keeps the id of an action that moves into another step', async () => {
    const { sync, shop, ids, steps } = await setUp();
    await sync(shop([scriptStep('A'), scriptStep('B')]));
    const before = ids();
    await sync(shop([{ name: 'Both', targetTags: ['web'], actions: [scriptStep('A'), scriptStep('B')] }]));
    expect(steps()[0].Actions.map((action) => action.Id)).toEqual([before.A[1], before.B[1]]);
  });

  it('keeps unknown fields and secrets set by hand, and removes a secret of its own that the spec drops', async () => {
    const { sync, shop, person, path, put, octopus, steps } = await setUp();
    put(secret('keys', { token: 'from-the-spec' }));
    const { id } = await sync(shop([scriptStep('A', { propertiesFrom: { Ours: fromSecret('keys', 'token') } })]));
    person.edit(path, ({ Steps: [step] }) => {
      step.FutureStepField = 1;
      step.Actions[0].FutureActionField = 2;
      step.Actions[0].Properties.Theirs = { HasValue: true, NewValue: 'set-by-hand' };
    });

    await sync(shop([scriptStep('A', { notes: 'edited' })]));
    expect(steps()[0]).toMatchObject({ FutureStepField: 1, Actions: [{ FutureActionField: 2, Notes: 'edited' }] });
    expect(JSON.stringify(octopus.reveal(id))).toContain('set-by-hand');
    expect(steps()[0].Actions[0].Properties.Ours).toBeUndefined();
  });

  it('names every missing reference at once, and writes nothing', async () => {
    const { sync, shop, person, put } = await setUp();
    person.post('environments', { Name: 'Production' });
    const script = { syntax: 'Bash', bodyFrom: { configMapKeyRef: { name: 'scripts', key: 'a.sh' } } };
    const manifest = shop([{ name: 'A', script, environments: ['production '], workerPool: 'Linux' }]);
    put(configMap('scripts', { 'b.sh': 'echo' }));

    const { problem, writes } = await sync(manifest);
    expect(writes).toEqual([]);
    expect(problem.reason).toBe('DependencyNotReady');
    expect(problem.message).toContain('worker pool "Linux" (spec.steps[A].workerPool)');
    expect(problem.message).toContain('did you mean "Production"');
    expect(problem.message).toContain('key "a.sh" of ConfigMap "scripts"');
  });

  it('needs adopt to replace steps that it did not write, and knows its own without status', async () => {
    const { sync, shop, person, path, bindings, ids } = await setUp();
    const Properties = { 'Octopus.Action.Manual.Instructions': 'Look' };
    person.edit(path, (process) =>
      process.Steps.push({
        Name: 'Theirs',
        Properties: {},
        Actions: [{ Name: 'Theirs', ActionType: 'Octopus.Manual', Properties }],
      }),
    );
    expect(await sync(shop([scriptStep('A')]))).toMatchObject({ problem: { reason: 'AlreadyExists' }, writes: [] });

    await sync(shop([scriptStep('A')], { adopt: true }));
    bindings.delete('DeploymentProcess default/shop');
    expect((await sync(shop([scriptStep('B')]))).problem).toBeUndefined();
    expect(Object.keys(ids())).toEqual(['B']);
  });

  it('merges again when a person saves between its read and its write', async () => {
    const { sync, shop, person, path, octopus, steps } = await setUp();
    await sync(shop([scriptStep('A')]));
    octopus.injectFault({
      method: 'PUT',
      count: 1,
      before: () => person.edit(path, ({ Steps }) => (Steps[0].FutureField = 'theirs')),
    });

    expect((await sync(shop([scriptStep('A'), scriptStep('B')]))).problem).toBeUndefined();
    expect(steps()).toMatchObject([{ FutureField: 'theirs' }, { Name: 'B' }]);
  });

  it('leaves ignored fields and steps to others, also when the spec changes', async () => {
    const { sync, shop, person, path, steps } = await setUp();
    const ignore = ['steps[*].disabled', 'steps[Debug*]'];
    await sync(shop([scriptStep('A'), scriptStep('B')], { ignore }));
    person.edit(path, ({ Steps }) => {
      Steps[0].Actions[0].IsDisabled = true;
      const { Properties, ActionType } = Steps[0].Actions[0];
      Steps.splice(1, 0, { Name: 'Debug it', Properties: {}, Actions: [{ Name: 'Debug it', ActionType, Properties }] });
    });
    expect(await sync(shop([scriptStep('A'), scriptStep('B')], { ignore }))).toMatchObject({ drift: [], writes: [] });

    await sync(shop([scriptStep('A', { notes: 'new' }), scriptStep('B')], { ignore }));
    expect(steps().map((step) => step.Name)).toEqual(['A', 'Debug it', 'B']);
    expect(steps()[0].Actions[0]).toMatchObject({ IsDisabled: true, Notes: 'new' });
  });

  describe('from a step template', () => {
    const template = (body) => ({
      Name: 'Notify',
      ActionType: 'Octopus.Script',
      Packages: [],
      Properties: {
        'Octopus.Action.Script.ScriptSource': 'Inline',
        'Octopus.Action.Script.Syntax': 'Bash',
        'Octopus.Action.Script.ScriptBody': body,
      },
      Parameters: [
        { Name: 'Room', DefaultValue: 'general', DisplaySettings: {} },
        { Name: 'Text', DefaultValue: '', DisplaySettings: {} },
      ],
    });
    const body = (step) => step.Actions[0].Properties['Octopus.Action.Script.ScriptBody'];

    it('copies the template, follows its changes under any policy, and honours a pin', async () => {
      const { sync, shop, person, steps, view } = await setUp();
      const { Id, Version } = person.post('actiontemplates', template('echo one'));
      const declared = [
        { name: 'Follows', stepTemplate: { name: 'Notify', parameters: { Text: 'hello' } } },
        { name: 'Pinned', stepTemplate: { name: 'Notify', version: Version } },
      ];
      const manifest = shop(declared, { driftPolicy: 'Ignore' });
      await sync(manifest);
      expect(steps()[0].Actions[0].Properties).toMatchObject({
        Room: 'general',
        Text: 'hello',
        'Octopus.Action.Template.Id': Id,
      });

      person.edit(`actiontemplates/${Id}`, (doc) => (doc.Properties = template('echo two').Properties));
      await sync(manifest);
      expect(steps().map(body)).toEqual(['echo two', 'echo one']);
      expect(await view(manifest)).toEqual({ steps: declared });
    });

    it('refuses a parameter that the template does not have', async () => {
      const { sync, shop, person } = await setUp();
      person.post('actiontemplates', template('echo'));
      const { problem, writes } = await sync(
        shop([{ name: 'A', stepTemplate: { name: 'Notify', parameters: { Rom: 'x' } } }]),
      );
      expect(writes).toEqual([]);
      expect(problem).toMatchObject({
        reason: 'InvalidSpec',
        message: expect.stringContaining('no parameter "Rom". It has: Room, Text'),
      });
    });
  });

  it('converges with a project that is versioned by one of its steps, and will not remove that step', async () => {
    const { apply, sync, person } = await workbench({ quirks });
    const versioned = project('app', { deploymentSettings: { versioning: { donorPackage: { step: 'deploy' } } } });
    const deploy = {
      name: 'Deploy',
      slug: 'deploy',
      actionType: 'Octopus.TentaclePackage',
      targetTags: ['web'],
      packages: [{ packageId: 'App' }],
    };
    const [, { id }] = await apply(deploymentProcess('app', [deploy]), versioned);
    expect(person.get(`projects/${id}`).VersioningStrategy).toMatchObject({
      Template: null,
      DonorPackage: { DeploymentAction: expect.any(String) },
    });
    expect((await sync(versioned)).writes).toEqual([]);

    await apply(deploymentProcess('app', [{ ...deploy, name: 'Ship' }]), versioned);
    const { problem, writes } = await sync(deploymentProcess('app', [scriptStep('Other')]));
    expect(writes).toEqual([]);
    expect(problem.message).toContain('deploymentSettings.versioning uses a package of step "Ship"');
  });

  it('stalls once its project has moved to Git', async () => {
    const { sync, shop, octopus, id } = await setUp();
    await sync(shop([scriptStep('A')]));
    octopus.convertToGit(id);
    expect(await sync(shop([scriptStep('B')]))).toMatchObject({ problem: { reason: 'VersionControlled' }, writes: [] });
  });
});
