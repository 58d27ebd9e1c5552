import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { InvalidManifests } from '../../src/manifests/diagnostics.js';
import { loadManifests, manifestsFrom } from '../../src/manifests/load.js';
import { configMap, deploymentProcess, project, scriptStep, secret } from '../support/manifests.js';
import { cli, documentsIn, folderWith, server } from './support.js';

const head = (kind, name = 'shop') =>
  `apiVersion: octopus-operator.dev/v1alpha1\nkind: ${kind}\nmetadata:\n  name: ${name}\n`;
const PROJECT = head('OctopusProject');
const variables = (entry) =>
  `${head('VariableSet')}spec:\n  library: {}\n  variables:\n    - name: A\n      ${entry}\n`;
const steps = (fields) =>
  `${head('DeploymentProcess')}spec:\n  projectRef: {name: shop}\n  steps:\n    - name: A\n      ${fields}\n`;
const CLEAN = `${PROJECT}---\n${steps('script:\n        syntax: Bash\n        body: |\n          echo é\n          exit 0')}`;

const validate = (stdin, ...flags) => cli(['validate', '-f', '-', ...flags], { stdin });

describe('validate', () => {
  it.for(['"run" #{B}', 'run # {B}', 'run#{B}', '|\n        run #{B}', '"K\\uFFFDln"', 'run # K\uFFFDln'])(
    'takes the value %j',
    async (value) => {
      expect(await validate(`${variables(`value: ${value}`)}#{a comment}\n`)).toMatchObject({ status: 0 });
    },
  );

  it("refuses a kustomization's literal that a comment cuts short, and leaves other tools' documents alone", async () => {
    const folder = folderWith({
      'kustomization.yaml': 'configMapGenerator:\n- name: a\n  literals:\n  - A=run #{B}\n',
    });
    expect((await cli(['validate', '-f', folder])).stderr).toMatch(/kustomization.yaml:4:11: without quotes, #\{/);
    expect((await validate(`${PROJECT}---\napiVersion: v1\nkind: Pod\nspec: a\uFFFD #{B}\n`)).status).toBe(0);
  });

  it.for([
    [`${PROJECT}spec:\n  lifecylce: Fast\n`, ':6:3: spec.lifecylce: there is no such field. Did you mean "lifecycle"?'],
    [`${PROJECT}sepc: {}\n`, ':5:1: sepc: there is no such field. Did you mean "spec"?'],
    [`${PROJECT}lifecycle: Fast\n`, ':5:1: lifecycle: there is no such field. It belongs under "spec".'],
    [
      steps('script: {syntax: bash, body: a}'),
      ':9:24: spec.steps[0].script.syntax: "bash" is not one of its values. Did you mean "Bash"?',
    ],
    [steps('script: {body: a}'), ':9:7: spec.steps[0].script.syntax: this field is required'],
    [steps('notes: a'), ':8:7: spec.steps[0]: say what it does'],
    [`${PROJECT}spec:\n  tags: Tier/Gold\n`, ':6:9: spec.tags: it must be a list.'],
    [`${PROJECT}spec:\n  templates:\n`, 'spec.templates: it has no value'],
    [
      variables('value: 1.10'),
      ':9:14: spec.variables[0].value: without quotes, the value 1.10 is read as the number 1.1',
    ],
    [variables('value: 007'), 'quote it: "007"'],
    [variables('value: no'), 'quote it: "no"'],
    [variables('value: #{Db.Host}'), 'read as a comment'],
    [variables('value: run #{B}'), ':9:18: spec.variables[0].value: without quotes, #{ starts a comment'],
    [variables('value: #{A} and\n        the rest'), ':9:14: spec.variables[0].value: without quotes, #{ starts'],
    [variables('value: one\n        two #{B}'), ':10:13: spec.variables[0].value: without quotes, #{ starts'],
    [steps('actionType: X\n      inputs:\n        a: #{B}'), 'inputs.a: without quotes, #{ starts'],
    [steps('actionType: X\n      inputs: {a: #{B}\n        }'), 'inputs.a: without quotes, #{ starts'],
    [steps('actionType: X\n      inputs:\n        a:\n        - #{B}'), 'inputs.a[0]: without quotes, #{ starts'],
    [variables('value: K\uFFFDln'), ':9:15: spec.variables[0].value: the text holds U+FFFD'],
    [variables('value: |\n        K\uFFFDln'), ':10:10: spec.variables[0].value: the text holds U+FFFD'],
    [steps('actionType: X\n      properties: {on: a}'), 'the key on is read as the boolean true'],
    [steps('actionType: X\n      inputs: {version: 1.10}'), 'spec.steps[0].inputs.version: without quotes'],
    [steps('stepTemplate: {name: T, version: 010}'), 'Write the number in plain digits'],
    [
      variables('value: prod-db\n      <<: {value: db}'),
      ':10:7: spec.variables[0]: to kubectl this << replaces the "value"',
    ],
    [`${PROJECT}spec: {description: https://x/a?b=1}\n`, ':5:21: inside { } or [ ], kubectl takes ?'],
    [
      steps('script:\n        syntax: Bash\n        body: |\n          echo \x1b[1m'),
      ':12:16: kubectl refuses or changes',
    ],
    [`${PROJECT}...\n${head('OctopusProject', 'other')}`, ':5:1: kubectl drops what follows ...'],
    [head('OctopusProjcet'), ':2:7: kind: there is no kind "OctopusProjcet". Did you mean "OctopusProject"?'],
    [head('Project'), 'Did you mean "OctopusProject"?'],
    [PROJECT.replace('operator.dev', 'operater.dev'), ':1:13: apiVersion: it must be octopus-operator.dev/v1alpha1'],
    [PROJECT.replace(/.*\n/, ''), 'apiVersion: it must be'],
    [head('OctopusProject', 'Web Shop'), 'metadata.name: must be a Kubernetes name'],
    [
      `${PROJECT}---\n${PROJECT}`,
      ':9:9: metadata.name: OctopusProject default/shop is also defined at (standard input):4:9',
    ],
    [`${PROJECT}---\n${head('OctopusProject', 'other')}spec: {name: SHOP}\n`, 'stands for the same object in Octopus'],
    [`${PROJECT}spec:\n\tname: A\n`, ':6:1: a tab is used to indent'],
    [`a: ${'['.repeat(100_000)}`, 'over the limit of 64 (depth)'],
    ['kind: Deployment\napiVersion: apps/v1\n', 'The files hold no manifest'],
  ])('says where, what and how to mend it (%#)', async ([text, expected]) => {
    const { status, stdout, stderr } = await validate(text);
    expect(stderr).toContain(expected);
    expect([status, stdout]).toEqual([1, '']);
  });

  it('refuses a stream that never ends', async () => {
    const endless = (async function* () {
      for (;;) yield Buffer.alloc(1 << 20, '#');
    })();
    await expect(loadManifests(['-'], { stdin: endless })).rejects.toThrow('over the limit of 16 MiB (fileBytes)');
  });

  it('reports every fault of every file, also as JSON', async () => {
    const folder = folderWith({
      'a.yaml': `${PROJECT}spec: {nme: A, disabled: 3}\n`,
      'deep/b.yml': 'a: "b\n',
      'notes.txt': '{',
    });
    const { status, stdout } = await cli(['validate', '-f', folder, '--format', 'json']);
    expect(status).toBe(1);
    expect(JSON.parse(stdout).diagnostics).toMatchObject([
      { severity: 'error', file: join(folder, 'deep/b.yml') },
      { file: join(folder, 'a.yaml'), line: 5, column: 8, field: 'spec.nme' },
      { file: join(folder, 'a.yaml'), line: 5, field: 'spec.disabled' },
    ]);
  });

  it('checks references among the files', async () => {
    const step = scriptStep('A', {
      script: { syntax: 'Bash', bodyFrom: { configMapKeyRef: { name: 'scripts', key: 'run.hs' } } },
    });
    const folder = folderWith({
      'a.yaml': [project('shop'), deploymentProcess('shpo', [step]), configMap('scripts', { 'run.sh': '' })],
    });
    const { status, stderr } = await cli(['validate', '-f', folder]);
    expect(status).toBe(1);
    expect(stderr).toMatch(/error: .*ConfigMap "scripts" has no key "run.hs". Did you mean "run.sh"\?/);
    expect(stderr).toMatch(/warning: .*OctopusProject "shpo" is not among the files. Did you mean "shop"\?/);
  });

  it('does not quote a Secret that it refuses', async () => {
    const { stderr } = await validate(
      `${PROJECT}---\napiVersion: v1\nkind: Secret\nmetadata: {name: s}\nstringData: {a: 918273}\ndata: {b: hunter2!}\n`,
    );
    expect(stderr).toMatch(/stringData\.a: .*quotes[^]*data\.b: it must be base64/);
    expect(stderr).not.toMatch(/918273|hunter2/);
  });

  it('exits 2, with one line, for a path that is not there', async () => {
    expect(await cli(['validate', '-f', 'absent.yaml'])).toEqual({
      status: 2,
      stdout: '',
      stderr: 'error: absent.yaml: there is no such file or folder. Check the path.\n',
    });
  });

  it.for(['empty.yaml', 'comments.yaml', 'docs', '-'])('does not pass over %s, which holds nothing', async (name) => {
    const folder = folderWith({
      'a.yaml': CLEAN,
      'empty.yaml': '',
      'comments.yaml': '---\n# none\n',
      'docs/a.md': 'a',
    });
    const path = name === '-' ? name : join(folder, name);
    expect(await cli(['validate', '-f', path])).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/^error: The files hold no manifest/),
    });
    expect(await cli(['validate', '-f', join(folder, 'a.yaml'), '-f', path])).toMatchObject({
      status: 0,
      stderr: `warning: ${name === '-' ? '(standard input)' : path}: it holds no manifest.\nValid: 2 manifests\n`,
    });
  });

  it('holds values to the same rules', async () => {
    await expect(manifestsFrom([project('shop', { nme: 'A' })])).rejects.toThrow(InvalidManifests);
    expect((await manifestsFrom([project('shop')])).managed).toHaveLength(1);
  });
});

