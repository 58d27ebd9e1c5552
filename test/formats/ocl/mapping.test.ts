import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { describe, expect, it } from 'vitest';
import { readOclFolder } from '../../fixtures/formats/corpus.js';
import { API_VERSION } from '../../../src/api/meta.js';
import { readYaml, writeYaml } from '../../../src/formats/yaml.js';
import { exportOcl, importOcl, stepsFromOcl, variablesFromOcl } from '../../../src/formats/ocl/index.js';

const root = fileURLToPath(new URL('../../fixtures/formats/web-shop', import.meta.url));
const folder = readOclFolder(root);
const yaml = readFileSync(`${root}.yaml`, 'utf8');
const shop = (): any[] => readYaml(yaml).documents.map(({ value }) => value);
const name = 'Web Shop';

const action = (body) => `step "a" {\n  name = "A"\n  action {\n    ${body}\n  }\n}`;
const readStep = (body, options = {}) => {
  const { steps, warnings } = stepsFromOcl(action(body), { file: 'p.ocl', ...options });
  return { step: steps[0]!, warnings };
};
const child = (kind, spec, own = 'shop') => ({
  apiVersion: API_VERSION,
  kind,
  metadata: { name: own },
  spec: { projectRef: { name: 'shop' }, ...spec },
});

describe('importOcl', () => {
  it('writes the manifests that a person would', () => {
    const { manifests, warnings } = importOcl(folder, { name, folder: '.octopus' });
    expect(writeYaml(manifests)).toBe(yaml);
    expect(warnings).toEqual([
      expect.stringMatching(/^.octopus\/deployment_process.ocl:47:5: ActionTemplates-7 is an id/),
    ]);
  });

  it('turns ids into names when it is told them', () => {
    const { manifests, warnings } = importOcl(folder, { name, nameOf: (collection, id) => `${collection} ${id}` });
    expect(writeYaml(manifests)).toContain('name: actiontemplates ActionTemplates-7');
    expect(warnings).toEqual([]);
  });

  it('gives the same for a folder from Windows', () => {
    const files = new Map(
      [...folder].map(([path, text]) => [path.replace('/', '\\'), Buffer.from(`\uFEFF${text}`, 'utf16le')]),
    );
    expect(importOcl(files, { name }).manifests).toEqual(shop());
  });

  it('names the files, fields and versions that it does not know', () => {
    const files = {
      'schema_version.ocl': 'version = 11',
      'deployment_settings.ocl': 'colour = 1',
      'channels.ocl': '',
      'a.md': '',
    };
    expect(importOcl(new Map(Object.entries(files)), { name }).warnings).toEqual([
      expect.stringMatching(/^schema_version.ocl: version 11 is newer/),
      expect.stringMatching(/^deployment_settings.ocl:1:1: colour has no place/),
      expect.stringMatching(/^channels.ocl: /),
    ]);
  });

  it('points to the project when given the folder above it', () => {
    const files = new Map([['.octopus/deployment_process.ocl', '']]);
    expect(() => importOcl(files, { name, folder: 'repo' })).toThrow(/such as repo\/.octopus/);
  });

  it('makes distinct Kubernetes names from any name', () => {
    const files = new Map(['a_b', 'a-b', '再起動', '停止', 'x'.repeat(90)].map((slug) => [`runbooks/${slug}.ocl`, '']));
    const names = importOcl(files, { name: 'Café' }).manifests.map(({ metadata }) => metadata.name);
    expect(new Set(names).size).toBe(6);
    for (const made of names) expect(made).toMatch(/^cafe(-[-a-z0-9]{0,57}[a-z0-9])?$/);
  });
});

