import { execFileSync } from 'node:child_process';
import {
  chmodSync,
  lstatSync,
  readdirSync,
  readFileSync,
  renameSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join, relative } from 'node:path';
import { describe, expect, it } from 'vitest';
import { writeYaml } from '../../src/formats/yaml.js';
import {
  configMap,
  deploymentProcess,
  environment,
  fromSecret,
  manifest,
  project,
  scriptStep,
  secret,
  variableSet,
} from '../support/manifests.js';
import { applied, BODY, child, newStep, rename, replaced, resource, SHOP } from './pull-support.js';
import { cli, documentsIn, envFor, filesIn, folderWith } from './support.js';

const ENVIRONMENTS = [environment('Test'), environment('Production'), environment('Staging')];
const PASSWORD = 'planted-password';
const fromKey = (key, name = 'scripts') => ({ syntax: 'Bash', bodyFrom: { configMapKeyRef: { name, key } } });
const variable = (all, name) => all.find(({ Name }) => Name === name);

describe('pull', () => {
  it('changes only the lines that must change, and steps take their comments along', async () => {
    const text = child(
      'DeploymentProcess',
      `
  ignore: ['steps[Migrate].notes']
  steps:
    # Before all else
    - name: Migrate   # the database
      environments: [test, Production]
      notes: Ours
      script:
        syntax: Bash
        body: |
           set -e
           echo $(octopus.environment:test)
           ./migrate.sh

    # Soon to go
    - {name: Old, script: {syntax: Bash, body: old}}

    # Last
    - name: 'Smoke'
      disabled: true # flaky
      script: {syntax: Bash, body: "curl"}`,
    );
    const { editSteps, named, pullAll, pull, octopus } = await applied({
      'a.yaml': ENVIRONMENTS,
      'p.yaml': SHOP,
      's.yaml': text,
    });
    editSteps((steps) => {
      const [migrate, , smoke] = steps;
      rename(migrate, 'Upgrade');
      const [action] = migrate.Actions;
      action.Properties[BODY] = action.Properties[BODY].replace('echo', 'echo in');
      Object.assign(action, {
        Notes: 'Theirs',
        Environments: ['Staging', 'Test'].map((name) => named('environments', name).Id),
      });
      smoke.Actions[0].IsDisabled = false;
      steps.splice(0, 3, smoke, newStep('no', 'one\ntwo\n'), migrate);
    });

    const { files, stdout } = await pullAll();
    expect(files['s.yaml']).toBe(
      child(
        'DeploymentProcess',
        `
  ignore: ['steps[Upgrade].notes']
  steps:
    # Last
    - name: 'Smoke'
      disabled: false # flaky
      script: {syntax: Bash, body: "curl"}

    - name: "no"
      script:
        syntax: Bash
        body: |
          one
          two

    # Before all else
    - name: Upgrade   # the database
      environments: [test, Staging]
      notes: Ours
      script:
        syntax: Bash
        body: |
           set -e
           echo in $(octopus.environment:test)
           ./migrate.sh`,
      ),
    );
    expect(stdout).toContain(`changed by ${octopus.personUsername}`);
    expect(await pull()).toMatchObject({ status: 0, stdout: '', files });
  });

  it('puts variables in their places, and leaves ignored and undeclared fields alone', async () => {
    const text = child(
      'VariableSet',
      `
  ignore: ['variables[Build*]']
  variables:
    - {name: Url, value: a} # the default
    - {name: Url, value: b, scope: {environments: [test]}}
    # Seconds
    - {name: Timeout, value: '30'}
    - {name: Build.Number, value: '1'}
    - {name: Gone, value: x}`,
    );
    const { editVariables, edit, named, pullAll } = await applied({
      'a.yaml': ENVIRONMENTS,
      'p.yaml': SHOP,
      'v.yaml': text,
    });
    edit('projects', 'shop', (doc) => (doc.IsDisabled = true));
    editVariables((all) => {
      all.find(({ Value }) => Value === 'b').Value = '1.10';
      variable(all, 'Timeout').Name = 'Wait';
      variable(all, 'Build.Number').Value = '2';
      all.splice(all.indexOf(variable(all, 'Gone')), 1);
      all.push({
        Name: 'Url',
        Type: 'String',
        Value: 'c',
        Scope: { Environment: [named('environments', 'Staging').Id] },
      });
      all.push(
        { Name: 'Build.Date', Type: 'String', Value: 'today', Scope: {} },
        { Name: 'Env', Type: 'String', Scope: {}, Value: named('environments', 'Test').Id },
      );
    });
    const { files } = await pullAll();
    expect(files['p.yaml']).toBe(SHOP);
    expect(files['v.yaml']).toBe(
      replaced(text, {
        'value: b, scope: {environments: [test]}}':
          'value: "1.10", scope: {environments: [test]}}\n    - {name: Url, value: c, scope: {environments: [Staging]}}',
        'name: Timeout': 'name: Wait',
        '{name: Gone, value: x}': '{name: Env, value: "$(octopus.environment:Test)"}',
      }),
    );
  });

  it("follows renames into all that names them, also in another installation's objects", async () => {
    const packages = [{ packageId: 'Web', feed: 'NuGet' }];
    const deploy = { name: 'Deploy', actionType: 'Octopus.TentaclePackage', targetTags: ['web'], packages };
    const scope = { environments: ['Test'], steps: ['Deploy'] };
    const text = writeYaml([
      environment('Test'),
      manifest('OctopusFeed', 'nuget', { name: 'NuGet', feedType: 'NuGet', feedUri: 'https://nuget.example.com' }),
      project('shop', { deploymentSettings: { versioning: { donorPackage: { step: 'Deploy' } } } }),
      deploymentProcess('shop', [{ ...deploy, environments: ['Test'] }]),
      manifest('OctopusChannel', 'beta', {
        projectRef: { name: 'shop' },
        rules: [{ packages: [{ step: 'Deploy' }], versionRange: '[1,)' }],
      }),
      variableSet('shop', [{ name: 'Key', valueFrom: fromSecret('db', 'password'), scope }]),
      secret('db', { password: PASSWORD }),
    ]);
    const { edit, editSteps, pull, run, folder } = await applied({ 'all.yaml': text }, '--installation', 'production');
    editSteps(([step]) => rename(step, 'Ship'));
    edit('environments', 'Test', (doc) => Object.assign(doc, { Name: 'QA', Slug: 'qa' }));
    edit('feeds', 'NuGet', (doc) => (doc.Name = 'Gallery'));
    edit('projects', 'shop', (doc) => (doc.Name = 'Store'));
    const { files, status, stderr } = await pull();
    expect(status, stderr).toBe(0);
    expect(files['all.yaml']).toBe(
      text
        .replace(/\bTest\b/g, 'QA')
        .replace(/\bDeploy\b/g, 'Ship')
        .replace(/(name|feed): NuGet/g, '$1: Gallery')
        .replace('spec:\n  deploymentSettings', 'spec:\n  name: Store\n  deploymentSettings'),
    );
    expect(await run('diff', '-f', folder, '--installation', 'production')).toMatchObject({ status: 0, stdout: '' });
  });

  it('removes no manifest, and takes nothing from an object that is not its own', async () => {
    const { person, named, pull, path, folder } = await applied({
      'a.yaml': [environment('Test'), environment('Staging')],
    });
    person.delete(`environments/${named('environments', 'Test').Id}`);
    person.post('environments', { Name: 'Theirs', Description: 'Made by hand' });
    const others = [
      environment('Theirs', { description: 'Ours' }),
      manifest('OctopusEnvironment', 'other', { name: 'Staging', description: 'Ours' }),
    ];
    writeFileSync(path('a.yaml'), writeYaml([environment('Test'), ...others]));
    const before = filesIn(folder);
    const { status, stderr, files } = await pull();
    expect({ status, files }).toEqual({ status: 1, files: before });
    expect(stderr).toMatch(/OctopusEnvironment test\n {2}It is not in Octopus/);
    expect(stderr).toMatch(/OctopusEnvironment theirs\n.*nobody owns it/);
    expect(stderr).toMatch(/OctopusEnvironment other\n.*another resource, cli\/default\/staging/);
  });

  it('leaves a document that serves two namespaces, or comes from standard input', async () => {
    const { edit, octopus, path, folder } = await applied(
      { 'base/a.yaml': [environment('Test', { description: 'Old' })] },
      '--installation',
      'other',
    );
    edit('environments', 'Test', (doc) => (doc.Description = doc.Description.replace('Old', 'New')));
    const overlays = folderWith(
      Object.fromEntries(
        ['one', 'two'].map((name) => [
          `${name}/kustomization.yaml`,
          [{ namespace: name, resources: [relative(join(tmpdir(), 'any', name), path('base/a.yaml'))] }],
        ]),
      ),
    );
    const before = filesIn(folder);
    const env = envFor(octopus);
    expect((await cli(['pull', '-f', overlays], { env })).stderr).toContain('serves several namespaces');
    const piped = await cli(['pull', '-f', '-', '-f', folderWith()], { env, stdin: before['base/a.yaml'] });
    expect(piped).toMatchObject({ status: 1, stderr: expect.stringContaining('in no file that can be written') });
    expect(filesIn(folder)).toEqual(before);
  });

  it('keeps the sources of an action when its step gains a child', async () => {
    const step = { name: 'Run', script: fromKey('run.sh'), propertiesFrom: { Key: fromSecret('db', 'password') } };
    const { editSteps, pullAll } = await applied({
      'a.yaml': [project('shop'), configMap('scripts', { 'run.sh': 'run' }), secret('db', { password: PASSWORD })],
      's.yaml': [deploymentProcess('shop', [{ ...step, targetTags: ['web'] }])],
    });
    editSteps(([{ Actions }]) =>
      Actions.push(newStep('Check', 'check', { 'Octopus.Action.RunOnServer': 'false' }).Actions[0]),
    );
    expect(documentsIn((await pullAll()).files['s.yaml'])[0].spec.steps).toEqual([
      {
        name: 'Run',
        targetTags: ['web'],
        actions: [step, { name: 'Check', script: { syntax: 'Bash', body: 'check' } }],
      },
    ]);
  });

  it('removes no variable that the user may be unable to see', async () => {
    const variables = [{ name: 'Url', value: 'a', scope: { environments: ['Production'] } }];
    const { octopus, named, pull, folder } = await applied({
      'a.yaml': [...ENVIRONMENTS, project('shop'), variableSet('shop', variables)],
    });
    const before = filesIn(folder);
    octopus.deny('VariableView', { environmentIds: [named('environments', 'Production').Id] });
    expect(await pull()).toMatchObject({
      status: 2,
      files: before,
      stderr: expect.stringContaining('may see only part'),
    });
  });
});