describe('render', () => {
  it('takes the server from flags, for a set that is made from tenants', async () => {
    const { octopus, person } = await server();
    person.post('tagsets', { Name: 'Tier', Tags: [{ Name: 'Gold', Color: '#ffffff' }] });
    person.post('tenants', { Name: 'North', TenantTags: ['Tier/Gold'] });
    const stdin = `${head('OctopusProjectSet')}spec:
  generators: [{tenants: {tag: Tier/Gold}}]
  template: [{kind: OctopusProject, metadata: {name: $(row.slug)}, spec: {}}]`;
    const { stdout } = await cli(['render', '-f', '-', '--url', octopus.url, '--api-key', octopus.apiKey], { stdin });
    expect(documentsIn(stdout)).toMatchObject([{ kind: 'OctopusProject', metadata: { name: 'north' } }]);
  });
});

describe('files as people save them', () => {
  const render = (stdin) => cli(['render', '-f', '-'], { stdin });
  const foreign = 'apiVersion: apps/v1\nkind: Deployment\nmetadata: {name: x}\nspec: {paused: no, image: 1.10}\n';

  it.for<[string, string | Buffer]>([
    ['a byte-order mark', `\uFEFF${CLEAN}`],
    ['UTF-16 with CRLF, from PowerShell', Buffer.from(`\uFEFF${CLEAN.replaceAll('\n', '\r\n')}`, 'utf16le')],
    ['empty documents', `---\n# nothing\n---\n${CLEAN}---\n`],
    ['other kinds', `${foreign}---\n${CLEAN}---\nreplicas: 2\n`],
    ['a List', JSON.stringify({ apiVersion: 'v1', kind: 'List', items: documentsIn(CLEAN) })],
  ])('with %s give the same result', async ([, content]) => {
    const expected = await render(CLEAN);
    expect(documentsIn(expected.stdout)[1].spec.steps[0].script.body).toBe('echo é\nexit 0\n');
    expect(await render(content)).toEqual(expected);
  });

  it('may say yes where a flag is meant', async () => {
    expect(documentsIn((await render(`${PROJECT}spec: {adopt: yes}\n`)).stdout)[0].spec).toEqual({ adopt: true });
  });

  it('count once, however many paths and links lead to them', async () => {
    const folder = folderWith({ 'sub/a.yaml': CLEAN, '.git/b.yaml': CLEAN });
    symlinkSync(folder, join(folder, 'sub/loop'));
    expect((await cli(['validate', '-f', folder, '-f', join(folder, 'sub/a.yaml')])).stderr).toBe(
      'Valid: 2 manifests\n',
    );
  });
});

