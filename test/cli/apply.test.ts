import { join } from 'node:path';
import fc from 'fast-check';
import { generate } from 'selfsigned';
import { describe, expect, it } from 'vitest';
import {
  deploymentProcess,
  fromSecret,
  manifest,
  project,
  scriptStep,
  secret,
  variableSet,
} from '../support/manifests.js';
import { addProject, contentOf } from './estate.js';
import { cli, envFor, folderWith, server } from './support.js';

const environment = (name, spec = {}) => manifest('OctopusEnvironment', name, spec);
const connection = (name, url, spec = {}) =>
  manifest('OctopusConnection', name, { url, apiKeySecretRef: { name: 'key', key: 'apiKey' }, ...spec });

/** The project waits for its process, the process for a channel, and the channel for the process. */
const circle = [
  environment('test'),
  project('shop', { deploymentSettings: { versioning: { donorPackage: { step: 'Deploy' } } } }),
  deploymentProcess('shop', [
    scriptStep('Deploy', { packages: [{ packageId: 'Shop' }], channels: ['beta'], environments: ['test'] }),
  ]),
  manifest('OctopusChannel', 'beta', {
    projectRef: { name: 'shop' },
    rules: [{ preReleaseTag: '^beta', packages: [{ step: 'Deploy' }] }],
  }),
  variableSet('shop', [{ name: 'Key', valueFrom: fromSecret('db', 'password'), scope: { steps: ['Deploy'] } }]),
  secret('db', { password: 'planted-password' }),
];

