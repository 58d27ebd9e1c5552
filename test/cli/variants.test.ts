import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { lint, uses } from '../../src/sdk/analysis.js';
import {
  deploymentProcess,
  environment,
  fromSecret,
  manifest,
  project,
  scriptStep,
  variableSet,
} from '../support/manifests.js';
import { applied, BODY, child, newStep, rename, replaced, resource, SHOP } from './pull-support.js';
import { cli, documentsIn, envFor, folderWith, server } from './support.js';

const EXAMPLE = join(import.meta.dirname, '../../examples/two-servers/octopus');

const VARIABLES = child(
  'VariableSet',
  `
  prune: true
  variables:
    - {name: Host, value: db.test} # the database
    - {name: Port, value: '5432'}
    - {name: Debug, value: 'true'}
  variants:
    test: {}
    production:
      variables:
        - {name: Host, value: db.prod} # the real one
        - {name: Debug, omit: true}`,
);
const FILES = { 'p.yaml': SHOP, 'v.yaml': VARIABLES };

const valuesOn = ({ person, named }, name = 'shop') =>
  Object.fromEntries(
    person.get(`variables/${named('projects', name).VariableSetId}`).Variables.map(({ Name, Value }) => [Name, Value]),
  );
const actionsOn = ({ person, named }, name) =>
  person.get(`deploymentprocesses/${named('projects', name).DeploymentProcessId}`).Steps.map((step) => step.Actions[0]);
const setValue = (name, value) => (all) => void (all.find(({ Name }) => Name === name).Value = value);
const connection = (url, variant) =>
  manifest('OctopusConnection', 'default', { url, variant, apiKeySecretRef: { name: 'a', key: 'b' } });
const rendered = async (manifests, variant) => {
  const { stdout, stderr } = await cli(['render', '-f', folderWith({ 'a.yaml': manifests }), '--variant', variant]);
  return { specs: documentsIn(stdout).map((each) => each?.spec), stderr };
};

