import { fileURLToPath } from 'node:url';
import { describe, expect, it } from 'vitest';
import { cli, documentsIn, filesIn, folderWith, server } from '../cli/support.js';
import { loopback } from '../support/loopback.js';
import { deploymentProcess, manifest, project, scriptStep, variableSet } from '../support/manifests.js';
import { tableIn, use } from './support.js';

const example = fileURLToPath(new URL('../../examples/per-customer', import.meta.url));
const template = [{ kind: 'OctopusProject', metadata: { name: '$(row.name | slug)' } }];
const projectSet = (generator) => manifest('OctopusProjectSet', 'set', { generators: [generator], template });
const group = (steps) => manifest('OctopusStepGroup', 'deploy', { steps });

describe('templates on the command line', () => {
  it('applies the example, and previews an edit to its group in every project', async () => {
    const { run, person } = await server();
    expect(await run('apply', '-f', example)).toMatchObject({ status: 0 });
    expect(person.get('projects?take=1000').Items).toHaveLength(50);
    const files = filesIn(example);
    const edited = folderWith({ ...files, 'deploy-shop.yaml': files['deploy-shop.yaml'].replace('/health', '/ready') });
    const { resources } = JSON.parse((await run('diff', '-f', edited, '--format', 'json')).stdout);
    const changed = resources.filter(({ action }) => action !== 'unchanged');
    expect(changed.map(({ kind }) => kind)).toEqual(Array(50).fill('DeploymentProcess'));
  }, 300_000);

  it.each([
    ['customers.csv', 'us-east', 'moon', /customers\.yaml:\d+.*"moon", but must be one of/],
    ['customers.yaml', 'description:', 'descripton:', /customers\.yaml:\d+.*customers\.csv, row 2.*descripton/],
    ['deploy-shop.yaml', 'targetTags', 'targetTag', /deploy-shop\.yaml:\d+.*Did you mean "targetTags"/],
    ['deploy-shop.yaml', 'params.workers', 'params.worker', /deploy-shop\.yaml:\d+.*no parameter "worker"/],
  ])('validate locates a fault in %s: %s', async (file, right, wrong, message) => {
    const files = filesIn(example);
    const { status, stderr } = await cli([
      'validate',
      '-f',
      folderWith({ ...files, [file]: files[file].replace(right, wrong) }),
    ]);
    expect([status, stderr]).toEqual([1, expect.stringMatching(message)]);
  });

  it('validate stays offline, where render fetches', async () => {
    const { url, requests } = await loopback((_request, response) => response.end('[{"name": "A"}]'));
    const folder = folderWith({ 'set.yaml': [projectSet({ http: { url } })] });
    expect(await cli(['validate', '-f', folder])).toMatchObject({
      status: 0,
      stderr: expect.stringContaining('not checked'),
    });
    expect(requests).toEqual([]);
    expect(documentsIn((await cli(['render', '-f', folder])).stdout)).toEqual([project('a')]);
  });

  it('applies a set of tenants, and refuses to pass over a set whose table is absent', async () => {
    const { apply, diff, person, named } = await server();
    person.post('tagsets', { Name: 'Plan', Tags: [{ Name: 'Gold', Color: '#333333' }] });
    person.post('tenants', { Name: 'Acme', TenantTags: ['Plan/Gold'], ProjectEnvironments: {} });
    expect(await apply([projectSet({ tenants: { tag: 'Plan/Gold' } })])).toMatchObject({ status: 0 });
    expect(named('projects', 'acme')).toBeDefined();
    expect(await diff([projectSet(tableIn('absent'))])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('"absent" is not among the files'),
    });
  });

  it.each([
    ['ClusterOctopusConnection', 'default', undefined],
    ['ClusterOctopusConnection', 'retail', { kind: 'ClusterOctopusConnection', name: 'retail' }],
    ['OctopusConnection', 'retail', { name: 'retail' }],
  ])('lists the tenants of the space of %s %s', async (kind, name, connectionRef) => {
    const { apply, octopus, person } = await server();
    await apply([manifest('OctopusSpace', 'retail', { name: 'Retail' })]);
    for (const [space, Name] of [
      ['Spaces-1', 'Bank'],
      ['Spaces-2', 'Shop'],
    ]) {
      person.post(`/api/${space}/tagsets`, { Name: 'Plan', Tags: [{ Name: 'Gold', Color: '#333333' }] });
      person.post(`/api/${space}/tenants`, { Name, TenantTags: ['Plan/Gold'], ProjectEnvironments: {} });
    }
    const isShared = kind.startsWith('Cluster');
    const connection = manifest(kind, name, {
      url: octopus.url,
      space: 'Retail',
      apiKeySecretRef: { name: 'key', key: 'key', ...(isShared && { namespace: 'default' }) },
      ...(isShared && { allowedNamespaces: ['*'] }),
    });
    const set = manifest('OctopusProjectSet', 'set', {
      generators: [{ tenants: { tag: 'Plan/Gold', connectionRef } }],
      template: [{ ...template[0], spec: { connectionRef } }],
    });
    expect(await apply([connection, set])).toMatchObject({ status: 0 });
    expect(person.get('/api/Spaces-2/projects').Items.map(({ Name }) => Name)).toEqual(['shop']);
  });

  it("refuses tenants from another connection than that of the set's resources", async () => {
    const { apply, person, named } = await server();
    person.post('tagsets', { Name: 'Plan', Tags: [{ Name: 'Gold', Color: '#333333' }] });
    person.post('tenants', { Name: 'Acme', TenantTags: ['Plan/Gold'], ProjectEnvironments: {} });
    expect(await apply([projectSet({ tenants: { tag: 'Plan/Gold', connectionRef: { name: 'crm' } } })])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('several connections'),
    });
    expect(named('projects', 'acme')).toBeUndefined();
  });

  it('applies an heir after the template that is in the same files', async () => {
    const { apply, person, named } = await server();
    const heir = deploymentProcess('heir', [], { inheritFrom: { project: 'base' } });
    await apply([project('heir'), heir, project('base'), deploymentProcess('base', [scriptStep('One')])]);
    expect(person.get(`deploymentprocesses/${named('projects', 'heir').DeploymentProcessId}`).Steps).toHaveLength(1);
  });

  it('writes groups and tables into OCL, and refuses to write a process without them', async () => {
    const shop = [
      project('shop'),
      deploymentProcess('shop', [use('A', 'deploy')]),
      variableSet('shop', [], { variablesFrom: [{ table: { file: 'v.csv' } }] }),
    ];
    const files = { 'shop.yaml': shop, 'v.csv': 'Name,Value\nCode,007' };
    const output = folderWith();
    const write = (given) => cli(['ocl', 'export', '-f', folderWith(given), '-o', output]);
    expect(await write(files)).toMatchObject({ status: 2, stderr: expect.stringContaining('uses a step group') });
    await write({ ...files, 'group.yaml': [group([scriptStep('One')])] });
    expect(filesIn(output)).toMatchObject({
      'deployment_process.ocl': expect.stringContaining('A - One'),
      'variables.ocl': expect.stringContaining('"007"'),
    });
  });
});
