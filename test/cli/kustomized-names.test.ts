/** Where Kustomize gives an object another name than the files do, the commands agree with the cluster or refuse. */
import { describe, expect, it } from 'vitest';
import { configMap, fromSecret, manifest, project, secret, variableSet } from '../support/manifests.js';
import { cli, folderWith } from './support.js';

const validate = (manifests, kustomization?: object) =>
  cli([
    'validate',
    '-f',
    folderWith({
      'a.yaml': manifests,
      ...(kustomization && { 'kustomization.yaml': [{ resources: ['a.yaml'], ...kustomization }] }),
    }),
  ]);
const generating = (options = {}, generatorOptions = {}) => ({
  generatorOptions,
  configMapGenerator: [{ name: 'oslo', literals: ['city=oslo'], options: { labels: { row: 'yes' }, ...options } }],
});
const NO_HASH = { disableNameSuffixHash: true };
const REFUSED = { status: 1, stderr: expect.stringContaining('disableNameSuffixHash') };

describe('the name of a generated row', () => {
  const setOf = (name, more = {}, prefix?: string) =>
    manifest('OctopusProjectSet', 'set', {
      generators: [{ configMaps: { selector: { matchLabels: { row: 'yes' } }, prefix } }],
      template: [{ kind: 'OctopusTenant', metadata: { name } }],
      ...more,
    });

  it.each([
    ['a template', setOf('$(row.Name | slug)')],
    ['a template, with a prefix', setOf('$(row.at.name)', {}, 'at.')],
    ['a match', setOf('$(row.data.city)', { overrides: [{ match: { name: 'oslo' }, values: { a: 'b' } }] })],
  ])('is refused in %s, unless it gets no hash', async (_, set) => {
    expect(await validate([set], generating())).toMatchObject(REFUSED);
    expect((await validate([set], generating(NO_HASH))).status).toBe(0);
    expect((await validate([set], generating({}, NO_HASH))).status).toBe(0);
  });

  it('may get a hash where nothing uses it', async () => {
    expect((await validate([setOf('$(row.data.city)')], generating())).status).toBe(0);
  });
});

describe('a reference inside a variant', () => {
  const fromMap = (name) => ({ configMapKeyRef: { name, key: 'city' } });
  const varied = (name, valueFrom) => [
    project(name),
    variableSet(name, [], { variants: { test: {}, live: { variables: [{ name: 'City', valueFrom }] } } }),
  ];

  it('is refused if its ConfigMap is to get a hash', async () => {
    expect(await validate(varied('shop', fromMap('oslo')), generating())).toMatchObject(REFUSED);
    expect((await validate(varied('shop', fromMap('oslo')), generating(NO_HASH))).status).toBe(0);
  });

  it.each([
    [fromMap('oslo'), configMap('dev-oslo', { city: 'a' })],
    [fromMap('oslo'), configMap('dev-oslo-7gk2h9bm4t', { city: 'a' })],
    [fromSecret('oslo', 'city'), secret('dev-oslo', { city: 'a' })],
  ])('is refused if Kustomize has left it behind: %j', async (valueFrom, source) => {
    expect(await validate([...varied('dev-shop', valueFrom), source])).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/variants\.live.*"oslo", which is not among the files/),
    });
    expect((await validate([...varied('shop', valueFrom), source])).status).toBe(0);
  });

  it('is refused if its step group was renamed', async () => {
    const steps = [{ name: 'All', stepGroup: { name: 'common' } }];
    const { status } = await validate([
      project('dev-shop'),
      manifest('OctopusStepGroup', 'dev-common', { steps: [{ name: 'Run', script: { syntax: 'Bash', body: 'ls' } }] }),
      manifest('DeploymentProcess', 'dev-shop', {
        projectRef: { name: 'dev-shop' },
        steps: [],
        variants: { live: { steps } },
      }),
    ]);
    expect(status).toBe(1);
  });
});