describe('secrets in a pull', () => {
  const keyed = (name, more = {}) => ({ name, valueFrom: fromSecret('db', 'password'), ...more });

  it('keep their references, and reach no file, patch or message', async () => {
    const prompt = { displaySettings: { 'Octopus.ControlType': 'Sensitive' } };
    const variables = [
      keyed('Moved'),
      keyed('Exposed'),
      { name: 'Hidden', value: 'was plain' },
      { name: 'Asked', prompt },
    ];
    const steps = [scriptStep('Run', { propertiesFrom: { Key: fromSecret('db', 'password') } })];
    const { editVariables, editSteps, pull, path } = await applied({
      'a.yaml': [
        project('shop'),
        deploymentProcess('shop', steps),
        variableSet('shop', variables),
        secret('db', { password: PASSWORD }),
      ],
    });
    editVariables((all) => {
      variable(all, 'Moved').Name = 'Renamed';
      Object.assign(variable(all, 'Exposed'), { Type: 'String', IsSensitive: false, Value: 'typed-in-1' });
      Object.assign(variable(all, 'Hidden'), { Type: 'Sensitive', IsSensitive: true, Value: 'typed-in-2' });
      variable(all, 'Asked').Value = 'typed-in-3';
      all.push({ Name: 'New', Scope: {}, Type: 'Sensitive', IsSensitive: true, Value: 'typed-in-4' });
    });
    editSteps(([{ Actions }]) =>
      Object.assign(Actions[0].Properties, { Key: 'typed-in-5', [BODY]: `login ${PASSWORD}` }),
    );

    for (const flags of [['--dry-run'], ['--dry-run', '--format', 'markdown'], ['--format', 'json']]) {
      const { status, stdout, stderr } = await pull(...flags);
      expect(status).toBe(1);
      expect(stdout + stderr).not.toMatch(/typed-in|planted/);
      expect(stderr).toContain('variables[Exposed].value was a secret');
      expect(stderr).toContain('steps[Run].script.body holds a secret');
    }
    const [, process, set] = documentsIn(readFileSync(path('a.yaml'), 'utf8'));
    const kept = (name) => ({ name, valueFrom: { keptInOctopus: true } });
    expect(process.spec.steps).toEqual(steps);
    expect(set.spec.variables).toEqual([keyed('Renamed'), keyed('Exposed'), kept('Hidden'), variables[3], kept('New')]);
  });

  it('are not sent elsewhere on a guess', async () => {
    const scoped = (name) => ({ name: 'Key', valueFrom: fromSecret('db', name), scope: { environments: [name] } });
    const { edit, editVariables, pull } = await applied({
      'a.yaml': [
        ...ENVIRONMENTS,
        project('shop'),
        secret('db', { password: PASSWORD, Test: 'planted-1', Staging: 'planted-2' }),
      ],
      'v.yaml': [variableSet('shop', [scoped('Test'), scoped('Staging'), keyed('Old')])],
    });
    for (const name of ['Test', 'Staging']) edit('environments', name, (doc) => (doc.Name = `New ${name}`));
    editVariables((all) =>
      all.splice(all.indexOf(variable(all, 'Old')), 1, {
        Name: 'Other',
        Scope: {},
        IsSensitive: true,
        Type: 'Sensitive',
        Value: 'x',
      }),
    );
    const { status, stderr, files } = await pull();
    expect(status).toBe(1);
    expect(stderr).toContain('cannot be told from another of its name');
    expect(stderr).toContain('variables[Old] draws on a Secret and is gone, or is now variables[Other]');
    expect(files['v.yaml']).toBe(writeYaml([variableSet('shop', [scoped('Test'), scoped('Staging'), keyed('Old')])]));
  });
});

