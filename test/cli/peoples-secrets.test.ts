/** The command line has no status, so the audit log tells it whose a secret is, and that one was lost. */
import { expect, it } from 'vitest';
import { issue } from '../support/certificates.js';
import { environment, fromSecret, manifest, project, scriptStep, secret, variableSet } from '../support/manifests.js';
import { folderWith, server } from './support.js';

const kept = { keptInOctopus: true };
const said = ({ status, stdout, stderr }) => [status === 0, stdout + stderr];

it("diff and apply both hold a Secret over a person's secret, with the Secret among the files or not", async () => {
  const { apply, diff, octopus } = await server();
  const files = (...more) => [project('shop'), variableSet('shop', [{ name: 'Plain', value: 'x' }, ...more])];
  await apply(files());
  octopus.person.edit(`variables/${octopus.person.get('projects/shop').VariableSetId}`, ({ Variables }) =>
    Variables.push({ Name: 'Key', Value: 'theirs', Type: 'Sensitive', Scope: {} }),
  );
  const declared = files({ name: 'Key', valueFrom: fromSecret('keys', 'key') });
  const whole = [...declared, secret('keys', { key: 'ours' })];
  for (const outcome of [await diff(declared), await diff(whole), await apply(whole)])
    expect(said(outcome)).toEqual([false, expect.stringContaining('A Secret would replace')]);
});

const steps = [scriptStep('Run', { propertiesFrom: { Key: kept } })];

it.each([
  ['variables', 'projects', [project('shop'), variableSet('shop', [{ name: 'Key', valueFrom: kept }])]],
  [
    'a runbook',
    'projects',
    [project('shop'), manifest('OctopusRunbook', 'r', { projectRef: { name: 'shop' }, steps })],
  ],
  [
    'a feed',
    'feeds',
    [manifest('OctopusFeed', 'shop', { feedType: 'NuGet', feedUri: 'https://a.example.com', password: kept })],
  ],
])('apply fails when it makes %s again without the secrets that went with it', async (_what, route, files) => {
  const { apply, diff, octopus } = await server();
  expect(said(await apply(files))).toEqual([true, expect.stringContaining('has no value there yet')]);
  const find = () => octopus.person.get(route).Items.find(({ Name }) => Name === 'shop');
  octopus.person.delete(`${route}/${find().Id}`);
  for (const command of [diff, apply])
    expect(said(await command(files))).toEqual([false, expect.stringContaining('has none now')]);
  expect(find()).toBeDefined();
});

const PRUNE = ['--prune', '--delete', '--yes'];
const credentials = (person) =>
  ['accounts', 'certificates'].flatMap((route) => person.get(route).Items.map(({ Name }) => Name)).sort();
const staying = [environment('Test')];
const keys = secret('keys', { key: 'ours' });
const theirs = { HasValue: true, NewValue: 'theirs' };
const account = (spec) => manifest('OctopusAccount', 'db', { accountType: 'UsernamePassword', username: 'u', ...spec });

it("prunes neither an account nor a certificate with a person's secret", async () => {
  const { apply, person, named } = await server();
  const { cert, key } = await issue('tls');
  const NewValue = Buffer.from(`${cert}\n${key}`).toString('base64');
  person.post('certificates', { Name: 'tls', CertificateData: { HasValue: true, NewValue } });
  person.post('accounts', { Name: 'token', AccountType: 'Token', Token: theirs });
  const adopted = [
    manifest('OctopusCertificate', 'tls', { adopt: true, certificateData: kept }),
    manifest('OctopusAccount', 'token', { adopt: true, accountType: 'Token', token: kept }),
  ];
  const files = [...staying, ...adopted, account({ password: kept })];
  expect((await apply(files)).status).toBe(0);
  person.edit(`accounts/${named('accounts', 'db').Id}`, (doc) => (doc.Password = theirs));
  for (const flags of [[], ['--base', folderWith({ 'all.yaml': files })]])
    expect(said(await apply(staying, ...PRUNE, ...flags))).toEqual([false, expect.stringContaining('secret "Token"')]);
  expect(credentials(person)).toEqual(['db', 'tls', 'token']);
});

it.each(['the audit log', '--base'])('prunes what came from a Secret, as %s shows', async (witness) => {
  const { apply, person, octopus } = await server();
  const files = [
    ...[...staying, keys, (await issue('tls')).secret, account({ password: fromSecret('keys', 'key') })],
    manifest('OctopusCertificate', 'tls', { certificateData: { secretRef: { name: 'tls' } } }),
  ];
  await apply(files);
  const flags = witness === '--base' ? [witness, folderWith({ 'all.yaml': files })] : [];
  if (witness === '--base') {
    octopus.moveClock(40 * 86_400_000);
    expect((await apply(staying, ...PRUNE)).status).toBe(1);
  }
  expect((await apply(staying, ...PRUNE, ...flags)).status).toBe(0);
  expect(credentials(person)).toEqual([]);
});

