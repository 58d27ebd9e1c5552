/** A pull takes what someone changed in Octopus, and undoes nothing that the files say on purpose. */
import { readFileSync, writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { writeYaml } from '../../src/formats/yaml.js';
import { neededForKinds, roleFor } from '../../src/kinds/permissions.js';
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
import { applied, BODY, newStep, rename, replaced } from './pull-support.js';
import { documentsIn, filesIn, folderWith, server } from './support.js';

const NO_FLUX = { 'kustomize.toolkit.fluxcd.io/substitute': 'disabled' };
const script = (name, body, more = {}) => ({ name, script: { syntax: 'Bash', body }, ...more });
const fromKey = (name, key) => ({
  name,
  script: { syntax: 'Bash', bodyFrom: { configMapKeyRef: { name: 'scripts', key } } },
});
const variable = (all, name) => all.find(({ Name }) => Name === name);
const plain = (Name, Value) => ({ Name, Value, Type: 'String', Scope: {} });
const renameTest = ({ edit }) => edit('environments', 'Test', (doc) => Object.assign(doc, { Name: 'QA', Slug: 'qa' }));

/** One applied file, which a test then edits. */
async function file(manifests: object[]) {
  const bench = await applied({ 'a.yaml': manifests });
  const text = () => readFileSync(bench.path('a.yaml'), 'utf8');
  const change = (changes: Record<string, string>) => writeFileSync(bench.path('a.yaml'), replaced(text(), changes));
  const spec = (kind: string) => documentsIn(text()).find((each) => each.kind === kind).spec;
  return { ...bench, text, change, spec };
}

describe('an edit of the files that is not applied yet', () => {
  const ESTATE = [
    environment('Test', { description: 'Applied' }),
    environment('Live'),
    project('shop', { templates: [{ name: 'Url' }] }),
    deploymentProcess('shop', [script('Build', 'make', { environments: ['Test'] }), script('Ship', 'ship')]),
    variableSet('shop', [
      { name: 'Host', value: 'db' },
      { name: 'Port', value: 'one' },
      { name: 'Old', value: 'gone soon' },
    ]),
    manifest('OctopusTenant', 'north', {
      projects: [{ name: 'shop', environments: ['Test', 'Live'] }],
      projectVariables: ['Test', 'Live'].map((name) => ({
        project: 'shop',
        name: 'Url',
        value: `in ${name}`,
        scope: { environments: [name] },
      })),
    }),
  ];
  const EDITS = {
    'a changed field': { 'description: Applied': 'description: Not yet' },
    'a rename': { 'name: Live\n': 'name: Production\n' },
    'a changed variable': { 'value: db': 'value: db2' },
    'a new variable': { '    - name: Port': '    - {name: New, value: x}\n    - name: Port' },
    'a removed variable': { '    - name: Old\n      value: gone soon\n': '' },
    'a changed script': { 'body: make': 'body: make all' },
    'a renamed step': { 'name: Build': 'name: Compile' },
    'a new step': { '    - name: Ship': '    - {name: Check, script: {syntax: Bash, body: check}}\n    - name: Ship' },
    'a name that is not in Octopus yet': { 'environments: [Test]': 'environments: [Test, Staging]' },
    "a tenant's value": { 'value: in Live': 'value: elsewhere' },
    "a tenant's new project": { '  projects:\n': '  projects:\n    - {name: later, environments: [Test]}\n' },
  };

  it.each(Object.entries(EDITS))('stays, with a reason, while what others changed is pulled: %s', async (_, edit) => {
    const { change, text, pull, editVariables, editSteps, person, named } = await file(ESTATE);
    change(edit);
    const edited = text();
    expect(await pull()).toMatchObject({
      status: 1,
      files: { 'a.yaml': edited },
      stderr: expect.stringContaining('left:'),
    });

    editVariables((all) => (variable(all, 'Port').Value = 'two'));
    editSteps((steps) => (steps[1].Actions[0].Properties[BODY] = 'ship it'));
    const route = `tenants/${named('tenants', 'north').Id}/projectvariables`;
    const Variables = person.get(route).Variables.map(({ ProjectId, Value, ...rest }) => ({
      ...rest,
      OwnerId: ProjectId,
      Value: Value.replace('in Test', 'theirs'),
    }));
    person.put(route, { Variables });
    const { status, files } = await pull();
    expect(files['a.yaml']).toBe(
      replaced(edited, { 'value: one': 'value: two', 'body: ship\n': 'body: ship it\n', 'in Test': 'theirs' }),
    );
    expect(status).toBe(1);
  });

  it('stays when someone changed the same value, or renamed its step, and goes with --overwrite', async () => {
    const { change, spec, pull, pullAll, editVariables, editSteps } = await file(ESTATE);
    change({ 'value: db': 'value: ours', 'body: make': 'body: make all' });
    editVariables((all) => (variable(all, 'Host').Value = 'theirs'));
    editSteps(([step]) => rename(step, 'Compile'));
    const { stderr } = await pull();
    expect(stderr).toContain('variables[Host].value was changed both in the files and in Octopus');
    expect(spec('VariableSet').variables[0].value).toBe('ours');
    expect(spec('DeploymentProcess').steps[0]).toMatchObject({ name: 'Compile', script: { body: 'make all' } });

    await pull('--overwrite');
    await pullAll();
    expect([spec('VariableSet').variables[0].value, spec('DeploymentProcess').steps[0].script.body]).toEqual([
      'theirs',
      'make',
    ]);
  });

  it("does not get a tenant's removed value back", async () => {
    const { change, text, pull } = await file(ESTATE);
    change({
      '    - project: shop\n      name: Url\n      value: in Live\n      scope:\n        environments: [Live]\n': '',
    });
    const edited = text();
    expect((await pull()).files['a.yaml']).toBe(edited);
  });

  it('stays when it returns to a value from before the project was adopted', async () => {
    const { person, run } = await server();
    const [ProjectGroupId, LifecycleId] = ['projectgroups', 'lifecycles'].map((each) => person.get(each).Items[0].Id);
    const route = `variables/${person.post('projects', { Name: 'Shop', ProjectGroupId, LifecycleId }).VariableSetId}`;
    person.edit(route, (doc) => doc.Variables.push(plain('Host', 'first')));
    person.edit(route, (doc) => (doc.Variables[0].Value = 'second'));
    const { stdout } = await run('export');
    const folder = folderWith({ 'a.yaml': stdout });
    await run('apply', '-f', folder);
    const edited = replaced(stdout, { second: 'first' });
    writeFileSync(`${folder}/a.yaml`, edited);
    expect((await run('pull', '-f', folder)).status).toBe(1);
    expect(filesIn(folder)['a.yaml']).toBe(edited);
  });

  it('is assumed without the audit log', async () => {
    const { text, pull, octopus, editVariables } = await file(ESTATE);
    editVariables((all) => (variable(all, 'Port').Value = 'two'));
    const { space, system } = roleFor(neededForKinds(undefined, ['observe']));
    const blind = (names: string[]) => names.filter((name) => name !== 'EventView');
    octopus.grant([{ space: blind(space), system: blind(system) }]);
    const before = text();
    expect(await pull()).toMatchObject({
      status: 1,
      files: { 'a.yaml': before },
      stderr: expect.stringMatching(/EventView.*--overwrite/),
    });
    expect(await pull('--overwrite')).toMatchObject({
      status: 0,
      files: { 'a.yaml': before.replace('value: one', 'value: two') },
    });
  });
});

it('after any edits on both sides, each variable is as the files left it, or else as Octopus has it', async () => {
  const action = fc.constantFrom('keep', 'change', 'remove');
  const plan = fc.array(fc.record({ isApplied: fc.boolean(), ours: action, theirs: action }), {
    minLength: 8,
    maxLength: 8,
  });
  const law = fc.asyncProperty(plan, async (edits) => {
    const rows = edits.map(({ isApplied, ours, theirs }, index) => {
      const applied = isApplied ? 'applied' : undefined;
      const after = (what, value) => ({ keep: applied, change: value, remove: undefined })[what];
      return { name: `V${index}`, applied, ours: after(ours, 'ours'), theirs: after(theirs, 'theirs') };
    });
    const declared = (side: string) => rows.flatMap((row) => (row[side] ? { name: row.name, value: row[side] } : []));
    const bench = await file([project('shop'), variableSet('shop', declared('applied'))]);
    writeFileSync(bench.path('a.yaml'), writeYaml([project('shop'), variableSet('shop', declared('ours'))]));
    for (const { name, applied, theirs } of rows.filter((row) => row.theirs !== row.applied)) {
      bench.editVariables((all) => {
        if (!applied) all.push(plain(name, theirs));
        else if (theirs) variable(all, name).Value = theirs;
        else all.splice(all.indexOf(variable(all, name)), 1);
      });
    }
    await bench.pull();
    const held = Object.fromEntries(bench.spec('VariableSet').variables.map(({ name, value }) => [name, value]));
    expect(held).toEqual(
      Object.fromEntries(rows.map(({ name, applied, ours, theirs }) => [name, ours === applied ? theirs : ours])),
    );
    await bench.octopus.close();
  });
  await fc.assert(law, { seed: Number(process.env.PULL_SEED ?? 1), numRuns: Number(process.env.PULL_RUNS ?? 10) });
});

describe("Flux's postBuild", () => {
  const filledIn = [
    project('shop'),
    deploymentProcess('shop', [script('Run', 'cd prod\nmake\n'), fromKey('More', 'a')]),
    variableSet('shop', [{ name: 'Host', value: 'db.prod' }]),
    configMap('scripts', { a: 'ping prod\nls\n' }),
  ];
  const PLACEHOLDERS = { 'cd prod': 'cd ${STAGE}', 'db.prod': 'db.${STAGE:=test}', 'ping prod': 'ping ${STAGE}' };

  it('keeps its placeholders, also in a script that someone changed', async () => {
    const { change, text, pull, editSteps, editVariables } = await file(filledIn);
    change(PLACEHOLDERS);
    const before = text();
    expect(await pull()).toMatchObject({ status: 0, files: { 'a.yaml': before } });

    editSteps((steps) => steps.forEach(({ Actions }) => (Actions[0].Properties[BODY] += 'done\n')));
    const after = before.replace(/( +)(make|ls)\n/g, '$&$1done\n');
    expect(await pull()).toMatchObject({ status: 0, files: { 'a.yaml': after } });
    expect(await pull()).toMatchObject({ status: 0, files: { 'a.yaml': after } });

    editVariables(([host]) => (host.Value = 'db.other'));
    editSteps(([{ Actions }]) => (Actions[0].Properties[BODY] += 'echo ${HOME}\n'));
    const { status, files, stderr } = await pull('--overwrite');
    expect([status, files['a.yaml']]).toEqual([1, after]);
    expect(stderr).toContain('variables[Host].value holds a placeholder');
  });

  it('does not hide that someone removed an entry with a placeholder', async () => {
    const { change, text, pull, editVariables } = await file(filledIn);
    change(PLACEHOLDERS);
    const before = text();
    editVariables((variables) => variables.shift());
    const { status, files, stderr } = await pull();
    expect([status, files['a.yaml']]).toEqual([1, before]);
    expect(stderr).toContain('variables[Host] holds a placeholder');
  });

  it('is kept from a new text: in a manifest, a ConfigMap, a generator and a new file', async () => {
    const { editSteps, person, pullAll, edit } = await applied({
      'kustomization.yaml': [{ resources: ['a.yaml'], configMapGenerator: [{ name: 'files', files: ['b.sh'] }] }],
      'b.sh': 'ls',
      'a.yaml': [
        environment('Test', { description: 'Old' }),
        project('shop'),
        deploymentProcess('shop', [
          fromKey('One', 'a'),
          { name: 'Two', script: { syntax: 'Bash', bodyFrom: { configMapKeyRef: { name: 'files', key: 'b.sh' } } } },
        ]),
        configMap('scripts', { a: 'ls' }),
      ],
    });
    edit('environments', 'Test', (doc) => (doc.Description = doc.Description.replace('Old', '${name}')));
    editSteps((steps) => steps.forEach(({ Actions }) => (Actions[0].Properties[BODY] = 'kill $$')));
    person.post('environments', { Name: 'QA', Description: '${name}' });
    const { files } = await pullAll('--new');
    const annotations = (text) => documentsIn(text).map(({ metadata }) => metadata.annotations);
    expect(annotations(files['a.yaml']).slice(0, 4)).toEqual([NO_FLUX, undefined, undefined, NO_FLUX]);
    expect(annotations(files['environments/qa.yaml'])).toEqual([NO_FLUX]);
    expect(documentsIn(files['kustomization.yaml'])[0].configMapGenerator[0].options).toEqual({ annotations: NO_FLUX });
  });

  it('is kept from a ${ that its line does not close', async () => {
    const { editSteps, pullAll, text } = await file([
      project('shop'),
      deploymentProcess('shop', [script('Run', 'ls')]),
    ]);
    editSteps(([{ Actions }]) => (Actions[0].Properties[BODY] = 'echo "${"'));
    await pullAll();
    expect(documentsIn(text())[1].metadata.annotations).toEqual(NO_FLUX);
  });

  it('gets no new text in a document that needs it for another variant', async () => {
    const variants = { test: {}, live: { variables: [{ name: 'Host', value: '${HOST}' }] } };
    const { editVariables, pull } = await applied(
      { 'a.yaml': [project('shop'), variableSet('shop', [{ name: 'Host', value: 'db' }], { variants })] },
      ...['--variant', 'test'],
    );
    editVariables(([host]) => (host.Value = '${HOME}'));
    const { status, files } = await pull('--variant', 'test');
    expect([status, files['a.yaml']]).toEqual([1, expect.not.stringContaining('HOME')]);
  });

  it('is not assumed where Octopus held the text as it was written', async () => {
    const { pullAll, editSteps, spec } = await file([
      project('shop'),
      deploymentProcess('shop', [script('Run', 'cd ${HOME}')]),
    ]);
    editSteps(([{ Actions }]) => (Actions[0].Properties[BODY] = 'cd /root; echo ${PATH}'));
    await pullAll();
    expect(spec('DeploymentProcess').steps[0].script.body).toBe('cd /root; echo ${PATH}');
  });
});

describe('what a pull skips', () => {
  it.each(['directly', 'through a step group'])('keeps a script that a suspended set uses %s', async (how) => {
    const steps = how === 'directly' ? [fromKey('Run', 'a')] : [{ name: 'All', stepGroup: { name: 'common' } }];
    const template = [project('$(params.name)'), deploymentProcess('$(params.name)', steps)].map(
      ({ kind, metadata, spec }) => ({ kind, metadata, spec }),
    );
    const { text, pull, editSteps } = await file([
      project('shop'),
      deploymentProcess('shop', [fromKey('Run', 'a')]),
      configMap('scripts', { a: 'ls' }),
      manifest('OctopusStepGroup', 'common', { steps: [fromKey('Run', 'a')] }),
      manifest('OctopusProjectSet', 'fleet', { suspend: true, generators: [{ list: [{ name: 'one' }] }], template }),
    ]);
    const before = text();
    editSteps(([{ Actions }]) => (Actions[0].Properties[BODY] = 'rm -r'));
    expect(await pull()).toMatchObject({
      status: 1,
      files: { 'a.yaml': before },
      stderr: expect.stringContaining('OctopusProjectSet fleet'),
    });
  });

  const REPORT = { driftPolicy: 'Report' };
  it.each([
    ['a user', REPORT, {}],
    ['a suspended user', REPORT, { ...REPORT, suspend: true }],
    ['the object', {}, REPORT],
  ])('keeps a rename out of all the files, when it is %s', async (_, ofObject, ofUser) => {
    const steps = [scriptStep('Run', { environments: ['Test'] })];
    const estate = (user) => [
      environment('Test', ofObject),
      project('shop'),
      deploymentProcess('shop', steps, user),
      variableSet(
        'shop',
        [
          { name: 'A', value: 'a', scope: { environments: ['Test'] } },
          { name: 'B', value: 'b' },
        ],
        REPORT,
      ),
    ];
    const bench = await file(estate({}));
    writeFileSync(bench.path('a.yaml'), writeYaml(estate(ofUser)));
    const before = bench.text();
    renameTest(bench);
    bench.editVariables((all) => (variable(all, 'B').Value = 'pulled'));
    const { status, files, stderr } = await bench.pull('--drift-policy', 'Report');
    expect([status, files['a.yaml']]).toEqual([1, before.replace('value: b\n', 'value: pulled\n')]);
    expect(stderr).toContain('keeps the name "Test"');
  });
});

it.each([[fromSecret('db', 'key')], [{ keptInOctopus: true }]])(
  "follows an environment's rename into a tenant with a secret: %j",
  async (valueFrom) => {
    const value = (name, environments, rest) => ({ project: 'shop', name, ...rest, scope: { environments } });
    const bench = await file([
      secret('db', { key: 'planted' }),
      environment('Test'),
      environment('Live'),
      project('shop', { templates: [{ name: 'Key', controlType: 'Sensitive' }, { name: 'Url' }] }),
      manifest('OctopusTenant', 'north', {
        projects: [{ name: 'shop', environments: ['Test', 'Live'] }],
        projectVariables: [
          value('Key', ['Test'], { valueFrom: fromSecret('db', 'key') }),
          value('Key', ['Live'], { valueFrom: fromSecret('db', 'key') }),
          value('Url', ['Test'], { value: 'a' }),
        ],
      }),
    ]);
    const documents = documentsIn(bench.text());
    documents.at(-1).spec.projectVariables[0].valueFrom = valueFrom;
    writeFileSync(bench.path('a.yaml'), writeYaml(documents));
    const before = bench.text();
    renameTest(bench);
    expect((await bench.pullAll()).files['a.yaml']).toBe(before.replaceAll('Test', 'QA'));
  },
);

it("keeps the offset of a freeze's times", async () => {
  const times = { start: '2030-01-05T06:00:00+10:00', end: '2030-01-05T08:00:00+10:00' };
  const recurrence = { frequency: 'Weekly', daysOfWeek: ['Saturday'] };
  const { person, pullAll, spec } = await file([
    environment('Test'),
    project('shop'),
    manifest('OctopusDeploymentFreeze', 'weekend', {
      ...times,
      recurrence,
      projects: [{ name: 'shop', environments: ['Test'] }],
    }),
  ]);
  const [{ Id }] = person.get('/api/deploymentfreezes?skip=0&take=9').DeploymentFreezes;
  person.edit(`/api/deploymentfreezes/${Id}`, (doc) => (doc.Start = '2030-01-04T19:00:00Z'));
  await pullAll();
  expect(spec('OctopusDeploymentFreeze')).toMatchObject({ ...times, start: '2030-01-05T05:00:00+10:00' });
});

describe('a password in plain text', () => {
  const estate = [
    project('shop'),
    deploymentProcess('shop', [script('Run', 'ls')]),
    variableSet('shop', [
      { name: 'Db', value: 'Server=db' },
      { name: 'Mail', value: 'none' },
      { name: 'Smtp.Password', value: 'planted-in-git' },
      { name: 'Port', value: 'one' },
    ]),
  ];
  async function planted() {
    const bench = await file(estate);
    bench.editVariables((all) => {
      variable(all, 'Db').Value = 'Server=db;Password=planted-1';
      Object.assign(variable(all, 'Mail'), { Name: 'Mail.Password', Value: 'planted-2' });
      variable(all, 'Port').Value = 'two';
      all.push(plain('Api.Token', 'planted-3'));
    });
    bench.editSteps((steps) => steps.push(newStep('Clone', 'git clone https://planted-4@git.example/a')));
    bench.person.post('feeds', { Name: 'Hub', FeedType: 'Docker', FeedUri: 'https://ci:planted-5@example.com' });
    return bench;
  }

  it('reaches no file, patch or report', async () => {
    const { pull, text } = await planted();
    for (const flags of [['--dry-run'], ['--format', 'markdown'], ['--format', 'json'], ['--new']]) {
      const { status, stdout, stderr } = await pull(...flags);
      expect([status, stdout + stderr]).toEqual([1, expect.not.stringContaining('planted')]);
      expect(stderr).toContain('variables[Db].value looks like a password');
    }
    expect(text()).not.toMatch(/planted-\d/);
    expect(text()).toContain('value: two');
  });

  it('is pulled when asked for', async () => {
    const { pull } = await planted();
    const { status, files } = await pull('--new', '--include-passwords');
    expect([status, JSON.stringify(files).match(/planted-\d/g)?.length]).toEqual([0, 5]);
  });
});