describe('variants', () => {
  it.each([
    ['a folder', ''],
    ['a file', 'projects/shop.yaml'],
  ])('are not lost to an export over %s', async (_, output) => {
    const text = `${SHOP}\n---\n${VARIABLES}`;
    const folder = folderWith({ 'projects/shop.yaml': text });
    const bench = await server();
    expect((await bench.run('apply', '-f', folder, '--variant', 'test')).status).toBe(0);
    const { status, stderr } = await bench.run('export', '-o', join(folder, output), '--overwrite');
    expect(stderr).toContain('would lose the variants of VariableSet shop');
    expect(status).toBe(2);
    expect(readFileSync(join(folder, 'projects/shop.yaml'), 'utf8')).toBe(text);
  });

  it('are all read by lint and uses in the SDK, unless one is named', async () => {
    const steps = [{ name: 'Run', runOnServer: true, script: { syntax: 'Bash', body: 'echo #{Debug}' } }];
    const process = manifest('DeploymentProcess', 'shop', { projectRef: { name: 'shop' }, steps });
    const documents = [...documentsIn(SHOP), ...documentsIn(VARIABLES), process];
    const aboutDebug = async (options) =>
      (await lint(documents, options)).map(({ message }) => message).filter((text) => text.includes('Debug'));
    expect(await aboutDebug({})).toEqual([expect.stringContaining('(variant production)')]);
    expect(await aboutDebug({ variant: 'test' })).toEqual([]);
    expect((await uses(documents, 'variable/Debug')).map(({ role }) => role)).toContain('definition');
  });

  it('take a service with an approval, a Helm release and an email to two servers, from one folder', async () => {
    expect((await cli(['validate', '-f', EXAMPLE])).stderr).toBe('Valid: 6 manifests, as test, production\n');
    const found = {};
    for (const variant of ['test', 'production']) {
      const bench = await server();
      const { status, stderr } = await bench.run('apply', '-f', EXAMPLE, '--variant', variant);
      expect(status, stderr).toBe(0);
      expect(await bench.run('diff', '-f', EXAMPLE, '--variant', variant)).toMatchObject({ status: 0, stdout: '' });
      const [approve, release, tell] = actionsOn(bench, 'Checkout');
      expect([approve, release, tell].map(({ ActionType }) => ActionType)).toEqual([
        'Octopus.Manual',
        'Octopus.HelmChartUpgrade',
        'Octopus.Email',
      ]);
      expect(approve.Properties['Octopus.Action.Manual.ResponsibleTeamIds']).toBe(
        bench.named('teams', 'Release managers')?.Id,
      );
      found[variant] = [
        !!bench.named('teams', 'Release managers'),
        JSON.parse(release.Properties['Octopus.Action.Helm.TemplateValuesSources'])[0].Value,
        tell.Properties['Octopus.Action.Email.To'],
        valuesOn(bench, 'Checkout').Host,
      ];
    }
    const ingress = 'ingress:\n  host: "#{Host}"\n';
    expect(found).toEqual({
      test: [false, `${ingress}replicas: 1\n`, 'checkout-team@example.com', 'checkout.test.example.com'],
      production: [true, `${ingress}replicas: 4\n`, 'operations@example.com', 'checkout.example.com'],
    });
  });

  it.each([
    [[], 'it has the variants test, production, and none is chosen'],
    [['--variant', 'prod'], '"prod" is not among its variants (test, production)'],
  ])('write nothing with %j', async (flags, message) => {
    const { run, octopus } = await server();
    const { status, stderr } = await run('apply', '-f', folderWith(FILES), ...flags);
    expect([status, stderr, octopus.writes()]).toEqual([2, expect.stringContaining(message), []]);
  });

  it('are chosen by the environment, or by the connection of that very server', async () => {
    const bench = await server();
    const apply = (files, env = {}, ...flags) =>
      cli(['apply', '-f', folderWith({ ...FILES, ...files }), ...flags], { env: { ...envFor(bench.octopus), ...env } });
    await apply({}, { OCTOPUS_VARIANT: 'test' });
    expect(valuesOn(bench)).toEqual({ Host: 'db.test', Port: '5432', Debug: 'true' });
    const own = { 'c.yaml': [connection(bench.octopus.url, 'production')] };
    await apply(own);
    expect((await apply(own, {}, '--variant', 'test')).stderr).toContain('this server takes "production"');
    expect((await apply({ 'c.yaml': [connection('https://test.example.com', 'test')] })).stderr).toContain(
      'another server',
    );
    expect(valuesOn(bench)).toEqual({ Host: 'db.prod', Port: '5432' });
  });

  it('leave out a project with its parts, which --prune then releases', async () => {
    const files = (omit) => [
      project('shop', { variants: { test: { omit } } }),
      variableSet('shop', [{ name: 'A', value: '1' }]),
      environment('Test'),
    ];
    const { apply, named } = await server();
    await apply(files(false), '--variant', 'test');
    const { stdout } = await apply(files(true), '--variant', 'test', '--prune');
    expect(stdout).toContain('OctopusProject shop released');
    expect(named('projects', 'shop').Description).toBeFalsy();
  });

  it('merge by name, scope and holder, and place a new step', async () => {
    const scoped = { name: 'A', scope: { environments: ['Test'] } };
    const values = (a, b) => [
      { project: 'a', name: 'Url', value: a },
      { project: 'b', name: 'Url', value: b },
    ];
    const { specs } = await rendered(
      [
        variableSet(
          'shop',
          [
            { name: 'A', value: '1' },
            { ...scoped, value: '2' },
          ],
          { variants: { x: { variables: [{ ...scoped, valueFrom: fromSecret('a', 'b') }] } } },
        ),
        manifest('OctopusTenant', 't', {
          projectVariables: values('1', '2'),
          variants: { x: { projectVariables: [values('', '3')[1]] } },
        }),
        deploymentProcess('shop', [scriptStep('A'), scriptStep('B')], {
          variants: { x: { steps: [{ name: 'A', omit: true }, scriptStep('C', { before: 'B' })] } },
        }),
      ],
      'x',
    );
    expect(specs[0].variables).toEqual([
      { name: 'A', value: '1' },
      { ...scoped, valueFrom: fromSecret('a', 'b') },
    ]);
    expect(specs[1]).toEqual({ projectVariables: values('1', '3') });
    expect(specs[2].steps.map(({ name }) => name)).toEqual(['C', 'B']);
  });

  it('stay in what render prints when none is chosen', async () => {
    expect(documentsIn((await cli(['render', '-f', folderWith(FILES)])).stdout)[1]).toEqual(documentsIn(VARIABLES)[0]);
  });

  it.each([
    [
      { 'Host, value: db.prod': 'Host, valeu: db.prod' },
      /v.yaml:15:.*valeu: there is no such field.*\(variant production\)/,
    ],
    [{ 'Debug, omit': 'Debog, omit' }, /v.yaml:16:.*no such entry to leave out/],
    [{ 'value: db.prod': 'value: null' }, /v.yaml:15:.*it has no value/],
    [{ 'test: {}': 'test: {space: Other}' }, /variants.test.space: it must be the same in every variant/],
    [{ 'test: {}': 'test: {omit: "yes"}' }, /variants.test.omit: it must be true or false/],
  ])('are all checked by validate: %j', async (change, message) => {
    const { status, stderr } = await cli([
      'validate',
      '-f',
      folderWith({ ...FILES, 'v.yaml': replaced(VARIABLES, change) }),
    ]);
    expect([status, stderr]).toEqual([1, expect.stringMatching(message)]);
  });

  it('must each be listed by all that have any, within a namespace', async () => {
    const validate = (namespace) => {
      const other = {
        ...environment('Test', { variants: { prodution: {}, test: {} } }),
        metadata: { name: 'test', namespace },
      };
      return cli(['validate', '-f', folderWith({ ...FILES, 'e.yaml': [other] })]);
    };
    expect((await validate('default')).stderr).toContain('"production" is not among its variants (prodution, test)');
    expect((await validate('other')).status).toBe(0);
  });

  it('are all linted, and a finding names those that have it', async () => {
    const steps = [scriptStep('Run', { script: { syntax: 'Bash', body: 'echo #{Host} #{Port} #{Debug} #{Prot}' } })];
    const folder = folderWith({ ...FILES, 's.yaml': [deploymentProcess('shop', steps)] });
    const { findings } = JSON.parse((await cli(['lint', '-f', folder, '--format', 'json'])).stdout);
    expect(findings.map(({ message }) => message)).toEqual([
      expect.stringMatching(/Debug.*\(variant production\)$/),
      expect.stringMatching(/^(?!.*\(variant).*Prot/),
    ]);
  });

  it('are compared without a server', async () => {
    const { status, stdout } = await cli(['diff', '-f', EXAMPLE, '--variant', 'production', '--against', 'test']);
    expect(status).toBe(1);
    expect(stdout).toContain('OctopusTeam release-managers (only in production)');
    expect(stdout).toMatch(/~ steps\[Release\]\.helm\.values\.replicas\n +- +1\n +\+ +4\n/);
    expect(await cli(['diff', '-f', EXAMPLE, '--variant', 'test', '--against', 'test'])).toMatchObject({
      status: 0,
      stdout: '',
    });

    const secrets = (name) => ({ variables: [{ name: 'A', valueFrom: fromSecret(name, 'key') }] });
    const folder = folderWith({
      'a.yaml': [variableSet('shop', [], { variants: { a: secrets('one'), b: secrets('two') } })],
    });
    expect((await cli(['diff', '-f', folder, '--variant', 'a', '--against', 'b'])).stdout).toMatch(
      /two\/key[^]*one\/key/,
    );
  });
});

describe('pull with a variant', () => {
  const PRODUCTION = ['--variant', 'production'];

  it.each<[string, (all: any[]) => unknown, Record<string, string>]>([
    ["the variant's value there", setValue('Host', 'db.new'), { 'db.prod': 'db.new' }],
    ["the spec's value there", setValue('Port', '6432'), { "'5432'": "'6432'" }],
    [
      'a new variable in the variant',
      (all) => all.push({ Name: 'New', Value: 'x', Type: 'String', Scope: {} }),
      { 'omit: true}\n': 'omit: true}\n        - {name: New, value: x}\n' },
    ],
    [
      'a removal in the variant',
      (all) =>
        all.splice(
          all.findIndex(({ Name }) => Name === 'Host'),
          1,
        ),
      {
        '        - {name: Host, value: db.prod} # the real one\n': '',
        'Debug, omit: true}': 'Debug, omit: true}\n        - {name: Host, omit: true}',
      },
    ],
    [
      'a new name in both',
      (all) => (all.find(({ Name }) => Name === 'Host').Name = 'Server'),
      { 'Host, value: db.test': 'Server, value: db.test', 'Host, value: db.prod': 'Server, value: db.prod' },
    ],
  ])('puts %s', async (_, change, edits) => {
    const { editVariables, pullAll } = await applied(FILES, ...PRODUCTION);
    editVariables(change);
    const { files, stderr } = await pullAll(...PRODUCTION);
    expect(files['v.yaml']).toBe(replaced(VARIABLES, edits));
    expect(stderr.includes('may change test too')).toBe(
      files['v.yaml']!.split('variants:')[0] !== VARIABLES.split('variants:')[0],
    );
  });

  const step = (name: string) => `{name: ${name}, script: {syntax: Bash, body: run}}`;
  const processWith = (variants: string) =>
    child(
      'DeploymentProcess',
      `
  steps:
    - ${step('Check')}
    - {name: Roll, actions: [${['Drain', 'Warm', 'Start'].map(step).join(', ')}]}
  variants: ${variants}`,
    );
  const omitted = (name: string) => ({ name, omit: true });

  it.each<[string, (steps: any[]) => unknown, object[]]>([
    ['a step', (steps) => steps.shift(), [omitted('Check')]],
    ['every step', (steps) => steps.splice(0), [omitted('Check'), omitted('Roll')]],
    ['a child step', (steps) => steps[1].Actions.splice(1, 1), [{ name: 'Roll', actions: [omitted('Warm')] }]],
  ])('keeps for the other servers %s that one has lost', async (_, change, steps) => {
    const text = processWith('{test: {}, production: {}}');
    const { editSteps, pullAll } = await applied({ 'p.yaml': SHOP, 'd.yaml': text }, ...PRODUCTION);
    editSteps((all) => void change(all));
    const [{ spec }] = documentsIn((await pullAll(...PRODUCTION)).files['d.yaml']!);
    expect(spec).toEqual({ ...documentsIn(text)[0].spec, variants: { test: {}, production: { steps } } });
  });

  it('removes a step that no other server has', async () => {
    const text = processWith('{test: {omit: true}, production: {}}');
    const { editSteps, pullAll } = await applied({ 'p.yaml': SHOP, 'd.yaml': text }, ...PRODUCTION);
    editSteps((all) => void all.shift());
    expect((await pullAll(...PRODUCTION)).files['d.yaml']).not.toContain('Check');
  });

  it('does not count a suspended resource as unchanged', async () => {
    const paused = child('VariableSet', '\n  suspend: true\n  variables: []');
    const { pullAll } = await applied({ 'p.yaml': SHOP, 'v.yaml': paused });
    expect((await pullAll()).stderr).toContain('1 not compared, 1 unchanged');
  });

  it('leaves out an entry that another variant speaks of, and does not remove it', async () => {
    const { editVariables, pullAll } = await applied(FILES, '--variant', 'test');
    editVariables(
      (all) =>
        void all.splice(
          all.findIndex(({ Name }) => Name === 'Host'),
          1,
        ),
    );
    const [{ spec }] = documentsIn((await pullAll('--variant', 'test')).files['v.yaml']!);
    const { spec: before } = documentsIn(VARIABLES)[0];
    expect(spec).toEqual({
      ...before,
      variants: { ...before.variants, test: { variables: [{ name: 'Host', omit: true }] } },
    });
  });
});

describe('a row of a project set', () => {
  const SET = resource(
    'OctopusProjectSet',
    'shops',
    `
  generators:
    - list: [{customer: acme, tier: gold}, {customer: bolt, tier: gold}, {customer: cask, tier: free}]
  template:
    - {kind: OctopusProject, metadata: {name: $(row.customer)}}
    - kind: DeploymentProcess
      metadata: {name: $(row.customer)}
      spec:
        projectRef: {name: $(row.customer)}
        steps:
          - {name: Deploy, script: {syntax: Bash, body: deploy $(row.customer)}}
          - {name: Warm up, script: {syntax: Bash, body: curl}}
  overrides:
    # It has no cache
    - match: {tier: free}
      patches:
        - {kind: DeploymentProcess, spec: {steps: [{name: Warm up, omit: true}]}}`,
  );
  const namesOn = (bench, name) => actionsOn(bench, name).map(({ Name }) => Name);
  const setBody = (body) => (steps) => void (steps[0].Actions[0].Properties[BODY] = body);
  const overridesIn = ({ files }) => documentsIn(files['set.yaml'])[0].spec.overrides.slice(1);
  const override = (customer, steps) => ({
    match: { customer },
    patches: [{ kind: 'DeploymentProcess', spec: { steps } }],
  });

  it('can leave out a step', async () => {
    const bench = await applied({ 'set.yaml': SET });
    expect([namesOn(bench, 'acme'), namesOn(bench, 'cask')]).toEqual([['Deploy', 'Warm up'], ['Deploy']]);
  });

  it('gets a hot fix as its own override, which a later one updates', async () => {
    const { editSteps, pullAll } = await applied({ 'set.yaml': SET });
    editSteps(setBody('deploy --safe'), 'acme');
    editSteps(setBody('echo $(row.tier)'), 'cask');
    const first = await pullAll();
    expect(first.files['set.yaml']).toContain(SET.slice(SET.indexOf('spec:')));
    const cask = override('cask', [{ name: 'Deploy', script: { body: 'echo $$(row.tier)' } }]);
    expect(overridesIn(first)).toEqual([
      override('acme', [{ name: 'Deploy', script: { body: 'deploy --safe' } }]),
      cask,
    ]);

    editSteps(setBody('deploy --safer'), 'acme');
    expect(overridesIn(await pullAll())).toEqual([
      override('acme', [{ name: 'Deploy', script: { body: 'deploy --safer' } }]),
      cask,
    ]);
  });

  it('gets steps that came, went or were renamed', async () => {
    const { editSteps, pullAll } = await applied({ 'set.yaml': SET });
    editSteps((steps) => void steps.splice(0, 2, newStep('Back up'), steps[0]), 'acme');
    editSteps(([deploy]) => void rename(deploy, 'Ship'), 'bolt');
    const [acme, bolt] = overridesIn(await pullAll()).map(({ patches }) => patches[0].spec.steps);
    expect(acme).toMatchObject([
      { name: 'Warm up', omit: true },
      { name: 'Back up', before: 'Deploy' },
    ]);
    expect(bolt).toMatchObject([
      { name: 'Deploy', omit: true },
      { name: 'Ship', before: 'Warm up' },
    ]);
  });

  it('may not have a deletionPolicy of its own in a variant', async () => {
    const text = replaced(SET, {
      '        steps:': '        variants: {test: {deletionPolicy: Delete}}\n        steps:',
    });
    const { stderr } = await cli(['validate', '-f', folderWith({ 'set.yaml': text })]);
    expect(stderr).toContain('in a set, it must be the same in every variant');
  });
});