it.each([
  ['a project', (variables) => [project('shop'), variableSet('shop', variables)], 'projects'],
  [
    'a library set',
    (variables) => [manifest('VariableSet', 'shop', { library: { name: 'shop' }, variables })],
    'libraryvariablesets',
  ],
])('prunes %s with a secret of ours, but not with a variable that a person made sensitive', async (_, files, route) => {
  const { apply, person, named } = await server();
  await apply([...staying, keys, ...files([{ name: 'Key', valueFrom: fromSecret('keys', 'key') }])]);
  expect((await apply(staying, ...PRUNE)).status).toBe(0);
  await apply([...staying, ...files([{ name: 'Key', value: 'x' }])]);
  person.edit(`variables/${named(route, 'shop').VariableSetId}`, ({ Variables }) =>
    Object.assign(Variables[0], { Type: 'Sensitive', IsSensitive: true, Value: 'theirs' }),
  );
  expect(said(await apply(staying, ...PRUNE))).toEqual([false, expect.stringContaining('secret "Key"')]);
});

it.each([
  ['nothing', []],
  ['only a later edit of ours', [{ name: 'Port', value: '80' }]],
])("holds the removal of a person's secret from our variable when the log shows %s", async (_what, more) => {
  const { apply, octopus, person } = await server();
  const files = (...variables) => [project('shop'), variableSet('shop', variables)];
  await apply(files({ name: 'Key', value: 'todo' }));
  const { VariableSetId } = person.get('projects/shop');
  const theirs = { Type: 'Sensitive', IsSensitive: true, Value: 'theirs' };
  person.edit(`variables/${VariableSetId}`, ({ Variables }) => Object.assign(Variables[0], theirs));
  octopus.moveClock(40 * 86_400_000);
  expect((await apply(files({ name: 'Key', valueFrom: kept }, ...more))).status).toBe(0);
  expect(said(await apply(files(...more)))).toEqual([false, expect.stringContaining('secret "Key"')]);
  expect(JSON.stringify(octopus.reveal(VariableSetId))).toContain('theirs');
});

it('removes an old variable whose Secret was rotated lately', async () => {
  const { apply, octopus } = await server();
  const variables = [{ name: 'Key', valueFrom: fromSecret('keys', 'key') }];
  const files = [project('shop'), variableSet('shop', variables), secret('keys', { key: 'ours' })];
  await apply(files);
  octopus.moveClock(40 * 86_400_000);
  await apply([...files.slice(0, 2), secret('keys', { key: 'rotated' })]);
  expect((await apply([project('shop'), variableSet('shop', [])])).status).toBe(0);
  expect(JSON.stringify(octopus.documents())).not.toContain('"Key"');
});

it('does not make a second feed, without the password, for a new name', async () => {
  const { apply, person, named } = await server();
  const feed = (name) =>
    manifest('OctopusFeed', 'images', { name, feedType: 'NuGet', feedUri: 'https://a.example.com', password: kept });
  await apply([feed('Images')]);
  expect(said(await apply([feed('Pictures')]))).toEqual([false, expect.stringContaining('in Octopus first')]);
  expect(named('feeds', 'Pictures')).toBeUndefined();
  person.edit(`feeds/${named('feeds', 'Images').Id}`, (doc) => (doc.Name = 'Pictures'));
  expect((await apply([feed('Pictures')])).status).toBe(0);
});

it("prunes a tenant whose values the base declares, and holds one with a person's", async () => {
  const { apply, named } = await server();
  const rest = [
    environment('live'),
    project('shop', { tenantedDeploymentMode: 'Tenanted', templates: [{ name: 'Db' }] }),
  ];
  const tenant = (projectVariables) =>
    manifest('OctopusTenant', 'acme', {
      projects: [{ name: 'shop', environments: ['live'] }],
      projectVariables,
      deletionPolicy: 'Delete',
    });
  const values = [{ project: 'shop', name: 'Db', value: 'one' }];
  expect(said(await apply([...rest, tenant(values)]))[0]).toBe(true);
  const prune = (was) =>
    apply(rest, '--prune', '--delete', '--yes', '--base', folderWith({ 'all.yaml': [...rest, tenant(was)] }));
  expect(said(await prune([]))).toEqual([false, expect.stringContaining('value "shop/Db"')]);
  expect(said(await prune(values))[0]).toBe(true);
  expect(named('tenants', 'acme')).toBeUndefined();
});
