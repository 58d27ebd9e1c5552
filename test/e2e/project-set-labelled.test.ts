import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { listLabelled } from '../../src/controller/project-set/labelled.js';
import { meetsAll } from '../../src/templates/labelled.js';
import { readExample } from '../support/examples.js';
import { configMap, manifest, secret } from '../support/manifests.js';
import { conditionOf, createNamespace, setUp } from './harness.js';

const labelled = (object, labels: object = { cluster: 'yes' }) => ({
  ...object,
  metadata: { ...object.metadata, labels },
});

const setOf = (name, generator, spec, rest = {}) =>
  manifest('OctopusProjectSet', name, {
    generators: [generator],
    template: [{ kind: 'OctopusTenant', metadata: { name: '$(row.name)' }, spec }],
    deletionPolicy: 'Delete',
    ...rest,
  });

it('follows labelled objects as they come, change and go, and never shows the data of a Secret', async () => {
  const { apply, remove, sync, get, list, kubectl, person, operator } = await setUp();
  const tenants = () =>
    person
      .get('tenants/all')
      .map(({ Name, Description }) => `${Name} ${Description.split('\n')[0]}`)
      .sort();
  const says = (set, pattern) => expect.poll(async () => conditionOf(await get(set))?.message).toMatch(pattern);
  const cluster = (name, region, labels?) => labelled(configMap(name, { region }), labels);
  const elsewhere = await createNamespace();
  await elsewhere.apply(cluster('foreign', 'eu'));

  const selector = { matchLabels: { cluster: 'yes' } };
  const set = setOf('maps', { configMaps: { selector } }, { description: '$(row.data.region)' });
  await sync(cluster('oslo', 'eu'), cluster('unrelated', 'eu', { cluster: 'no' }), set);
  expect(tenants()).toEqual(['oslo eu']);
  await apply(cluster('oslo', 'no'), cluster('ohio', 'us'), cluster('lima', 'pe'));
  await expect.poll(tenants).toEqual(['lima pe', 'ohio us', 'oslo no']);
  await apply(cluster('ohio', 'us', {}));
  await expect.poll(tenants).toEqual(['lima pe', 'oslo no']);
  await remove(cluster('lima', 'pe'));
  await expect.poll(tenants).toEqual(['oslo no']);
  await remove(cluster('oslo', 'no'));
  await says(set, /gives no rows.*allowEmpty/);
  expect(tenants()).toEqual(['oslo no']);

  // Client-side apply leaves a copy of the data in an annotation.
  const registration = labelled(secret('pune', { token: 'planted' }), { site: 'in' });
  registration.metadata.annotations = { 'row.octopus-operator.dev/url': 'https://pune' };
  const secrets = { selector: { matchExpressions: [{ key: 'site', operator: 'Exists' }] } };
  const ofSecrets = (description) => setOf('secrets', { secrets }, { description }, { allowEmpty: true });
  await sync(ofSecrets('$(row.labels.site) $(row.url)'));
  await kubectl(['apply', '--filename', '-'], { input: JSON.stringify(registration) });
  await expect.poll(tenants).toEqual(['oslo no', 'pune in https://pune']);
  await apply(ofSecrets('$(row.annotations.kubectl.kubernetes.io/last-applied-configuration)'));
  await says(ofSecrets(''), /There are: name, url, labels\.site\. /);
  const shown = await Promise.all(['OctopusProjectSet', 'OctopusTenant', 'Event'].map(list));
  expect(JSON.stringify([shown, operator.log(), tenants()])).not.toContain('planted');
  await remove(registration);
  await expect.poll(tenants).toEqual(['oslo no']);
});

it('waits, visibly, before it removes a row, and so keeps one that comes back', async () => {
  const { apply, remove, sync, get, person, octopus } = await setUp({ flags: ['--removal-delay', '6s'] });
  const [oslo, ohio] = ['oslo', 'ohio'].map((name) => labelled(secret(name, { token: 'x' })));
  const set = setOf('sites', { secrets: { selector: { matchLabels: { cluster: 'yes' } } } }, {});
  const says = (pattern) => expect.poll(async () => conditionOf(await get(set))?.message).toMatch(pattern);
  await sync(oslo, ohio, set);
  const writes = octopus.writes().length;

  await remove(ohio);
  await says(/OctopusTenant\/ohio \(It is to be removed at .*, unless its row comes back/);
  await apply(ohio);
  await says(/^2 of 2 rows are ready$/);
  expect(octopus.writes()).toHaveLength(writes);

  await remove(ohio);
  await expect.poll(() => person.get('tenants/all').map(({ Name }) => Name)).toEqual(['oslo']);
});

it.each(['Retain', 'Delete'])(
  'by default keeps a row whose Secret is back in 3 s, under %s',
  async (deletionPolicy) => {
    const { apply, remove, sync, get, octopus } = await setUp({ defaultRemovalDelay: true });
    const [oslo, ohio] = ['oslo', 'ohio'].map((name) => labelled(secret(name, { token: 'x' })));
    const set = setOf('sites', { secrets: { selector: { matchLabels: { cluster: 'yes' } } } }, {}, { deletionPolicy });
    await sync(oslo, ohio, set);
    octopus.resetRequests();

    await remove(ohio);
    await sleep(3000);
    await apply(ohio);
    await expect.poll(async () => conditionOf(await get(set))?.message).toBe('2 of 2 rows are ready');
    expect(octopus.writes()).toEqual([]);
  },
);

it('makes a deployment target of each registration in the example', async () => {
  const { sync, person } = await setUp();
  await sync(...readExample('per-cluster').reverse());
  const urls = person.get('machines/all').map(({ Endpoint }) => Endpoint.ClusterUrl);
  expect(urls.sort()).toEqual(['https://ohio.example.com:6443', 'https://oslo.example.com:6443']);
});

it('chooses the same objects as the command line, and fails rather than give a part of them', async () => {
  const { client, namespace, apply } = await createNamespace();
  const objects = [{}, { a: '' }, { a: '1' }, { a: '2', b: '1' }].map((labels, index) =>
    labelled(secret(`s${index}`, { token: 'planted' }), { all: 'yes', ...labels }),
  );
  await apply(...objects);
  const all = { key: 'all', operator: 'Exists' };
  async function chosen(requirements, through: any = client) {
    const found = [];
    for await (const each of listLabelled(through, { watch() {} }, { kind: 'Secret', namespace, requirements })) {
      expect(each.data.size).toBe(0);
      found.push(each.metadata.name);
    }
    return found;
  }
  for (const operator of ['In', 'NotIn', 'Exists', 'DoesNotExist']) {
    for (const values of operator.endsWith('In') ? [[''], ['1'], ['', '2'], ['2', '']] : [[]]) {
      const requirements: any = [all, { key: 'a', operator, values }];
      const expected = objects.filter(({ metadata }) => meetsAll(requirements, metadata.labels));
      expect(await chosen(requirements)).toEqual(expected.map(({ metadata }) => metadata.name));
    }
  }

  const cutShort = {
    async *pages(type, options) {
      yield (await client.pages(type, { ...options, pageSize: 2 }).next()).value;
      throw new Error('cut short');
    },
  };
  await expect(chosen([all], cutShort)).rejects.toThrow('cut short');
});
