import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, inject, it } from 'vitest';
import { cli, documentsIn, envFor, folderWith, server } from '../cli/support.js';
import { run } from '../cluster/process.js';
import { deploymentProcess, manifest, project, scriptStep, variableSet } from '../support/manifests.js';
import { loadSamples } from '../support/samples.js';

const kustomize = async (folder) => documentsIn(await run(join(inject('binDir'), 'kubectl'), ['kustomize', folder]));
const isSource = ({ apiVersion }) => apiVersion === 'v1';

/** The names of ConfigMaps and Secrets in a spec, but for those below a map, which Kustomize cannot reach. */
const namedIn = (value) =>
  Object.entries<any>(value && typeof value === 'object' ? value : {}).flatMap(([key, member]) => {
    if (/^(properties|parameters)From$/.test(key)) return [];
    return /(secret|configMap)(Key)?Ref$/i.test(key) ? [member.name] : namedIn(member);
  });

it('gives generated names to every field that names a source, also in sets and groups', async () => {
  const samples = await loadSamples({ newer: true });
  const script = { syntax: 'Bash', bodyFrom: { configMapKeyRef: { name: 'scripts', key: 'run.sh' } } };
  const resources = [
    ...samples.map(({ kind, spec }, index) => manifest(kind, `sample-${index}`, spec)),
    manifest('OctopusConnection', 'default', { apiKeySecretRef: { name: 'key', key: 'apiKey' } }),
    manifest('OctopusStepGroup', 'group', { steps: [{ name: 'Run', actions: [{ name: 'Child', script }] }] }),
    manifest('OctopusProjectSet', 'set', {
      generators: [{ table: { configMapKeyRef: { name: 'rows', key: 'rows.csv' } } }],
      template: samples.map(({ kind, spec }) => ({ kind, spec })),
      overrides: [{ patches: [{ spec: { steps: [{ name: 'Run', script }] } }] }],
    }),
  ];
  const generators = [...new Set(namedIn(resources))].map((name) => ({ name, literals: ['key=value'] }));
  const kustomization = { configMapGenerator: generators, secretGenerator: generators };
  const built = await kustomize(
    folderWith({
      'all.yaml': resources,
      'names.yaml': readFileSync('kustomize/kustomizeconfig.yaml'),
      'kustomization.yaml': [{ resources: ['all.yaml'], configurations: ['names.yaml'], ...kustomization }],
    }),
  );

  const generated = built.filter(isSource).map(({ metadata }) => metadata.name);
  const names = namedIn(built);
  expect(names).toHaveLength(namedIn(resources).length);
  expect(names.filter((name) => !generated.includes(name))).toEqual([]);
});

it("exports scripts that edit their users when they change, and that Flux's substitution leaves alone", async () => {
  const { apply, run: command, diff } = await server();
  const steps = [{ name: 'Run', script: { syntax: 'Bash', body: 'echo "${HOME}"' } }];
  await apply([project('shop'), deploymentProcess('shop', steps)]);
  const isShielded = ({ metadata }) => metadata.annotations?.['kustomize.toolkit.fluxcd.io/substitute'] === 'disabled';
  const inline = documentsIn((await command('export', '--project', 'shop')).stdout);
  expect(inline.filter(isShielded).map(({ kind }) => kind)).toEqual(['DeploymentProcess']);

  const folder = folderWith();
  await command('export', '--project', 'shop', '--script-files', '-o', folder);
  const built = await kustomize(folder);
  const [scripts] = built.filter(isSource);
  expect(scripts.metadata.name).toMatch(/^shop-scripts-\w{10}$/);
  expect(isShielded(scripts)).toBe(true);
  expect(namedIn(built)).toEqual([scripts.metadata.name]);
  expect((await diff(built)).status).toBe(0);
});

