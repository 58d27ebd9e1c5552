import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { tlsCheck } from '../../src/workflows/doctor/contact.js';
import { writeYaml } from '../../src/formats/yaml.js';
import { addProject, buildEstate } from '../cli/estate.js';
import { cli, envFor, folderWith, server } from '../cli/support.js';
import { CONTRARY_QUIRKS } from '../simulator/index.js';
import { loopback } from '../support/loopback.js';
import { deploymentProcess, environment, manifest, project, scriptStep, variableSet } from '../support/manifests.js';
import { selfSigned } from '../support/tls.js';

/** The exit status and the JSON, with each check also under its name. */
async function doctor(target, { manifests, flags = [] }: any = {}) {
  const args = ['doctor', '--format', 'json', ...(manifests ? ['-f', '-'] : []), ...flags];
  const { status, stdout, stderr } = await cli(args, { env: envFor(target), stdin: manifests && writeYaml(manifests) });
  expect(stdout, stderr).not.toBe('');
  const report = JSON.parse(stdout);
  const findings = report.checks.filter(({ result }) => result === 'finding');
  for (const each of findings) expect(each.advice).toMatch(/^[A-Z].{10}/);
  expect(stdout + stderr).not.toContain(target.apiKey);
  const named = Object.fromEntries(report.checks.map((each) => [each.check, each]));
  return { status, stdout, ...report, ...named, findings: findings.map(({ check }) => check) };
}

const quick = { flags: ['--skip-export'] };
const subjects = ({ items }) => items.map(({ subject }) => subject);
const shop = [
  project('shop'),
  deploymentProcess('shop', [scriptStep('A')]),
  variableSet('shop', [{ name: 'A', value: '1' }]),
];

describe('the first contact', () => {
  it.each([
    [200, '<html>Intranet of Acme</html>', /not Octopus \(HTTP 200\)/],
    [404, '{"ErrorMessage":"Acme"}', /not Octopus \(HTTP 404\)/],
    [302, '', /redirects/],
    [503, 'Acme', /not available/],
  ])('with a peer that answers %i sends no key, and repeats nothing', async (code, body, message) => {
    const peer = await loopback((_request, response) => response.writeHead(code).end(body));
    const result = await doctor({ url: peer.url, apiKey: 'API-PLANTED' });
    expect(result).toMatchObject({
      status: 2,
      findings: ['address'],
      address: { message: expect.stringMatching(message) },
    });
    expect(result.stdout).not.toContain('Acme');
    expect(JSON.stringify(peer.requests)).not.toContain('API-PLANTED');
  });

  it("does not blame the key for a proxy's sign-in", async () => {
    const peer = await loopback((_request, response) => response.writeHead(401).end('Sign in'));
    expect(await doctor({ url: peer.url, apiKey: 'API-PLANTED' })).toMatchObject({ status: 2, findings: ['address'] });
  });

  it('tells a closed port, a missing sub-path and a bad key apart', async () => {
    const { octopus } = await server({ basePath: '/octopus', quirks: { rootNeedsKey: true } });
    expect((await doctor({ ...octopus, url: new URL(octopus.url).origin })).address.advice).toContain('sub-path');
    for (const apiKey of ['API-WRONG', 'API WITH SPACES'])
      expect(await doctor({ ...octopus, apiKey })).toMatchObject({ status: 2, findings: ['key'] });
    await octopus.stop();
    expect((await doctor(octopus)).address.message).toBe('Nothing listens there (ECONNREFUSED)');
  });

  it('asks for the authority of a private certificate, and then trusts it', async () => {
    const tls = selfSigned();
    const { octopus } = await server({ tls });
    expect(await doctor(octopus)).toMatchObject({ status: 2, tls: { advice: expect.stringContaining('--ca-file') } });
    const flags = ['--skip-export', '--ca-file', join(folderWith({ 'ca.pem': tls.cert }), 'ca.pem')];
    expect(await doctor(octopus, { flags })).toMatchObject({ status: 0, tls: { result: 'ok' } });
  });

  it('objects to a key that crosses the network in the clear, or unchecked', () => {
    expect(tlsCheck('http://127.0.0.1.example.com', undefined, {}).result).toBe('finding');
    expect(tlsCheck('http://localhost:8080', undefined, {}).result).toBe('note');
    expect(tlsCheck('https://example.com', undefined, { NODE_TLS_REJECT_UNAUTHORIZED: '0' }).result).toBe('finding');
  });
});