describe('apply', () => {
  it("publishes a runbook after it has sent a variable's new secret", async () => {
    const { apply, octopus } = await server();
    const commit = (version) => [
      project('shop'),
      manifest('OctopusRunbook', 'backup', {
        projectRef: { name: 'shop' },
        publish: true,
        steps: [scriptStep(version)],
      }),
      variableSet('shop', [
        { name: 'Key', valueFrom: fromSecret('db', 'password'), scope: { processes: ['runbook/backup'] } },
      ]),
      secret('db', { password: `planted-${version}` }),
    ];
    for (const version of ['one', 'two']) {
      octopus.resetRequests();
      expect((await apply(commit(version))).status).toBe(0);
      const saved = octopus.writes().flatMap(({ path }) => /variables|runbookSnapshots/.exec(path) ?? []);
      expect(saved).toEqual(['variables', 'runbookSnapshots']);
    }
  });

  it('converges from any order, also where references form a circle', async () => {
    const contents = [];
    for (const manifests of fc.sample(fc.shuffledSubarray(circle, { minLength: circle.length }), {
      seed: 6,
      numRuns: 3,
    })) {
      const { apply, octopus } = await server();
      expect(await apply(manifests)).toMatchObject({ status: 0, stderr: '3 created, 2 updated\n' });
      contents.push(contentOf(octopus));
    }
    expect(contents[0]['projects/shop'].VersioningStrategy.DonorPackage.DeploymentAction).toBe('Deploy');
    expect(contents[0]['channels/shop/beta'].Rules).toHaveLength(1);
    expect(contents.slice(1)).toEqual([contents[0], contents[0]]);
  });

  it('writes only secrets the second time, says so, and never shows them', async () => {
    const { apply, octopus, named } = await server();
    const first = await apply(circle, '--format', 'json');
    octopus.resetRequests();
    const second = await apply(circle);
    expect(octopus.writes().map(({ path }) => path)).toEqual([expect.stringContaining('/variables/')]);
    expect(second.stderr).toMatch(/^note: VariableSet shop: Secrets were written again.*\n5 unchanged\n$/);
    expect(JSON.stringify([first, second])).not.toContain('planted');
    expect(octopus.reveal(named('projects', 'shop').VariableSetId).Variables[0].Value).toBe('planted-password');
  });

  it('asks Octopus nothing when any file is invalid', async () => {
    const { apply, octopus } = await server();
    expect(await apply([environment('test'), project('shop', { nme: 'x' })])).toMatchObject({ status: 2, stdout: '' });
    expect(octopus.requests).toEqual([]);
  });

  it('applies what it can, and exits 1 naming what it cannot', async () => {
    const { apply, named } = await server();
    const { status, stderr } = await apply([
      environment('test'),
      project('shop', { lifecycle: 'Absent' }),
      deploymentProcess('shop', []),
    ]);
    expect(status).toBe(1);
    expect(stderr).toContain('OctopusProject shop: DependencyNotReady: Waiting for lifecycle "Absent"');
    expect(stderr).toContain(
      'DeploymentProcess shop: DependencyNotReady: Waiting for OctopusProject "shop", which failed',
    );
    expect(named('environments', 'test')).toBeDefined();
  });

  it("leaves another installation's objects and their parts alone, until they are released", async () => {
    const { apply, release, octopus, named } = await server();
    const manifests = (body) => [
      project('shop', { adopt: true, description: 'Ours', deletionPolicy: 'Delete' }),
      deploymentProcess('shop', [scriptStep(body)], { adopt: true, deletionPolicy: 'Delete' }),
      manifest('OctopusRunbook', 'backup', { projectRef: { name: 'shop' }, adopt: true }),
    ];
    await apply(manifests('one'), '--installation', 'cluster');
    octopus.resetRequests();
    const refused = await apply(manifests('two'));
    expect(refused.stderr.match(/OwnedElsewhere: .*installation "cluster"/g)).toHaveLength(3);
    expect((await release(manifests('two'))).stderr).toBe('3 unchanged\n');
    expect([refused.status, octopus.writes()]).toEqual([1, []]);

    expect((await release(manifests('one'), '--installation', 'cluster')).stderr).toBe('2 released, 1 unchanged\n');
    expect(named('projects', 'shop').Description).toBe('Ours');
    expect(named('runbooks', 'backup').Description).toBeFalsy();
    expect(octopus.processVersions(named('projects', 'shop').Id).at(-1).Steps).toHaveLength(1);
    expect((await apply(manifests('two'))).status).toBe(0);
  });

  it('writes no part of a project that it may not adopt', async () => {
    const { apply, octopus } = await server();
    addProject(octopus, 'shop');
    const { stderr } = await apply([project('shop'), deploymentProcess('shop', [scriptStep('A')], { adopt: true })]);
    expect(stderr).toContain('AlreadyExists');
    expect(octopus.writes()).toEqual([]);
  });

  it('finds a project that was applied from other files', async () => {
    const { apply } = await server();
    expect((await apply([deploymentProcess('shop', [scriptStep('A')])])).stderr).toContain('Add its manifest with -f');
    await apply([project('shop')]);
    expect((await apply([deploymentProcess('shop', [scriptStep('A')])])).stdout).toBe(
      'DeploymentProcess shop updated\n',
    );
  });

  it('respects suspend and observeOnly', async () => {
    const { apply, diff, octopus } = await server();
    const manifests = [environment('a', { suspend: true }), environment('b', { observeOnly: true })];
    expect(await apply(manifests)).toMatchObject({
      status: 0,
      stdout: 'OctopusEnvironment a suspended\nOctopusEnvironment b observed\n',
    });
    expect(await diff(manifests)).toMatchObject({ status: 0, stdout: expect.stringContaining('b (only observed)') });
    expect(octopus.writes()).toEqual([]);
  });

  it('tries again after passing failures, and creates nothing twice', async () => {
    const { apply, octopus, person } = await server();
    octopus.injectFault({ method: 'POST', path: /projects$/, status: 500, afterWrite: true, count: 1 });
    octopus.injectFault({ method: 'PUT', path: /deploymentprocesses/, status: 503, count: 1 });
    expect((await apply(circle)).status).toBe(0);
    expect(person.get('projects').Items).toHaveLength(1);
  });

  it('gives up on a failure that does not pass', async () => {
    const { apply, octopus } = await server();
    octopus.injectFault({ method: 'POST', status: 500, count: 1_000 });
    expect(await apply([environment('test')])).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('Unreachable'),
    });
    expect(octopus.writes()).toHaveLength(4);
  });

  it('reads a hundred projects in a few requests', async () => {
    const { apply, octopus } = await server();
    const manifests = Array.from({ length: 100 }, (_, index) => `p${index}`).flatMap((name) => [
      project(name),
      deploymentProcess(name, [scriptStep('A')]),
      variableSet(name, [{ name: 'A', value: name }]),
    ]);
    await apply(manifests);
    octopus.resetRequests();
    expect((await apply(manifests)).stderr).toBe('300 unchanged\n');
    expect(octopus.requests.length).toBeLessThan(60);
  });

  it('never writes what SOPS has encrypted', async () => {
    const { apply, octopus } = await server();
    const { stderr } = await apply([
      ...circle.slice(0, -1),
      { ...secret('db', { password: 'ENC[AES256_GCM,data:x]' }), sops: { version: '3' } },
    ]);
    expect(stderr).toMatch(/encrypted with SOPS[^]*Waiting for Secret "db"/);
    expect(JSON.stringify(octopus.writes())).not.toContain('ENC[');
  });

  it('shows progress only on a terminal', async () => {
    const { octopus } = await server();
    const args = ['apply', '-f', folderWith({ 'a.yaml': [environment('test')] })];
    expect((await cli(args, { env: envFor(octopus), isTTY: true })).stderr).toContain('Applying 1/1');
    expect((await cli(args, { env: envFor(octopus) })).stderr).toBe('1 unchanged\n');
  });
});

