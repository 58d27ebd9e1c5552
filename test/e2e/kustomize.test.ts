import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, inject, it } from 'vitest';
import { documentsIn, folderWith, server } from '../cli/support.js';
import { run } from '../cluster/process.js';
import { deploymentProcess, manifest, project } from '../support/manifests.js';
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
