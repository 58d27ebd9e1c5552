import { describe, expect, it } from 'vitest';
import { expandProcess } from '../../src/templates/process.js';
import { configMap, deploymentProcess, manifest, project, scriptStep } from '../support/manifests.js';
import { workbench } from '../support/workbench.js';
import { inputsOf, use } from './support.js';

const expand = async (steps, groups) => (await expandProcess({ steps }, inputsOf({ groups }))).steps;

const deploy = {
  parameters: [
    { name: 'app' },
    { name: 'window', type: 'integer', default: 1 },
    { name: 'off', type: 'boolean', default: false },
    { name: 'where', type: 'list', default: [], allowed: ['Test', 'Production'] },
  ],
  steps: [
    scriptStep('Build', { notes: '$(params.app)', disabled: '$(params.off)', environments: '$(params.where)' }),
    {
      name: 'Ship',
      maxParallelism: '$(params.window)',
      actions: [scriptStep('Copy', { notes: '#{Octopus.Action[$(group.prefix)Build]}' })],
    },
  ],
};

describe('step groups', () => {
  it("of the cluster use each other, and a namespace's group only where they say so", async () => {
    const CLUSTER = 'ClusterOctopusStepGroup';
    const naming = (kind) => ({ name: 'Hook', stepGroup: { name: 'check', kind } });
    const groups = {
      [`${CLUSTER} pipeline`]: { steps: [use('Gate', 'check'), naming('OctopusStepGroup')] },
      [`${CLUSTER} check`]: { steps: [scriptStep('Approve')] },
      'OctopusStepGroup check': { steps: [scriptStep('Ours')] },
    };
    const inputs = inputsOf({ resource: async (kind, name) => groups[`${kind} ${name}`] });
    const { steps } = await expandProcess(
      { steps: [{ name: 'P', stepGroup: { kind: CLUSTER, name: 'pipeline' } }] },
      inputs,
    );
    expect(steps.map(({ name }) => name)).toEqual(['P - Gate - Approve', 'P - Hook - Ours']);
  });

  it('expand more than once and nested, with typed values', async () => {
    const outer = {
      parameters: [{ name: 'app' }],
      steps: [use('Inner', 'deploy', { app: '$(params.app)-api', off: 'yes' })],
    };
    const steps = await expand(
      [
        use('Web', 'deploy', { app: 'web', window: '3', where: 'Test, Production' }),
        use('Api', 'outer', { app: '$(params.off)' }, { startTrigger: 'StartWithPrevious' }),
      ],
      { deploy, outer },
    );
    expect(steps).toMatchObject([
      { name: 'Web - Build', notes: 'web', disabled: false, environments: ['Test', 'Production'] },
      {
        name: 'Web - Ship',
        maxParallelism: 3,
        actions: [{ name: 'Web - Copy', notes: '#{Octopus.Action[Web - Build]}' }],
      },
      {
        name: 'Api - Inner - Build',
        notes: '$(params.off)-api',
        disabled: true,
        environments: [],
        startTrigger: 'StartWithPrevious',
      },
      { name: 'Api - Inner - Ship', maxParallelism: 1 },
    ]);
  });

  it('are disabled as a whole', async () => {
    const steps = await expand([use('Web', 'deploy', { app: 'web' }, { disabled: true })], { deploy });
    expect(steps).toMatchObject([{ disabled: true }, { actions: [{ disabled: true }] }]);
  });

  const bare = (name) => ({ name, stepGroup: { name: 'deploy', prefix: '', parameters: { app: 'x' } } });
  const doubling = Object.fromEntries(
    Array.from({ length: 7 }, (_, level) => [
      `g${level}`,
      { steps: [...'abcdefgh'].map((name) => (level < 6 ? use(name, `g${level + 1}`) : scriptStep(name))) },
    ]),
  );
  it.each([
    [[use('A', 'a')], /cycle \(a -> b -> a\)/],
    [[use('A', 'absent')], /steps\[0\]\.stepGroup: OctopusStepGroup "absent" was not found/],
    [[use('A', 'deploy')], /parameter "app" has no default/],
    [
      [use('A', 'deploy', { app: 'x', ap: 'x' })],
      /parameters\.ap: the group has no such parameter. It has: app, window/,
    ],
    [[use('A', 'deploy', { app: 1.1 })], /must be text; put it in quotes/],
    [[use('A', 'deploy', { app: 'x', window: 'many' })], /"many", but must be a whole number/],
    [[use('A', 'deploy', { app: 'x', where: ['Moon'] })], /"Moon", but must be one of: Test, Production/],
    [[use('A', 'deploy', { app: 'x', window: 0 })], /in step group "deploy", spec\.steps\[1\]: step\.maxParallelism/],
    [[use('A', 'misspelt')], /in step group "misspelt".*enviroments/],
    [[bare('A'), bare('B')], /two steps would be named "Build"/],
    [[use('A', 'g0')], /over 500 steps/],
    [[scriptStep('A', { after: 'B' }), scriptStep('B', { after: 'A' })], /in a circle/],
    [[scriptStep('A', { after: 'C' })], /no step "C"/],
  ])('refuse case %#', async (steps, message) => {
    const misspelt = { steps: [scriptStep('A', { enviroments: [] })] };
    const groups = { deploy, misspelt, a: { steps: [use('B', 'b')] }, b: { steps: [use('A', 'a')] }, ...doubling };
    await expect(expand(steps, groups)).rejects.toThrow(message);
  });

  it('place steps before and after others, in their order', async () => {
    const steps = [
      scriptStep('a'),
      scriptStep('b'),
      ...[
        ['c', { after: 'a' }],
        ['d', { after: 'a' }],
        ['e', { before: 'c' }],
      ].map(([name, fields]) => scriptStep(name, fields)),
    ];
    expect(await expand(steps, {})).toEqual([...'aecdb'].map((name) => scriptStep(name)));
  });
});