describe('a kustomization', () => {
  const files = {
    'a.yaml': [project('a'), secret('s', { key: 'hidden' })],
    'b.yaml': [project('b')],
    'run.sh': 'echo\r\n',
  };
  const render = (kustomization, more = {}) =>
    cli(['render', '-f', folderWith({ ...files, 'kustomization.yaml': kustomization, ...more })]);

  it('chooses the files, sets the namespace and makes ConfigMaps', async () => {
    const { stdout } = await render(
      'namespace: team\nresources: [a.yaml]\nconfigMapGenerator: [{name: c, files: [x=run.sh], literals: [k=v=w]}]',
    );
    expect(documentsIn(stdout)).toMatchObject([
      { kind: 'ConfigMap', metadata: { name: 'c', namespace: 'team' }, data: { x: 'echo\r\n', k: 'v=w' } },
      { kind: 'OctopusProject', metadata: { name: 'a', namespace: 'team' } },
    ]);
  });

  it('is refused when it would change the manifests, and Kustomize is not installed', async () => {
    const { status, stderr } = await cli(
      ['render', '-f', folderWith({ 'kustomization.yaml': 'resources: []\npatches: []\n' })],
      { env: { PATH: folderWith() } },
    );
    expect(stderr).toMatch(/kustomization.yaml:2:1: only Kustomize can follow patches. Install kubectl or kustomize/);
    expect(status).toBe(2);
  });

  it('reads no file outside its folder', async () => {
    const { stderr } = await render('resources: [sub]', {
      'sub/kustomization.yaml': 'configMapGenerator: [{name: c, files: [../run.sh]}]',
    });
    expect(stderr).toContain('run.sh: this file is outside');
  });
});