describe('a server', () => {
  it('that can serve gets no finding, and only reads, however it behaves', async () => {
    const { octopus, run } = await server({ quirks: CONTRARY_QUIRKS });
    buildEstate(octopus);
    const { status, stdout, stderr } = await run('doctor');
    expect([status, stderr], stdout).toEqual([0, 'No findings. Nothing was written to Octopus.\n']);
    expect(stdout).toMatch(/✓ Export +\d\d objects in "Default"; all would come back unchanged/);
    expect(stdout.split('\n').filter((line) => line.length > 100)).toEqual([]);
    expect(octopus.writes()).toEqual([]);
  });

  it('that is too old, tightly limited and cannot read its log gets a finding for each', async () => {
    const { octopus } = await server({ profile: { version: '2024.3.1' }, rateLimit: { burst: 200, perMinute: 20 } });
    octopus.injectFault({ path: /events/, status: 500, count: -1 });
    const result = await doctor(octopus, quick);
    expect(result).toMatchObject({ status: 1, findings: ['version', 'rateLimit', 'auditLog'] });
    expect(result.rateLimit.message).toContain('20 requests a minute, in bursts of 200');
  });

  it('names the manifests that are newer than it is', async () => {
    const { octopus } = await server({ profile: '2024.4' });
    const manifests = [project('plain'), manifest('OctopusTagSet', 'tier', { type: 'SingleSelect' })];
    const { findings, features } = await doctor(octopus, { ...quick, manifests });
    expect([findings, subjects(features)]).toEqual([['features'], ['OctopusTagSet tier']]);
  });

  it('must have each space that the manifests use, unless they make it', async () => {
    const { octopus } = await server();
    const inRetail = environment('Test', { space: 'Retail' });
    expect((await doctor(octopus, { ...quick, manifests: [inRetail] })).space.message).toContain('no space "Retail"');
    const manifests = [inRetail, manifest('OctopusSpace', 'retail', { name: 'Retail' })];
    expect(await doctor(octopus, { ...quick, manifests })).toMatchObject({ status: 0 });
    expect((await doctor(octopus, { flags: ['--space', 'Defualt'] })).space.message).toContain(
      'Did you mean "Default"',
    );
  });

  it('counts what an export cannot hold, which is a finding only for kinds in question', async () => {
    const { octopus, person } = await server({ quirks: { caseSensitiveNames: true } });
    for (const Name of ['Test', 'TEST', 'Live']) person.post('environments', { Name });
    const whole = await doctor(octopus);
    expect(whole).toMatchObject({ status: 1, findings: ['export'] });
    expect(whole.export.message).toMatch(/^1 of \d+ objects in "Default" would not come back unchanged/);
    expect(whole.export.items).toEqual([
      { subject: expect.stringMatching(/^OctopusEnvironment test/), detail: expect.stringContaining('same name') },
    ]);
    expect(await doctor(octopus, { manifests: shop })).toMatchObject({ status: 0, export: { result: 'note' } });
  });

  it('does not hold against a space what the user may not read in it', async () => {
    const { octopus } = await server();
    buildEstate(octopus);
    const { role } = await doctor(octopus, { ...quick, manifests: shop });
    octopus.grant([{ space: role.space, system: role.system }]);
    const message = expect.stringMatching(
      /^\d+ of .* as far as this user can see. For a true count it needs AccountView/,
    );
    expect(await doctor(octopus, { manifests: shop })).toMatchObject({
      status: 0,
      export: { result: 'note', message },
    });
  });

  it('does not hold against a space that several namespaces own its objects', async () => {
    const { octopus, apply } = await server();
    const inTeam = (namespace, each) => ({ ...each, metadata: { ...each.metadata, namespace } });
    const applied = await apply([inTeam('platform', environment('test')), ...shop.map((each) => inTeam('a', each))]);
    expect(applied.status, applied.stderr).toBe(0);
    expect(await doctor(octopus)).toMatchObject({ status: 0, export: { result: 'ok' } });
  });

  it('counts what applying the export would change', async () => {
    const { octopus, person } = await server();
    const { Id } = person.post('environments', { Name: 'Test', Description: 'Before' });
    const edit = () => person.edit(`environments/${Id}`, (doc) => (doc.Description = 'After'));
    // The comparison is the third client to ask who it is, after the checks and the export.
    octopus.injectFault({ path: /users\/me/, skip: 2, before: edit });
    expect((await doctor(octopus)).export.items).toEqual([
      { subject: 'OctopusEnvironment test', detail: 'applying its export would change description' },
    ]);
  });
});