describe('a pull into a set that inherits', () => {
  it('adds no value that would push inherited ones out, and none that the template once gave', async () => {
    const scope = { environments: ['Test'] };
    const heir = (name) => manifest('VariableSet', name, { projectRef: { name }, inheritFrom: { project: 'shop' } });
    const { run, folder, editVariables, pull } = await applied({
      'a.yaml': [
        environment('Test'),
        project('shop'),
        variableSet('shop', [
          { name: 'Url', value: 'a', scope },
          { name: 'Old', value: 'b' },
        ]),
      ],
    });
    const heirs = writeYaml([project('one'), project('two'), heir('one'), heir('two')]);
    writeFileSync(join(folder, 'heirs.yaml'), heirs);
    await run('apply', '-f', folder);
    editVariables((all) => all.splice(all.indexOf(variable(all, 'Old')), 1));
    editVariables((all) => all.push({ Name: 'Url', Type: 'String', Value: 'mine', Scope: {} }), 'one');
    const { status, stderr, files } = await pull();
    expect({ status, heirs: files['heirs.yaml'] }).toEqual({ status: 1, heirs });
    expect(files['a.yaml']).not.toContain('Old');
    expect(stderr).toContain('With its changes, applying would remove variables[Url (environments: Test)]');
    expect(stderr).toContain('variables[Old] was applied earlier, perhaps from project "shop"');
  });
});