describe('step groups in Octopus', () => {
  const group = (steps) =>
    manifest('OctopusStepGroup', 'deploy', { parameters: [{ name: 'app', default: 'web' }], steps });

  it('keep their ids through edits, reorders and renames, and apply under driftPolicy Report', async () => {
    const { apply, person, idOf } = await workbench();
    const process = (entry) => deploymentProcess('shop', [entry], { driftPolicy: 'Report' });
    const ids = () => {
      const { Steps } = person.get(`deploymentprocesses/${idOf(process({}))}`);
      return Steps.map(({ Name, Id, Actions }) => [Name, `${Id} ${Actions[0].Id}`]);
    };
    await apply(
      project('shop'),
      group([scriptStep('One'), scriptStep('Two', { slug: 'two' }), scriptStep('For $(params.app)')]),
      process(use('A', 'deploy')),
    );
    const [one, two, three] = ids().map(([, id]) => id);

    const edited = [
      scriptStep('For $(params.app)'),
      scriptStep('Second', { slug: 'two' }),
      scriptStep('First', { renamedFrom: 'One' }),
    ];
    await apply(group(edited), process(use('A', 'deploy')));
    expect(ids()).toEqual([
      ['A - For web', three],
      ['A - Second', two],
      ['A - First', one],
    ]);

    // The group still names its step's old name, which must not hide the rename of the use.
    await apply(process(use('B', 'deploy', {}, { renamedFrom: 'A' })));
    await apply(process(use('B', 'deploy', { app: 'api' }, { renamedFrom: 'A' })));
    expect(ids()).toEqual([
      ['B - For api', three],
      ['B - Second', two],
      ['B - First', one],
    ]);
  });

  it('serve a runbook, and wait for a group that is missing', async () => {
    const { apply, sync, view } = await workbench();
    const runbook = manifest('OctopusRunbook', 'restart', {
      projectRef: { name: 'shop' },
      steps: [use('A', 'deploy')],
    });
    await apply(project('shop'));
    expect(await sync(runbook)).toMatchObject({
      writes: [],
      problem: { reason: 'DependencyNotReady', message: expect.stringContaining('OctopusStepGroup "deploy"') },
    });
    await apply(group([scriptStep('One')]), runbook);
    expect((await view(runbook)).steps).toEqual([
      scriptStep('A - One', { script: { syntax: 'Bash', body: 'echo One' } }),
    ]);
  });
});

