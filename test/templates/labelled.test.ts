import { fileURLToPath } from 'node:url';
import { describe, expect, it } from 'vitest';
import { cli, documentsIn, folderWith, server } from '../cli/support.js';
import { configMap, manifest, secret } from '../support/manifests.js';

const selector = { matchLabels: { cluster: 'yes' } };
const withMetadata = (object, metadata) => ({ ...object, metadata: { ...object.metadata, ...metadata } });
const registered = (object, metadata = {}) => withMetadata(object, { labels: { cluster: 'yes' }, ...metadata });

const setOf = (generator, description = '', name = '$(row.name)') =>
  manifest('OctopusProjectSet', 'set', {
    generators: [generator],
    template: [{ kind: 'OctopusTenant', metadata: { name }, spec: { description } }],
  });

async function render(documents, files = {}) {
  const { stdout, stderr } = await cli(['render', '-f', folderWith({ 'all.yaml': documents, ...files })]);
  const tenants = documentsIn(stdout).filter((each) => each?.kind === 'OctopusTenant');
  return { made: Object.fromEntries(tenants.map(({ metadata, spec }) => [metadata.name, spec.description])), stderr };
}

describe('rows from labelled objects, on the command line', () => {
  it('applies the example, making a tenant, an account and a target of each Secret', async () => {
    const { run, named, octopus } = await server();
    const example = fileURLToPath(new URL('../../examples/per-cluster', import.meta.url));
    expect(await run('apply', '-f', example)).toMatchObject({ status: 0 });
    expect(named('tenants', 'oslo').Description).toContain('The cluster at https://oslo.example.com:6443, in eu');
    const { Endpoint, TenantIds } = named('machines', 'ohio');
    expect([Endpoint.ClusterUrl, TenantIds]).toEqual(['https://ohio.example.com:6443', [named('tenants', 'ohio').Id]]);
    expect(octopus.reveal(Endpoint.Authentication.AccountId).Token).toBe('replace-me-for-ohio');
  });

  it("takes name, labels, data and its own annotations, from the set's namespace alone", async () => {
    const oslo = registered(configMap('oslo', { url: 'u' }), {
      annotations: { 'row.octopus-operator.dev/size': '007' },
    });
    const others = [
      configMap('unlabelled', {}),
      registered(configMap('foreign', {}), { namespace: 'other' }),
      registered(secret('secret', {})),
    ];
    const set = setOf({ configMaps: { selector } }, '$(row.labels.cluster) $(row.data.url) $(row.size)');
    expect((await render([set, oslo, ...others])).made).toEqual({ oslo: 'yes u 007' });
  });

  it.each([
    [{ key: 'region', operator: 'In', values: ['eu', 'us'] }, ['eu', 'us']],
    [{ key: 'region', operator: 'NotIn', values: ['eu'] }, ['none', 'us']],
    [{ key: 'region', operator: 'Exists' }, ['eu', 'us']],
    [{ key: 'region', operator: 'DoesNotExist' }, ['none']],
    [{ key: 'constructor', operator: 'DoesNotExist' }, ['eu', 'none', 'us']],
  ])('chooses by %j', async (expression, expected) => {
    const objects = ['us', 'eu'].map((region) =>
      registered(secret(region, {}), { labels: { cluster: 'yes', region } }),
    );
    const set = setOf({ secrets: { selector: { ...selector, matchExpressions: [expression] } } });
    expect(Object.keys((await render([set, ...objects, registered(secret('none', {}))])).made)).toEqual(expected);
  });

  const copies = ['kubectl.kubernetes.io/last-applied-configuration', 'kapp.k14s.io/original', 'example.com/copy'];
  it.each(['token', 'data.token', ...copies, `annotations.${copies[0]}`])(
    "has no column %s for a Secret's data",
    async (column) => {
      const annotations = Object.fromEntries(copies.map((key) => [key, 'planted']));
      const oslo = registered(secret('oslo', { token: 'planted' }), { annotations });
      const { made, stderr } = await render([setOf({ secrets: { selector } }, `$(row.${column})`), oslo]);
      expect(made).toEqual({});
      expect(stderr).toMatch(/for Secret "oslo".*There are: name, labels\.cluster\. .*never its data/);
      expect(stderr).not.toContain('planted');
    },
  );

  it.each([
    [{}, 'objects that have no labels'],
    [{ matchExpressions: [{ key: 'a', operator: 'NotIn', values: ['b'] }] }, 'objects that have no labels'],
    [{ matchLabels: { 'a,b': 'c' } }, '"a,b" cannot be the name of a label'],
    [{ matchLabels: { a: 'b),c' } }, 'must be the value of a label'],
    [{ matchExpressions: [{ key: 'a', operator: 'In' }] }, 'takes one value or more'],
    [{ matchExpressions: [{ key: 'a', operator: 'Exists', values: ['b'] }] }, 'takes no values'],
  ])('refuses the selector %j', async (bad, message) => {
    const { stderr } = await render([setOf({ configMaps: { selector: bad } })]);
    expect(stderr).toContain('spec.generators[0].configMaps.selector');
    expect(stderr).toContain(message);
  });

  it('combines two kinds of object in a matrix, by a prefix', async () => {
    const matrix = [{ configMaps: { selector } }, { secrets: { selector, prefix: 'at.' } }];
    const objects = [configMap('web', {}), secret('oslo', {}), secret('ohio', {})].map((each) => registered(each));
    const { made } = await render([setOf({ matrix }, '', '$(row.name)-$(row.at.name)'), ...objects]);
    expect(Object.keys(made)).toEqual(['web-ohio', 'web-oslo']);
  });

  it('sees the labels that a kustomization gives', async () => {
    const kustomization = {
      resources: ['all.yaml'],
      labels: [{ pairs: { a: '1' } }],
      commonLabels: { b: '2' },
      generatorOptions: { disableNameSuffixHash: true, labels: { cluster: 'yes', c: 'shared' } },
      configMapGenerator: [{ name: 'oslo', literals: ['url=u'], options: { labels: { c: '3' } } }],
    };
    const set = setOf({ configMaps: { selector } }, '$(row.labels.a)$(row.labels.b)$(row.labels.c) $(row.data.url)');
    expect((await render([set], { 'kustomization.yaml': [kustomization] })).made).toEqual({ oslo: '123 u' });
  });

  it('stops at a row that is encrypted, unless it is also given decrypted', async () => {
    const [oslo, ohio] = ['oslo', 'ohio'].map((name) => registered(secret(name, {})));
    const encrypted = (object) => ({ ...object, sops: { version: '3' } });
    const given = [setOf({ secrets: { selector } }), oslo, encrypted(ohio), encrypted(secret('unrelated', {}))];
    expect(await render(given)).toEqual({ made: {}, stderr: expect.stringContaining('"ohio" may be one of its rows') });
    expect(Object.keys((await render([...given, ohio])).made)).toEqual(['ohio', 'oslo']);
  });

  it('warns in validate, and stops other commands, when no object is among the files', async () => {
    const set = setOf({ secrets: { selector } });
    expect(await cli(['validate', '-f', folderWith({ 'set.yaml': [set] })])).toMatchObject({
      status: 0,
      stderr: expect.stringContaining('no Secret among the files has these labels'),
    });
    expect((await render([set])).stderr).toContain('it gives no rows');
  });
});