describe('a script outside its manifest', () => {
  it('is changed in its file, its ConfigMap or its kustomization, unless others use it too', async () => {
    const keys = { File: fromKey('file.sh', 'made'), Literal: fromKey('literal.sh', 'made'), Key: fromKey('key.sh') };
    const shared = {
      One: fromKey('shared.sh'),
      Two: fromKey('shared.sh'),
      Both: fromKey('both.sh'),
      Alike: fromKey('both.sh'),
    };
    const given = {
      'kustomization.yaml':
        'resources: [a.yaml, c.yaml]\nconfigMapGenerator:\n- {name: made, files: [file.sh], literals: [literal.sh=old]}\n',
      'file.sh': '\uFEFFold\r\nrest\r\n',
      'a.yaml': writeYaml([
        project('shop'),
        deploymentProcess(
          'shop',
          Object.entries({ ...keys, ...shared }).map(([name, script]) => ({ name, script })),
        ),
      ]),
      'c.yaml': writeYaml([
        configMap('scripts', { 'key.sh': 'old\nrest\n', 'shared.sh': 'old shared', 'both.sh': 'old both' }),
      ]),
    };
    const { editSteps, pull, path } = await applied(given);
    chmodSync(path('file.sh'), 0o750);
    editSteps((steps) => {
      for (const { Name, Actions } of steps)
        if (Name !== 'Two') Actions[0].Properties[BODY] = Actions[0].Properties[BODY].replace('old', 'new');
    });
    const { status, stderr, files } = await pull();
    const expected = Object.entries(given).map(([name, text]) => [name, text.replace(/\bold(?! shared)/g, 'new')]);
    expect({ status, files }).toEqual({ status: 1, files: Object.fromEntries(expected) });
    expect(stderr).toContain(
      'steps[One].script.body comes from key "shared.sh" of ConfigMap "scripts", which 2 places use',
    );
    expect(statSync(path('file.sh')).mode & 0o777).toBe(0o750);
  });

  it('is not put inline when its ConfigMap is not among the files', async () => {
    const { path, run } = await applied({
      'a.yaml': [project('shop'), deploymentProcess('shop', [{ name: 'Run', script: fromKey('run.sh') }])],
      'c.yaml': [configMap('scripts', { 'run.sh': 'run' })],
    });
    const { status, stderr } = await run('pull', '-f', path('a.yaml'));
    expect(status).toBe(1);
    expect(stderr).toMatch(/which is not among the files[^]*Wrote 0 files/);
  });
});