describe('stepsFromOcl', () => {
  it('reads the oldest layout, where labels are names', () => {
    const text =
      'step "Run It" {\n action {\n action_type = "X"\n packages {\n package_id = "p"\n feed = "Octopus Server (built-in)"\n }\n }\n}';
    expect(stepsFromOcl(text).steps).toEqual([{ name: 'Run It', actionType: 'X', packages: [{ packageId: 'p' }] }]);
  });

  it("reads a runbook's file, and says that its settings are not used", () => {
    const { steps, warnings } = stepsFromOcl(folder.get('runbooks/restart.ocl')!);
    expect([steps, warnings]).toEqual([shop()[3].spec.steps, [expect.stringMatching(/only the steps.*not name, /)]]);
  });

  it('keeps a property that differs from the package it mirrors, and a script that the shorthand cannot hold', () => {
    const properties = {
      'Octopus.Action.Package.PackageId': 'other',
      'Octopus.Action.RunOnServer': '#{Where}',
      'Octopus.Action.Script.ScriptSource': 'Inline',
      'Octopus.Action.Script.Syntax': 'Ruby',
      'Octopus.Action.Script.ScriptBody': 'x',
    };
    const lines = Object.entries(properties).map(([key, value]) => `${key} = "${value}"\n`);
    const { step } = readStep(
      `action_type = "Octopus.Script"\nproperties = {${lines.join('')}}\npackages { package_id = "p" }`,
    );
    expect(step).toEqual({ name: 'A', actionType: 'Octopus.Script', packages: [{ packageId: 'p' }], properties });
  });

  it('keeps unquoted numbers and the key __proto__ as written', () => {
    const { step } = readStep('action_type = "X"\nproperties = { __proto__ = 1.10 }');
    expect(Object.entries(step.properties!)).toEqual([['__proto__', '1.10']]);
  });

  it('rebuilds inputs, and warns of their doubt and their ids', () => {
    const { step, warnings } = readStep(
      'action_type = "X"\ninputs {\n account = "Accounts-1"\n n = 2\n one {}\n two { a = true }\n two {}\n}',
    );
    expect(step.inputs).toEqual({ account: 'Accounts-1', n: 2, one: {}, two: [{ a: true }, {}] });
    expect(warnings).toEqual([
      expect.stringMatching(/list of one object/),
      expect.stringMatching(/Accounts-1 .*"account"/),
    ]);
  });

  it('knows the lists of some step packages, also with one item', () => {
    const inputs = 'inputs {\n containers {\n healthCheck {}\n ulimits {}\n }\n task {}\n}';
    expect(readStep(`action_type = "aws-ecs"\n${inputs}`).step.inputs).toEqual({
      containers: [{ healthCheck: {}, ulimits: [{}] }],
      task: {},
    });
  });

  it('refuses a block that it does not know by name, at any depth', () => {
    expect(() => readStep('action_type = "X"\nslot "extra" {\n}')).toThrow(/^p.ocl:5:1: the block slot is not known/);
    expect(() => stepsFromOcl('slot "extra" {\n}')).toThrow(/but found slot/);
    const runbook = new Map([['runbooks/a.ocl', 'name = "A"\nprocess {\n  slot "extra" {\n  }\n}']]);
    expect(() => importOcl(runbook, { name: 'Shop' })).toThrow(/3:3: the block slot is not known/);
  });

  it.each(['id', 'slug', 'can_be_used_for_project_versioning', 'last_modified_by', 'timeout_minutes'])(
    'only warns of %s, which Octopus may write',
    (field) => {
      expect(readStep(`action_type = "X"\n${field} = "a"`).warnings).toEqual([expect.stringContaining('no place')]);
    },
  );

  it('warns of a field it does not know, at any depth', () => {
    expect(readStep('action_type = "X"\ncontainer {\n  shell = "sh"\n}').warnings).toEqual([
      'p.ocl:6:3: shell has no place in a manifest, and was left out.',
    ]);
  });

  it.each([
    [action('notes = "x"'), /^p.ocl:3:3: the action does not say what it does/],
    [
      action('action_type = "X"\nenvironments = "test"'),
      /^p.ocl:5:1: environments has the wrong kind of value. Give a list/,
    ],
    [action('action_type = "X"\naction_type = "Y"'), /^p.ocl:5:1: action_type is given twice/],
    [action('action_type = "X"\nproperties {}'), /^p.ocl:5:1: properties is not a block/],
    [action('action_type = "X"\ncondition = "Sometimes"'), /Give one of Success, Variable/],
    [`${action('action_type = "X"')}\n${action('action_type = "X"')}`, /^p.ocl:7:1: an earlier step is also named "A"/],
    ['process_template "a" {}', /^p.ocl:1:1: .*processTemplate.slug/],
    ['step "a" {}', /has no action/],
    [
      action('action_type = "X"\nenvironment = ["test"]'),
      /^p.ocl:5:1: action has no list environment. Use environments/,
    ],
    [action('action_type = "X"\nis_disabeld = true'), /^p.ocl:5:1: .*is_disabeld.*Did you mean is_disabled\?/],
    [action('action_type = "X"\ndisabled = true'), /Did you mean is_disabled\?/],
    [action('action_type = "X"\nenvironment = "test"'), /Did you mean environments\?/],
    [action('action_type = "X"\ncontainer = "alpine"'), /Did you mean the block container \{/],
    [action('action_type = "X"\npackages {\npackage_id = "p"\nfeed_id = "a"\nverison = "1"\n}'), /Did you mean/],
    [action('action_type = "X"\nstart_trigger = "StartWithPrevious"'), /Did you mean start_trigger in step\?/],
    ['step "a" {\nis_disabled = true\naction { action_type = "X" }\n}', /^p.ocl:2:1: .*is_disabled in action\?/],
    ['step "a" {\nroles = ["web"]\naction { action_type = "X" }\n}', /^p.ocl:2:1: step has no list roles/],
    [
      'step "a" {\nproperties = { Octopus.Action.TargetRoles = ["web"] }\naction { action_type = "X" }\n}',
      /"Octopus.Action.TargetRoles" in properties is not text. Give text/,
    ],
    [`process {}\n${action('action_type = "X"')}`, /^p.ocl:2:1: this step is outside the process block/],
    ['variable "a" {}', /^p.ocl:1:1: expected step blocks, but found variable/],
    [`${action('action_type = "X"')}\nstpe "b" {}`, /^p.ocl:7:1: expected step blocks, but found stpe/],
  ])('refuses %j', (text, message) => {
    expect(() => stepsFromOcl(text, { file: 'p.ocl' })).toThrow(message);
  });
});

describe('variablesFromOcl', () => {
  it('tells an empty value from none, and lets a value have its own type', () => {
    const text = 'variable "A" {\n type = "WorkerPool"\n value "" {}\n value { type = "String" }\n}';
    expect(variablesFromOcl(text).variables).toEqual([{ name: 'A', type: 'WorkerPool', value: '' }, { name: 'A' }]);
  });

  it('never copies a sensitive value', () => {
    const result = variablesFromOcl('variable "A" {\n type = "Sensitive"\n value "hunter2" {}\n}');
    expect(result).toEqual({
      variables: [{ name: 'A', valueFrom: { keptInOctopus: true } }],
      warnings: [expect.any(String)],
    });
    expect(JSON.stringify(result)).not.toContain('hunter2');
  });

  it('refuses a scope that it does not know, since the value would apply more widely without it', () => {
    expect(() => variablesFromOcl('variable "A" {\n value "x" {\n environments = ["test"]\n }\n}')).toThrow(
      /^line 3:2: .*environment, /,
    );
  });

  it.each([
    ['value "x" { enviroment = "test" }', /Did you mean environment\?/],
    ['environment = ["test"]\nvalue "x" {}', /Did you mean environment in value\?/],
    ['value = "x"', /Did you mean the block value \{/],
  ])('refuses the slip in %j', (body, message) => {
    expect(() => variablesFromOcl(`variable "A" {\n${body}\n}`)).toThrow(message);
  });

  it('refuses the wrong file, and takes an empty one', () => {
    expect(() => variablesFromOcl(action(''))).toThrow(/expected variable blocks, but found step/);
    expect(variablesFromOcl('').variables).toEqual([]);
  });
});

describe('exportOcl', () => {
  it('writes the files that Octopus would', () => {
    const { files, warnings } = exportOcl(shop());
    expect([files, warnings]).toEqual([new Map([...folder].map(([path, bytes]) => [path, String(bytes)])), []]);
  });

  it("spells names as slugs, the project's own steps and runbooks included", () => {
    const manifests = shop();
    manifests[0].spec.deploymentSettings.versioning.donorPackage.step = 'Deploy site';
    manifests[1].spec.steps[0].workerPool = 'Renamed pool';
    manifests[1].spec.steps[1].actions[1].stepTemplate.name = 'Post to chat';
    manifests[2].spec.variables[1].scope = { environments: ['Production'], steps: ['Migrate database'] };
    manifests[2].spec.variables[2].value = 'Azure (production)';
    manifests[2].spec.variables[3].scope.processes = ['runbook/Restart the site'];
    manifests[3].spec.steps[0].properties['Octopus.Action.Manual.ResponsibleTeamIds'] =
      'global/Octopus Managers, Shop team';
    const known = { 'workerpools Renamed pool': 'linux-workers', 'actiontemplates Post to chat': 'ActionTemplates-7' };
    expect(exportOcl(manifests, { slugOf: (collection, name) => known[`${collection} ${name}`] })).toEqual(
      exportOcl(shop()),
    );
    expect(exportOcl(manifests).refusals).toEqual([
      expect.stringMatching(
        /^DeploymentProcess web-shop, step "Roll out", action "Announce": OCL needs the id of "Post to chat"/,
      ),
    ]);
  });

  it('spells the project of a release, and the feed inside a package parameter', () => {
    const parameters = { Tool: '{"PackageId":"A B","FeedId":"Docker Hub"}' };
    const steps = [
      { name: 'A', actionType: 'Octopus.DeployRelease', packages: [{ packageId: 'Web Shop' }] },
      { name: 'B', stepTemplate: { name: 'ActionTemplates-1', version: 1, parameters } },
    ];
    const text = exportOcl([child('DeploymentProcess', { steps })]).files.get('deployment_process.ocl')!;
    expect(stepsFromOcl(text).steps).toMatchObject([
      { packages: [{ packageId: 'web-shop' }] },
      { stepTemplate: { parameters: { Tool: '{"PackageId":"A B","FeedId":"docker-hub"}' } } },
    ]);
  });

  it('names all that OCL cannot hold', () => {
    const secret = { secretKeyRef: { name: 'db', key: 'password' } };
    const { files, warnings, refusals } = exportOcl([
      { ...child('OctopusProject', {}), spec: { lifecycle: 'Fast', adopt: true } },
      child('DeploymentProcess', {
        steps: [{ name: 'A', actionType: 'X', propertiesFrom: { Key: secret }, inputs: { 'a-b': 1 } }],
      }),
      child('VariableSet', { variables: [{ name: 'Password', valueFrom: secret }] }),
      child('OctopusRunbook', { publish: true, slug: '../up' }),
    ]);
    expect([...files.keys()]).toContain('runbooks/shop.ocl');
    expect(files.get('variables.ocl')).toBe('');
    const named = ['"Key" is sensitive', 'slug', 'publish', 'for lifecycle;', '"Password"'];
    expect(warnings).toEqual(named.map((part) => expect.stringContaining(part)));
    expect(refusals).toEqual([expect.stringContaining('inputs.a-b')]);
  });

  it('takes text from ConfigMaps, and refuses when it cannot', () => {
    const from = (key) => ({ configMapKeyRef: { name: 'files', key } });
    const manifests = [
      child('DeploymentProcess', { steps: [{ name: 'A', script: { syntax: 'Bash', bodyFrom: from('run.sh') } }] }),
      child('VariableSet', { oclFrom: from('variables.ocl') }),
    ];
    const texts = { 'run.sh': 'echo hi', 'variables.ocl': String(folder.get('variables.ocl')) };
    const { files, warnings } = exportOcl(manifests, { configMapText: ({ key }) => texts[key] });
    expect(files.get('deployment_process.ocl')).toContain('ScriptBody = "echo hi"');
    expect([files.get('variables.ocl'), warnings]).toEqual([texts['variables.ocl'], []]);
    expect(exportOcl(manifests).refusals).toEqual([
      expect.stringContaining('"run.sh"'),
      expect.stringContaining('"variables.ocl"'),
    ]);
  });

  it('gives steps whose names slugify alike different slugs', () => {
    const steps = ['C', 'C#', 'C++'].map((name) => ({ name, actionType: 'X' }));
    const text = exportOcl([child('DeploymentProcess', { steps })]).files.get('deployment_process.ocl')!;
    expect(text.match(/^step ".*"/gm)).toEqual(['step "c"', 'step "c-1"', 'step "c-2"']);
  });

  it('refuses an invalid manifest', () => {
    expect(() => exportOcl([child('DeploymentProcess', { steps: [{}] })])).toThrow(/spec.steps\[0\].name/);
  });
});