describe('oclFrom', () => {
  const step = (body) => `step "run" {
    name = "Run"
    action {
      action_type = "Octopus.Script"
      properties = {
        Octopus.Action.RunOnServer = "true"
        Octopus.Action.Script.ScriptBody = "${body}"
        Octopus.Action.Script.ScriptSource = "Inline"
        Octopus.Action.Script.Syntax = "Bash"
      }
    }
  }`;
  const variables = 'variable "A" {\n value "1" {\n action = ["run"]\n }\n}\nvariable "B" {\n value "2" {}\n}';
  const from = (kind, key, spec = {}) =>
    manifest(kind, 'shop', {
      projectRef: { name: 'shop' },
      oclFrom: { configMapKeyRef: { name: 'ocl', key } },
      driftPolicy: 'Ignore',
      ...spec,
    });

  const packaged = (actionType) =>
    configMap('ocl', {
      process: `step "Run" {\n action {\n action_type = "${actionType}"\n inputs {\n containers { name = "web" }\n }\n }\n}`,
    });
  const withInputs = (actionType, inputs) =>
    manifest('DeploymentProcess', 'shop', {
      projectRef: { name: 'shop' },
      steps: [{ name: 'Run', actionType, inputs }],
    });

  it('takes the lists in inputs from the step in Octopus', async () => {
    const { apply, view } = await workbench();
    const process = from('DeploymentProcess', 'process');
    await apply(project('shop'), withInputs('custom', { containers: [{ name: 'old', ports: [{}] }], tags: [] }));
    await apply(packaged('custom'), process);
    expect((await view(process)).steps[0].inputs).toEqual({ containers: [{ name: 'web', ports: [] }], tags: [] });
  });

  it('corrects a list that was sent as an object only when told to', async () => {
    const { apply, put, sync, view } = await workbench();
    await apply(project('shop'), withInputs('aws-ecs', { containers: { name: 'web' } }));
    put(packaged('aws-ecs'));
    expect(await sync(from('DeploymentProcess', 'process'))).toMatchObject({
      writes: [],
      problem: { message: expect.stringMatching(/"containers", which should be a list/) },
    });
    const allowed = from('DeploymentProcess', 'process', { allowDestructive: true });
    await apply(allowed);
    expect((await view(allowed)).steps[0].inputs).toEqual({ containers: [{ name: 'web' }] });
  });

  it('feeds a process, a runbook and variables, follows the file, and takes an empty or broken one for a fault', async () => {
    const { apply, put, sync, view } = await workbench();
    const [process, runbook] = [from('DeploymentProcess', 'process'), from('OctopusRunbook', 'runbook')];
    const set = from('VariableSet', 'variables', { variables: [{ name: 'B', value: 'own' }] });
    const files = (text) =>
      configMap('ocl', { process: text, variables, runbook: `name = "Any"\nprocess {\n${step('restart')}\n}` });
    await apply(project('shop'), files(step('one')), process, runbook, set);
    expect((await view(runbook)).steps).toMatchObject([{ name: 'Run', script: { body: 'restart' } }]);
    expect((await view(set)).variables).toEqual([
      { name: 'A', value: '1', scope: { steps: ['Run'] } },
      { name: 'B', value: 'own' },
    ]);

    await apply(files(step('two')), process);
    expect((await view(process)).steps).toMatchObject([{ script: { body: 'two' } }]);

    for (const [text, message] of [
      ['', /has no steps/],
      ['step "run" {', /spec\.oclFrom: process:1/],
      [variables, /step blocks/],
    ]) {
      put(files(text));
      expect(await sync(process)).toMatchObject({
        writes: [],
        problem: { reason: 'InvalidSpec', message: expect.stringMatching(message) },
      });
    }
  });
});