it('pull names the source of what it cannot change, and pulls the rest', async () => {
  const heir = (kind, more) =>
    manifest(kind, 'heir', { projectRef: { name: 'heir' }, inheritFrom: { project: 'shop' }, ...more });
  const template = [project('made-$(row.name)', { description: 'Old' })];
  const given = {
    'a.yaml': writeYaml([
      ...[project('shop'), project('heir')],
      manifest('OctopusStepGroup', 'checks', { steps: [scriptStep('Ping')] }),
      deploymentProcess('shop', [{ name: 'Checks', stepGroup: { name: 'checks' } }, scriptStep('Own')]),
      variableSet('shop', [{ name: 'Own', value: 'echo Own' }], { variablesFrom: [{ table: { file: 'values.csv' } }] }),
      manifest('OctopusProjectSet', 'made', { generators: [{ list: [{ name: 'one' }] }], template }),
    ]),
    'b.yaml': resource(
      'OctopusLifecycle',
      'life',
      '\n  description: &text Old\n  phases:\n    - {name: *text}\n    - {name: echo Own}',
    ),
    'heir.yaml': writeYaml([heir('DeploymentProcess', {})]),
    'values.csv': 'Name,Value\nRow,old\n',
  };
  const { editSteps, editVariables, edit, pull, run, folder } = await applied(given);
  await run('apply', '-f', folder);
  editSteps((steps) => steps.forEach(({ Actions }) => (Actions[0].Properties[BODY] += ' too')));
  editSteps((steps) => steps.splice(1, 0, newStep('Between')), 'heir');
  editVariables((all) => all.forEach((each) => (each.Value += ' too')));
  edit('projects', 'made-one', (doc) => (doc.Description = doc.Description.replace('Old', 'New')));
  edit('lifecycles', 'life', (doc) => doc.Phases.forEach((phase) => (phase.Name += ' too')));

  const { status, stderr, files } = await pull();
  expect(status).toBe(1);
  for (const source of [
    'steps[Checks - Ping] comes from step group "checks"',
    'variables[Row] comes from the table in values.csv',
    'steps[Own] comes from project "shop"',
    'spec.phases[0].name is shared through the anchor &text',
  ])
    expect(stderr).toContain(source);
  expect(stderr).toMatch(/~ variables\[Row\].value\n +- +old\n +\+ +old too/);
  const between = { name: 'Between', after: 'Checks - Ping', script: { syntax: 'Bash', body: 'true' } };
  expect(documentsIn(files['heir.yaml'])).toEqual([heir('DeploymentProcess', { steps: [between] })]);
  const patches = [{ kind: 'OctopusProject', spec: { description: 'New' } }];
  const expected = documentsIn(given['a.yaml'].replaceAll('echo Own', 'echo Own too'));
  expected.at(-1).spec.overrides = [{ match: { name: 'one' }, patches }];
  expect(documentsIn(files['a.yaml'])).toEqual(expected);
  for (const name of ['b.yaml', 'values.csv'])
    expect(files[name]).toBe(given[name].replaceAll('echo Own', 'echo Own too'));
});