describe('an overlay with namePrefix', () => {
  const connection = manifest('OctopusConnection', 'octopus', {
    url: 'https://octopus.example.com',
    apiKeySecretRef: { name: 'key', key: 'apiKey' },
  });
  const base = [
    connection,
    manifest('OctopusStepGroup', 'common', { steps: [scriptStep('Shared')] }),
    project('shop', { adopt: true, connectionRef: { name: 'octopus' } }),
    deploymentProcess('shop', [scriptStep('Base'), { name: 'Use', stepGroup: { name: 'common' } }], { adopt: true }),
    variableSet('shop', [{ name: 'Host', value: 'base' }], { adopt: true }),
  ];
  const patch = JSON.stringify([{ op: 'replace', path: '/spec/steps/0/name', value: 'Overlay' }]);
  const overlay = {
    resources: ['../base'],
    namePrefix: 'prod-',
    patches: [{ target: { kind: 'DeploymentProcess' }, patch }],
  };

  async function site(configurations: string[]) {
    const { octopus, person, named } = await server();
    const folder = folderWith({
      'base/all.yaml': base,
      'base/kustomization.yaml': [{ resources: ['all.yaml'] }],
      'prod/kustomization.yaml': [overlay],
      // Only the outermost has the name references, so it is the one that Kustomize must be run on.
      'names.yaml': readFileSync('kustomize/kustomizeconfig.yaml'),
      'kustomization.yaml': [{ resources: ['prod'], configurations }],
    });
    const command = (name, path = '.') =>
      cli([name, '-f', join(folder, path)], { env: { ...envFor(octopus), PATH: inject('binDir') } });
    expect((await command('apply', 'base')).status).toBe(0);
    const stepsOf = (name) =>
      person.get(`deploymentprocesses/${named('projects', name).DeploymentProcessId}`).Steps.map(({ Name }) => Name);
    return { command, stepsOf, octopus };
  }

  it('is built by Kustomize, and with our name references makes a project of its own', async () => {
    const { command, stepsOf } = await site(['names.yaml']);
    expect(await command('apply')).toMatchObject({ status: 0, stderr: expect.not.stringContaining('not among') });
    expect([stepsOf('shop')[0], stepsOf('prod-shop')]).toEqual(['Base', ['Overlay', 'Use - Shared']]);
    expect(
      documentsIn((await command('render')).stdout).find(({ kind }) => kind === 'OctopusProject').spec,
    ).toMatchObject({
      connectionRef: { name: 'prod-octopus' },
    });
    expect(await command('pull')).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('cannot be written back'),
    });
  });

  it("is refused without them, and leaves the base's project alone", async () => {
    const { command, octopus } = await site([]);
    octopus.resetRequests();
    const { status, stderr } = await command('apply');
    for (const field of ['projectRef', 'connectionRef', 'steps[1].stepGroup'])
      expect(stderr).toContain(`spec.${field}.name: it means`);
    expect([status, octopus.writes()]).toEqual([2, []]);
  });

  it('says what Kustomize has against it', async () => {
    const folder = folderWith({ 'kustomization.yaml': [{ namePrefix: 'a-', resources: ['absent.yaml'] }] });
    expect(await cli(['validate', '-f', folder], { env: { PATH: inject('binDir') } })).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/"kubectl kustomize" failed: .*absent.yaml/),
    });
  });
});

it('prunes nothing when a file below an overlay is empty, which Kustomize passes over', async () => {
  const { apply, octopus } = await server();
  await apply([project('one'), project('two')]);
  const folder = folderWith({
    'base/one.yaml': [project('one')],
    'base/two.yaml': '',
    'base/kustomization.yaml': [{ resources: ['one.yaml', 'two.yaml'] }],
    'kustomization.yaml': [{ resources: ['base'], commonAnnotations: { team: 'shop' } }],
  });
  octopus.resetRequests();
  const env = { ...envFor(octopus), PATH: inject('binDir') };
  const { status, stderr } = await cli(['apply', '-f', folder, '--prune', '--delete', '--yes'], { env });
  expect([status, octopus.writes()]).toEqual([2, []]);
  expect(stderr).toContain('two.yaml holds no manifest');
});

it('leaves out of a kustomization what Kustomize does', async () => {
  const marked = (name, value) => ({
    ...project(name),
    metadata: { name, annotations: { 'config.kubernetes.io/local-config': value } },
  });
  const folder = folderWith({
    'all.yaml': [marked('local', 'true'), marked('built', 'false')],
    'kustomization.yaml': [{ resources: ['all.yaml'] }],
  });
  const both = [await kustomize(folder), documentsIn((await cli(['render', '-f', folder])).stdout)];
  expect(both.map((all) => all.map(({ metadata }) => metadata.name))).toEqual([['built'], ['built']]);
});