describe('permissions', () => {
  it('that are missing are listed, and the role that is printed serves', async () => {
    const { octopus, apply } = await server();
    octopus.grant([{ space: ['ProjectView'] }]);
    const { status, findings, permissions, role } = await doctor(octopus, { manifests: shop });
    expect([status, findings]).toEqual([1, expect.arrayContaining(['auditLog', 'permissions'])]);
    expect(subjects(permissions).sort()).toEqual(role.space.filter((name) => name !== 'ProjectView'));
    expect(permissions.items).toContainEqual({
      subject: 'ProjectCreate',
      detail: 'missing; needed to create OctopusProject',
    });
    expect(role.space).not.toContain('ProjectDelete');

    const asAdministrator = envFor({ url: octopus.url, apiKey: octopus.userApiKey });
    await cli(['apply', '-f', '-'], { env: asAdministrator, stdin: JSON.stringify(role.manifest) });
    const made = octopus.person.get('/api/userroles/all').find(({ Name }) => Name === 'octopus-operator');
    octopus.grant([{ space: made.GrantedSpacePermissions, system: made.GrantedSystemPermissions }]);
    expect((await apply(shop)).status).toBe(0);
    expect(await doctor(octopus, { manifests: shop })).toMatchObject({ status: 0, permissions: { result: 'ok' } });
    expect(subjects((await doctor(octopus, quick)).permissions)).toEqual(
      expect.arrayContaining(['ProjectDelete', 'SpaceCreate']),
    );
  });

  it('that are limited are a finding, unless the limit covers the projects in question', async () => {
    const { octopus, person } = await server();
    const [ours, other] = ['shop', 'other'].map((name) => addProject(octopus, name).Id);
    const { role } = await doctor(octopus, { ...quick, manifests: shop });
    async function limiting(permission, limit) {
      const rest = role.space.filter((name) => name !== permission);
      octopus.grant([
        { space: rest, system: role.system },
        { space: [permission], ...limit },
      ]);
      const { result, items } = (await doctor(octopus, { ...quick, manifests: shop })).permissions;
      return [result, ...items.map(({ subject, detail }) => `${subject} ${detail.split(';')[0]}`)];
    }
    expect(await limiting('ProcessEdit', { projectIds: [ours] })).toEqual(['note', 'ProcessEdit limited by project']);
    expect(await limiting('ProcessEdit', { projectIds: [other] })).toEqual([
      'finding',
      'ProcessEdit limited by project',
    ]);
    expect(await limiting('EventView', { projectIds: [ours] })).toEqual(['finding', 'EventView limited by project']);
    const environmentIds = [person.post('environments', { Name: 'Test' }).Id];
    expect(await limiting('VariableView', { environmentIds })).toEqual([
      'finding',
      'VariableView limited by environment',
    ]);
  });

  it('cover what a project set makes, and its list of tenants', async () => {
    const { octopus, person } = await server();
    person.post('tagsets', { Name: 'Tier', Tags: [{ Name: 'Gold' }] });
    person.post('tenants', { Name: 'Acme', TenantTags: ['Tier/Gold'] });
    const template = [manifest('OctopusProjectGroup', 'group-of-acme')];
    const manifests = [
      manifest('OctopusProjectSet', 'shops', { generators: [{ tenants: { tag: 'Tier/Gold' } }], template }),
    ];
    const { role } = await doctor(octopus, { ...quick, manifests });
    expect(role).toMatchObject({
      space: expect.arrayContaining(['ProjectGroupCreate']),
      unlimited: expect.arrayContaining(['TenantView']),
    });
  });

  it('that the server does not tell are not taken for granted', async () => {
    const { octopus } = await server();
    octopus.injectFault({ path: /permissions/, status: 403, count: -1 });
    expect(await doctor(octopus, quick)).toMatchObject({ status: 1, findings: ['permissions'] });
  });
});

it.each([
  [['--yes'], '--yes goes with'],
  [['-o', 'report.json'], '-o saves the report of --probe'],
  [['--probe', '-f', '-'], 'cannot be used with'],
  [['-f', '-'], 'The manifests have 1 error'],
  [['--url', 'octopus.example.com'], 'must look like https://'],
])('doctor %j is an error', async (flags, message) => {
  const { octopus } = await server();
  const stdin = writeYaml([project('shop', { lifecylce: 'A' })]);
  const result = await cli(['doctor', ...flags], { env: envFor(octopus), stdin });
  expect(result).toMatchObject({ status: 2, stdout: '', stderr: expect.stringContaining(message) });
});