describe('the files of a pull', () => {
  const described = (name, description = 'Old café') => environment(name, { description });
  const describeAll = ({ person }, description) => {
    for (const { Id } of person.get('environments/all'))
      person.edit(`environments/${Id}`, (doc) => (doc.Description = doc.Description.replace(/.*/, description)));
  };

  it('keep their encoding, line ends, form and links', async () => {
    const forms = {
      'crlf.yaml': (text) => Buffer.from(`\uFEFF${writeYaml([described('A', text)]).replaceAll('\n', '\r\n')}`),
      'utf16.yaml': (text) => Buffer.from(`\uFEFF${writeYaml([described('B', text)])}`, 'utf16le'),
      'list.json': (text) =>
        Buffer.from(
          JSON.stringify({ kind: 'List', items: [described('D', text), described('E', text)] }, undefined, 4),
        ),
    };
    const bench = await applied(
      Object.fromEntries(Object.entries(forms).map(([name, form]) => [name, form('Old café')])),
    );
    const { path, pullAll } = bench;
    const elsewhere = join(folderWith(), 'real.json');
    renameSync(path('list.json'), elsewhere);
    symlinkSync(elsewhere, path('list.json'));

    describeAll(bench, 'New café');
    await pullAll();
    for (const [name, form] of Object.entries(forms)) expect(readFileSync(path(name))).toEqual(form('New café'));
    expect(lstatSync(path('list.json')).isSymbolicLink()).toBe(true);
  });

  it('keep the code page that is named, and are left when it lacks a character', async () => {
    const western = (text) => Buffer.from(writeYaml([described('C', text)]), 'latin1');
    const flag = ['--encoding', 'windows-1252'];
    const bench = await applied({ 'western.yaml': western('Old café') }, ...flag);
    describeAll(bench, 'New café');
    await bench.pullAll(...flag);
    describeAll(bench, '日本');
    const refusal = expect.stringContaining('windows-1252 has no "日"');
    expect(await bench.pull(...flag)).toMatchObject({ status: 1, stderr: refusal });
    expect(readFileSync(bench.path('western.yaml'))).toEqual(western('New café'));
  });

  it('are left alone by --dry-run, whose patch gives the same files', async () => {
    const given = {
      'a.yaml': `\uFEFF${writeYaml([described('A')]).replaceAll('\n', '\r\n')}`,
      'b b.yaml': writeYaml([described('B')]).trimEnd(),
    };
    const bench = await applied(given);
    describeAll(bench, 'New');
    bench.person.post('environments', { Name: 'C' });
    const { stdout, files, status } = await bench.pull('--dry-run', '--new');
    expect({ status, files }).toEqual({ status: 0, files: given });
    const copy = folderWith(given);
    execFileSync('git', ['apply', '--whitespace=nowarn'], {
      cwd: copy,
      input: stdout.replace(/(?<=^[-+]{3} "?[ab]\/).*octopus-cli-\w+\//gm, ''),
    });
    expect(filesIn(copy)).toEqual((await bench.pullAll('--new')).files);
  });

  it('gain a Config as Code project, but not the process that is in its repository', async () => {
    const bench = await applied({ 'shop.yaml': SHOP });
    const { ProjectGroupId, LifecycleId } = bench.named('projects', 'shop');
    bench.person.post('projects', { Name: 'Billing', ProjectGroupId, LifecycleId });
    for (const name of ['shop', 'Billing']) bench.octopus.convertToGit(name);
    const { status, stderr, files } = await bench.pull('--new');
    expect(status, stderr).toBe(0);
    expect(Object.values(files).join()).toContain('name: Billing');
    expect(Object.values(files).join()).not.toContain('kind: DeploymentProcess');
  });

  it('are all left alone when one changes meanwhile, or Octopus fails', async () => {
    const bench = await applied({ 'a.yaml': [described('A')], 'b.yaml': [described('B')] });
    const { octopus, path, pull, folder } = bench;
    describeAll(bench, 'New');
    const before = filesIn(folder);
    const saved = `# Saved meanwhile\n${before['b.yaml']}`;
    octopus.injectFault({ path: /events/, count: 1, before: () => writeFileSync(path('b.yaml'), saved) });
    const { status, stderr, files } = await pull();
    expect({ status, files }).toEqual({ status: 2, files: { ...before, 'b.yaml': saved } });
    expect(stderr).toContain('b.yaml changed while this ran. Run it again. Nothing was written');
    expect(readdirSync(folder)).toEqual(['a.yaml', 'b.yaml']);

    octopus.deny('EnvironmentView');
    expect(await pull()).toMatchObject({ status: 2, files });
    expect(await cli(['pull', '-f', '-'], { env: envFor(octopus) })).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('standard input'),
    });
  });
});

