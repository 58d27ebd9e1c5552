/** What `diff` says will happen, in the cases where one file bears on another. */
import { spawnSync } from 'node:child_process';
import { closeSync, existsSync, openSync, readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import {
  deploymentProcess,
  fromSecret,
  manifest,
  project,
  scriptStep,
  secret,
  variableSet,
} from '../support/manifests.js';
import { expectAgreement } from './preview-support.js';
import { folderWith, server } from './support.js';

async function applied(manifests, ...flags) {
  const bench = await server();
  expect(await bench.apply(manifests, ...flags)).toMatchObject({ status: 0 });
  return bench;
}

const failedIn = ({ resources }) => resources.filter(({ error }) => error).map(({ kind, name }) => `${kind} ${name}`);

describe('a change that others depend on', () => {
  const NAMES = { environment: 'Staging', template: 'Notify', parameter: 'Channel' };
  const SHOPS = ['a', 'b', 'c'];
  const estate = (declared = {}, used = {}, body = 'echo one') => {
    const [own, theirs] = [
      { ...NAMES, ...declared },
      { ...NAMES, ...used },
    ];
    const stepTemplate = { name: theirs.template, parameters: { [theirs.parameter]: 'ops' } };
    const key = { name: 'Key', valueFrom: fromSecret('db', 'key'), scope: { environments: [theirs.environment] } };
    return [
      secret('db', { key: 'planted' }),
      manifest('OctopusEnvironment', 'staging', { name: own.environment }),
      manifest('OctopusStepTemplate', 'notify', {
        ...{ name: own.template, script: { syntax: 'Bash', body } },
        parameters: [{ name: own.parameter }],
      }),
      ...SHOPS.flatMap((name) => [
        project(name),
        deploymentProcess(name, [{ name: `Tell ${name}`, stepTemplate }]),
        variableSet(name, [key]),
      ]),
    ];
  };

  it.for([
    [{ environment: 'Stage' }, 'VariableSet'],
    [{ template: 'Tell' }, 'DeploymentProcess'],
    [{ parameter: 'Room' }, 'DeploymentProcess'],
  ] as const)('fails for %j without its users, and names them', async ([renamed, kind]) => {
    const preview = await expectAgreement(await applied(estate()), estate(renamed));
    expect([preview.status, failedIn(preview)]).toEqual([2, SHOPS.map((name) => `${kind} ${name}`)]);
  });

  it("does so for the operator's objects too, with or without its installation's name", async () => {
    const { diff } = await applied(estate(), '--installation', 'cluster');
    for (const flags of [[], ['--installation', 'cluster']]) {
      const { status, stdout, stderr } = await diff(estate({ environment: 'Stage' }).slice(1), ...flags);
      expect(stdout).toContain('OctopusEnvironment staging (to update)\n  ~ name');
      expect([status, stderr]).toEqual([2, expect.stringMatching(/1 to update, 7 unchanged, 3 failed/)]);
    }
  });

  it('is one change when the users of an environment follow', async () => {
    const renamed = { environment: 'Stage' };
    expect(await (await applied(estate())).diff(estate(renamed, renamed))).toMatchObject({
      status: 1,
      stdout: 'OctopusEnvironment staging (to update)\n  ~ name\n  -     Staging\n  +     Stage\n',
    });
  });

  it('shows what follows from the edit of a step template, once', async () => {
    const { diff } = await applied(estate());
    const { stdout, stderr } = await diff(estate({}, {}, 'echo two'));
    expect(stdout.slice(stdout.indexOf('The same'))).toBe(`The same in 3 resources (to update)
  @ in DeploymentProcess a, steps[Tell a]
  @ in DeploymentProcess b, steps[Tell b]
  @ in DeploymentProcess c, steps[Tell c]
  ~ stepTemplate.version
  -     0
  +     1
  ~ properties[Octopus.Action.Script.ScriptBody]
  -     echo one
  +     echo two
`);
    expect(stderr).toContain('4 to update');
    expect((await diff(estate({}, {}, 'echo two'), '--format', 'markdown')).stdout).toMatch(
      /The same in 3 resources.*\n\n```diff\n@ in DeploymentProcess a, steps\[Tell a\]/,
    );
  });
});

describe('a Secret of variablesFrom that is only in the cluster', () => {
  const variablesFrom = [{ secretRef: { name: 'db' }, prefix: 'Db.' }];
  const variables = [
    { name: 'Host', value: 'one' },
    { name: 'Port', value: '1' },
  ];
  const ofProject = (given) => [project('shop'), variableSet('shop', given, { variablesFrom })];
  const ofLibrary = (given) => [manifest('VariableSet', 'shared', { library: {}, variables: given, variablesFrom })];

  it.for([ofProject, ofLibrary])('does not hide the other variables (%#)', async (files) => {
    const { diff } = await applied([...files(variables), secret('db', { User: 'planted', Key: 'planted' })]);
    expect(await diff(files(variables))).toMatchObject({
      ...{ status: 0, stdout: '' },
      stderr: expect.stringContaining('apply would need it: Secret "db"'),
    });
    const { status, stdout } = await diff(files([{ name: 'Host', value: 'two' }]), '--format', 'json');
    const { changes } = JSON.parse(stdout).resources.at(-1);
    expect([status, changes.map(({ path }) => path)]).toEqual([1, ['variables[Host].value', 'variables[Port]']]);
  });

  it('is a difference while Octopus holds nothing from it', async () => {
    const { diff } = await applied([project('shop'), variableSet('shop', variables)]);
    expect((await diff(ofProject(variables))).stdout).toContain('+ variables[Db.(each key of the Secret)]');
  });

  it('does not keep pull from the others', async () => {
    const { run, person, named } = await applied([...ofProject(variables), secret('db', { Key: 'planted' })]);
    person.edit(`variables/${named('projects', 'shop').VariableSetId}`, ({ Variables }) => {
      Variables.find(({ Name }) => Name === 'Host').Value = 'edited';
    });
    const folder = folderWith({ 'shop.yaml': ofProject(variables) });
    const before = readFileSync(join(folder, 'shop.yaml'), 'utf8');
    expect(await run('pull', '-f', folder)).toMatchObject({ status: 0 });
    expect(readFileSync(join(folder, 'shop.yaml'), 'utf8')).toBe(before.replace('value: one', 'value: edited'));
  });
});

describe('diff does as apply does', () => {
  const feed = (spec) =>
    manifest('OctopusFeed', 'images', { feedType: 'Docker', feedUri: 'https://images.example.com', ...spec });

  it('under observeOnly without adopt', async () => {
    const bench = await server();
    bench.person.post('environments', { Name: 'Live', Description: 'Theirs' });
    const observed = [manifest('OctopusEnvironment', 'live', { name: 'Live', description: 'Ours', observeOnly: true })];
    const { status, stdout } = await bench.diff(observed);
    expect([status, stdout]).toEqual([0, expect.stringContaining('(only observed)\n  ~ description')]);
  });

  it('with the secret of a feed that it made', async () => {
    const files = [feed({ username: 'me', password: fromSecret('db', 'key') }), secret('db', { key: 'planted' })];
    const { resources } = await expectAgreement(await applied(files), files);
    expect(resources[0].notes).toEqual([expect.stringContaining('apply writes them again')]);
  });

  it.for<[string, object[]]>([
    ['an object of another resource', [manifest('OctopusEnvironment', 'other', { name: 'live', adopt: true })]],
    ['a rename to a name that is taken', [manifest('OctopusEnvironment', 'live', { name: 'test' })]],
    ['a step template with nothing to run', [manifest('OctopusStepTemplate', 'empty')]],
    [
      'a certificate with no data',
      [manifest('OctopusCertificate', 'empty', { certificateData: { keptInOctopus: true } })],
    ],
    [
      'a part of an observed project',
      [project('new', { observeOnly: true }), deploymentProcess('new', [scriptStep('A')])],
    ],
    [
      'a name that a new space will not have',
      [manifest('OctopusSpace', 'new'), project('shop', { space: 'new', lifecycle: 'Absent' })],
    ],
  ])('in failing for %s', async ([, files]) => {
    const bench = await applied(['live', 'test'].map((name) => manifest('OctopusEnvironment', name)));
    const [preview, run] = [await bench.diff(files, '--format', 'json'), await bench.apply(files, '--format', 'json')];
    expect(failedIn(JSON.parse(preview.stdout))).toEqual(failedIn(JSON.parse(run.stdout)));
    expect([preview.status, run.status]).toEqual([2, 1]);
  });

  it('in publishing a runbook whose variables change', async () => {
    const runbook = {
      projectRef: { name: 'shop' },
      steps: [scriptStep('A')],
      publish: true,
      publishVariableChanges: true,
    };
    const files = (value) => [
      project('shop'),
      manifest('OctopusRunbook', 'book', runbook),
      variableSet('shop', [{ name: 'V', value }]),
    ];
    const { resources } = await expectAgreement(await applied(files('one')), files('two'));
    expect(resources.at(-1)).toMatchObject({ action: 'updated', notes: ['It would be published'] });
  });

  it('with a set whose rows are tenants among the files', async () => {
    const tenant = (name, tags) => manifest('OctopusTenant', name, { tags });
    const plan = manifest('OctopusTagSet', 'plan', { tags: [{ name: 'Gold' }] });
    const set = manifest('OctopusProjectSet', 'shops', {
      generators: [{ tenants: { tag: 'plan/Gold' } }],
      template: [{ kind: 'OctopusProject', metadata: { name: '$(row.slug)' } }],
    });
    const bench = await applied([
      plan,
      tenant('stays', ['plan/Gold']),
      tenant('leaves', ['plan/Gold']),
      tenant('joins', []),
    ]);
    const files = [plan, set, tenant('leaves', []), tenant('joins', ['plan/Gold']), tenant('new', ['plan/Gold'])];
    await expectAgreement(bench, files);
    expect(
      bench.person
        .get('projects')
        .Items.map(({ Name }) => Name)
        .sort(),
    ).toEqual(['joins', 'new', 'stays']);
  });

  it('with a resource that is renamed under --prune', async () => {
    const bench = await applied([manifest('OctopusEnvironment', 'old', { name: 'Live' })]);
    const { stderr } = await bench.diff(
      [manifest('OctopusEnvironment', 'new', { name: 'Live', adopt: true })],
      '--prune',
    );
    expect(stderr).toContain('1 to adopt, 1 to leave in Octopus');
  });

  it("and takes a feed that the base has for the operator's", async () => {
    const flags = ['--installation', 'cluster'];
    const { diff } = await applied([feed({})], ...flags);
    const changed = [feed({ feedUri: 'https://other.example.com' })];
    expect((await diff(changed, ...flags, '--base', folderWith({ 'a.yaml': [feed({})] }))).status).toBe(1);
    expect((await diff(changed, ...flags, '--base', folderWith())).stderr).toContain('AlreadyExists');
    const renamed = await diff([feed({ name: 'Pictures' })], ...flags, '--base', folderWith({ 'a.yaml': [feed({})] }));
    expect(renamed.stdout).toContain('(to update)\n  ~ name');
  });
});

it("does not let a resource from other files take over a project's process", async () => {
  const { apply, octopus } = await applied([project('shop'), deploymentProcess('shop', [scriptStep('Base')])]);
  const other = deploymentProcess('other', [scriptStep('Other')], { projectRef: { name: 'shop' }, adopt: true });
  octopus.resetRequests();
  expect((await apply([other])).stderr).toContain('is managed by DeploymentProcess default/shop');
  expect(octopus.writes()).toEqual([]);
  expect((await apply([project('shop'), other])).status).toBe(0);
});

it('--base reads a table from wherever the files may', async () => {
  const shop = [project('shop'), variableSet('shop', [], { variablesFrom: [{ table: { file: '../data/t.csv' } }] })];
  const files = { 'octopus/shop.yaml': shop, 'data/t.csv': 'Name,Value\nHost,one' };
  const [head, base, { run }] = [folderWith(files), folderWith(files), await server()];
  const start = process.cwd();
  process.chdir(head);
  onTestFinished(() => process.chdir(start));
  expect(await run('diff', '-f', 'octopus', '--base', relative(head, join(base, 'octopus')))).toMatchObject({
    status: 1,
  });
});

it.skipIf(!existsSync('/dev/full'))('exits 2 when the disk has no room for the result', () => {
  const full = openSync('/dev/full', 'w');
  onTestFinished(() => closeSync(full));
  const args = ['--import', 'tsx', 'src/cli/main.ts', 'completion', 'bash'];
  const { status, stderr } = spawnSync(process.execPath, args, { stdio: ['ignore', full, 'pipe'], encoding: 'utf8' });
  expect([status, stderr]).toEqual([
    2,
    expect.stringMatching(/^error: The result could not be written in full: ENOSPC/),
  ]);
});

describe('what Octopus would refuse', () => {
  const tagged = (tag: string, used: string[]) => [
    manifest('OctopusTagSet', 'tier', { name: 'Tier', tags: [{ name: tag }] }),
    project('shop', { tenantedDeploymentMode: 'Tenanted' }),
    manifest('OctopusChannel', 'beta', { projectRef: { name: 'shop' }, tenantTags: used }),
  ];

  it('fails on the removal of a tag that a channel uses, until the channel lets go', async () => {
    const bench = await applied(tagged('Gold', ['Tier/Gold']));
    expect(failedIn(await expectAgreement(bench, tagged('Best', ['Tier/Best'])))).toContain('OctopusTagSet tier');
    expect(failedIn(await expectAgreement(bench, tagged('Best', [])))).toEqual([]);
  });

  const withSteps = (...specs: object[]) => [
    manifest('OctopusEnvironment', 'live', {}),
    manifest('OctopusEnvironment', 'test', {}),
    project('shop'),
    deploymentProcess(
      'shop',
      specs.map((spec, index) => scriptStep(`Run ${index}`, spec)),
    ),
  ];

  it.for([
    ['must be required', [manifest('OctopusLifecycle', 'lax', { phases: [{ name: 'Any', optional: true }] })]],
    ['include and exclude', withSteps({ environments: ['live'], excludedEnvironments: ['test'] })],
    ['worker pool variable', withSteps({ workerPool: 'Default Worker Pool', workerPoolVariable: 'Pool' })],
    ['have the slug', withSteps({ slug: 'run' }, { slug: 'run' })],
    ['without a package', [project('shop', { releaseCreation: { enabled: true } })]],
  ] as [string, object[]][])('fails, saying "%s"', async ([cause, files]) => {
    const { resources } = await expectAgreement(await server(), files);
    expect(resources.flatMap(({ error }) => error?.message ?? [])).toEqual([expect.stringContaining(cause)]);
  });

  it('fails on an environment that is in two phases', async () => {
    const phases = ['First', 'Second'].map((name) => ({ name, environments: ['live'] }));
    const files = [manifest('OctopusEnvironment', 'live', {}), manifest('OctopusLifecycle', 'twice', { phases })];
    expect(failedIn(await expectAgreement(await server(), files))).toEqual(['OctopusLifecycle twice']);
  });
});

it('promises no pruning when a resource would fail', async () => {
  const bench = await applied([project('shop'), project('old')]);
  const { warnings } = await expectAgreement(bench, [project('shop', { lifecycle: 'Absent' })], '--prune');
  expect(warnings).toContain('Not pruned until no resource fails: "old"');
});

it('foresees that a snapshot waits for variables, but not for Secrets that only the preview lacks', async () => {
  const projectRef = { name: 'shop' };
  const estate = (step, value, more = {}) => [
    project('shop'),
    manifest('OctopusRunbook', 'backup', { projectRef, publish: true, steps: [scriptStep(step)] }),
    variableSet(
      'shop',
      [
        { name: 'A', value },
        { name: 'Key', valueFrom: fromSecret('s', 'k') },
      ],
      more,
    ),
  ];
  const fromKeys = { variablesFrom: [{ secretRef: { name: 'keys' } }] };
  const secrets = [secret('s', { k: 'planted' }), secret('keys', { Token: 'planted' })];
  const bench = await server();
  expect((await bench.diff(estate('One', '1', fromKeys))).status).toBe(1);
  await expectAgreement(bench, [...secrets, ...estate('One', '1', fromKeys)]);
  expect((await bench.diff(estate('Two', '2', fromKeys))).status).toBe(1);
  const waiting = await expectAgreement(bench, [...secrets, ...estate('Two', '$(octopus.feed:Missing)', fromKeys)]);
  expect(failedIn(waiting)).toEqual(['VariableSet shop', 'OctopusRunbook backup']);
});