describe('where it applies', () => {
  it('never takes the address from a file', async () => {
    const [{ apply, named }, other] = [await server(), await server()];
    const { stderr } = await apply([
      connection('default', other.octopus.url),
      secret('key', { apiKey: other.octopus.apiKey }),
      environment('test'),
    ]);
    expect(stderr).toContain(`names ${other.octopus.url}, but this command uses`);
    expect(named('environments', 'test')).toBeDefined();
    expect(other.octopus.requests).toEqual([]);
  });

  it('refuses resources of several connections', async () => {
    const { apply, octopus } = await server();
    const { status, stderr } = await apply([environment('a'), environment('b', { connectionRef: { name: 'live' } })]);
    expect(stderr).toContain('several connections (OctopusConnection default, OctopusConnection live)');
    expect([status, octopus.requests]).toEqual([2, []]);
  });

  it("uses a resource's space, else the flag's, else the connection's, also when the files create it", async () => {
    const { apply, diff, octopus, person } = await server();
    const space = (name) => manifest('OctopusSpace', name, {});
    const manifests = [
      space('one'),
      space('two'),
      connection('default', octopus.url, { space: 'one' }),
      environment('a'),
      project('b', { space: 'two' }),
      deploymentProcess('b', []),
    ];
    expect(await diff(manifests)).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('4 to create, 1 unchanged'),
    });
    expect((await apply(manifests)).status).toBe(0);
    await apply(manifests, '--space', 'Default');
    const names = (path) => person.get(`/api/spaces/${path}`).Items.map(({ Name }) => Name);
    expect(['one/environments', 'two/projects', 'default/environments', 'default/projects'].map(names)).toEqual([
      ['a'],
      ['b'],
      ['a'],
      [],
    ]);
  });

  it('says what is missing or wrong about the server, in one line', async () => {
    const { octopus } = await server();
    const args = ['apply', '-f', folderWith({ 'a.yaml': [environment('test')] })];
    expect((await cli(args)).stderr).toMatch(/^error: No server is given.*\n$/);
    expect((await cli([...args, '--url', octopus.url])).stderr).toMatch(/^error: No API key.*\n$/);
    const refused = await cli([...args, '--url', octopus.url, '--api-key', 'API-WRONG']);
    expect(refused).toMatchObject({ status: 2, stderr: expect.stringMatching(/^error: .*\n$/) });
    expect(refused.stderr).not.toContain('API-WRONG');
  });

  it('trusts a private authority only when given its file', async () => {
    const { cert, private: key } = await generate([{ name: 'commonName', value: 'octopus' }], {
      keyType: 'ec',
      algorithm: 'sha256',
      extensions: [{ name: 'subjectAltName', altNames: [{ type: 7, ip: '127.0.0.1' }] }],
    });
    const { apply } = await server({ tls: { cert, key } });
    expect((await apply([environment('test')])).status).toBe(2);
    expect(
      (await apply([environment('test')], '--ca-file', join(folderWith({ 'ca.pem': cert }), 'ca.pem'))).status,
    ).toBe(0);
  });
});

describe('resetOmitted', () => {
  it('resets what the spec leaves out, but not secrets, ignored fields or the steps', async () => {
    const { apply, octopus, named } = await server();
    const account = (spec) => manifest('OctopusAccount', 'db', { accountType: 'UsernamePassword', ...spec });
    const full = { description: 'Text', disabled: true, discreteChannelRelease: true };
    await apply([
      project('shop', full),
      deploymentProcess('shop', [scriptStep('A')]),
      account({ username: 'app', password: fromSecret('s', 'k') }),
      secret('s', { k: 'planted' }),
    ]);

    expect((await apply([project('shop'), account({})])).stderr).toBe('2 unchanged\n');
    const reset = { resetOmitted: true };
    await apply([
      project('shop', { ...reset, ignore: ['disabled'] }),
      deploymentProcess('shop', undefined, reset),
      account(reset),
    ]);
    expect(named('projects', 'shop')).toMatchObject({
      Description: expect.stringMatching(/^Managed/),
      IsDisabled: true,
      DiscreteChannelRelease: false,
    });
    expect(octopus.reveal(named('accounts', 'db').Id)).toMatchObject({
      Username: expect.toSatisfy((name) => !name),
      Password: 'planted',
    });
    expect(octopus.processVersions(named('projects', 'shop').Id).at(-1).Steps).toHaveLength(1);
  });
});