describe('pull --new', () => {
  it.each([
    ['a folder', {}, ['environments/qa.yaml', 'projects/api.yaml', 'shop.yaml']],
    [
      'a kustomization',
      { 'kustomization.yaml': 'namespace: ours\nresources:\n- shop.yaml # first\n' },
      ['environments/qa.yaml', 'kustomization.yaml', 'projects/api.yaml', 'shop.yaml'],
    ],
  ])('adds to %s what nobody manages', async (_, more, expected) => {
    const { person, named, editSteps, apply, pullAll, pull } = await applied({ 'shop.yaml': SHOP, ...more });
    await apply([environment('Theirs')], '--installation', 'other');
    person.post('environments', { Name: 'QA' });
    const { ProjectGroupId, LifecycleId, Id } = named('projects', 'shop');
    person.post('projects', { Name: 'API', ProjectGroupId, LifecycleId });
    person.post('channels', { Name: 'Beta', ProjectId: Id });
    for (const name of ['shop', 'API']) editSteps((steps) => steps.push(newStep('Run')), name);
    expect((await pull()).files['shop.yaml']).toBe(SHOP);

    const { files, stderr } = await pullAll('--new');
    const titles = (file) =>
      documentsIn(files[file])
        .map(({ kind, metadata }) => `${kind} ${metadata.name}`)
        .sort();
    expect(Object.keys(files)).toEqual(expected);
    expect(files['shop.yaml'].startsWith(SHOP)).toBe(true);
    expect(titles('shop.yaml')).toEqual(['DeploymentProcess shop', 'OctopusChannel shop-beta', 'OctopusProject shop']);
    expect(titles('projects/api.yaml')).toEqual(['DeploymentProcess api', 'OctopusProject api']);
    expect(stderr).toContain('other manifests manage them: "Theirs"');
    expect(await pull('--new')).toMatchObject({ status: 0, stdout: '', files });
  });
});
