import { describe, expect, it } from 'vitest';
import { addProject, addVariables } from '../cli/estate.js';
import { issue } from '../support/certificates.js';
import { readExample } from '../support/examples.js';
import { register, target } from '../support/machines.js';
import { environment, manifest, secret } from '../support/manifests.js';
import { workbench } from '../support/workbench.js';

const REGION = { endpoint: { cloudRegion: {} } };
const agent = (fields = {}) => ({ endpoint: { kubernetesAgent: { uri: 'poll://ab01/', ...fields } } });
const policy = (spec = {}) => manifest('OctopusMachinePolicy', 'fleet', { name: 'Fleet', ...spec });
const HELD = { problem: { reason: 'DestructiveChange' }, writes: [] };

async function setUp(quirks = {}) {
  const bench = await workbench({ quirks });
  await bench.apply(environment('Test'));
  return bench;
}

describe('a target without an endpoint', () => {
  it('waits, then sets only where the machine is used, also after it registers anew', async () => {
    const { sync, person, octopus } = await setUp();
    const resource = target('web', { driftPolicy: 'Report', resetOmitted: true });
    const waiting = await sync(resource);
    expect(waiting).toMatchObject({ problem: { reason: 'DependencyNotReady' }, writes: [] });
    expect(waiting.problem.message).toContain('deployment target "web" to register itself');
    expect(waiting.topics).toContain('name:machines/web');

    const { Id } = register(person, 'WEB');
    octopus.reportHealth(Id, 'Healthy');
    const before = person.edit(`machines/${Id}`, (doc) => (doc.IsDisabled = true));
    expect(await sync(resource)).toMatchObject({ id: Id, action: 'updated', health: 'Disabled' });
    expect(person.get(`machines/${Id}`)).toEqual({ ...before, Roles: ['web'], EnvironmentIds: ['Environments-1'] });

    register(person, 'web', 'CD02');
    expect(await sync(resource)).toMatchObject({ writes: [], drift: [] });

    person.delete(`machines/${Id}`);
    const again = register(person, 'web');
    expect(await sync(resource)).toMatchObject({ id: again.Id, action: 'updated', drift: [] });
    expect(octopus.reveal(again.Id).Roles).toEqual(['web']);

    person.delete(`machines/${again.Id}`);
    expect(await sync(target('web'))).toMatchObject({ id: undefined, problem: waiting.problem, writes: [] });
  });

  it('stands for a name, so a new name lets the old machine be', async () => {
    const { sync, release, person, octopus } = await setUp();
    const { Id } = register(person, 'web');
    await sync(target('web'));
    expect(await sync(target('twin', { name: 'web' }))).toMatchObject({ problem: { reason: 'OwnedElsewhere' } });
    const moved = target('web', { name: 'other', deletionPolicy: 'Delete' });
    expect(await sync(moved)).toMatchObject({ problem: { reason: 'DependencyNotReady' }, writes: [] });
    expect(await release(moved)).toBe('untouched');
    expect(octopus.reveal(Id).Name).toBe('web');
  });

  it('keeps the identity that the agent sent while names were being looked up', async () => {
    const { sync, person, octopus } = await setUp();
    const { Id } = register(person, 'web');
    const fault = octopus.injectFault({
      method: 'GET',
      path: /environments/,
      delayMs: 1,
      before: () => register(person, 'web', 'CD02'),
    });
    const { writes } = await sync(target('web'), { expectChange: true });
    expect([fault.hits, writes.length]).toEqual([1, 1]);
    expect(octopus.reveal(Id)).toMatchObject({ Roles: ['web'], Thumbprint: 'CD02' });
  });

  it('is deregistered under Delete, but not while a value is scoped only to it', async () => {
    const { sync, release, person, octopus } = await setUp();
    const [web, db] = ['web', 'db'].map((name) => register(person, name).Id);
    const shop = addProject(octopus, 'Shop');
    addVariables(octopus, shop, [
      { Name: 'Port', Value: '81', Scope: { Machine: [web] } },
      { Name: 'Shared', Value: 'x', Scope: { Machine: [web, db] } },
    ]);
    const resource = target('web', { deletionPolicy: 'Delete' });
    await sync(resource);
    await expect(release(resource)).rejects.toThrow(/declares: variable "Port" of project "Shop"\. Nothing/);

    expect(await release(target('web', { deletionPolicy: 'Delete', allowDestructive: true }))).toBe('deleted');
    expect(octopus.reveal(shop.VariableSetId).Variables).toMatchObject([{ Name: 'Shared', Scope: { Machine: [db] } }]);
  });
});

describe('a target with an endpoint', () => {
  it('says which list a new one lacks, and holds a change of its type', async () => {
    const { sync } = await setUp();
    const { problem, writes } = await sync(target('web', { ...REGION, targetTags: undefined }));
    expect([problem.message, writes]).toEqual([expect.stringMatching(/^spec.targetTags: .* needs at least one/), []]);
    await sync(target('web', agent({ thumbprint: 'AB' })));
    expect(await sync(target('web', REGION))).toMatchObject(HELD);
    expect(await sync(target('web', { ...REGION, allowDestructive: true }))).toMatchObject({ action: 'updated' });
  });

  it('takes its thumbprint from tls.crt alone, and follows a renewal under any policy', async () => {
    const { sync, put, octopus } = await setUp({ machineThumbprintWins: true });
    const resource = target('web', {
      ...agent({ thumbprintFrom: { secretRef: { name: 'tls' } } }),
      driftPolicy: 'Ignore',
    });
    for (const [data, message] of [
      [{ 'tls.crt': '' }, 'Waiting for a value for key "tls.crt" of the Secret "tls"'],
      [
        { 'tls.crt': 'junk' },
        'spec.endpoint.kubernetesAgent.thumbprintFrom: tls.crt of Secret "tls" is not a certificate',
      ],
    ] as const) {
      put(secret('tls', data));
      expect(await sync(resource)).toMatchObject({
        problem: { message: expect.stringContaining(message) },
        writes: [],
      });
    }
    const [first, second] = [await issue('tls'), await issue('tls')];
    for (const [leaf, issuer] of [
      [first, second],
      [second, first],
    ]) {
      put(secret('tls', { 'tls.crt': `${leaf.cert}\n${issuer.cert}` }));
      const { id } = await sync(resource);
      expect(octopus.reveal(id).Endpoint.TentacleEndpointConfiguration.Thumbprint).toBe(leaf.thumbprint);
    }
  });

  it("registers its monitor once, keeps the monitor's token, and puts it back", async () => {
    const { sync, person, octopus, bindings } = await setUp();
    const [first, second] = [crypto.randomUUID(), crypto.randomUUID()];
    const declare = (installationId) =>
      target('web', { ...agent({ thumbprint: 'AB01' }), adopt: true, monitor: { installationId } });
    const monitors = () => octopus.documents().flatMap(({ kind, doc }) => (kind === 'KubernetesMonitor' ? doc : []));
    const { id, writes: _, ...outcome } = await sync(declare(first.toUpperCase()));
    const [made] = monitors();
    expect(made).toMatchObject({ MachineId: id, InstallationId: first });
    expect(JSON.stringify(outcome)).not.toContain(made.Token);
    expect((await sync(declare(first))).writes).toEqual([]);

    bindings.delete('OctopusDeploymentTarget default/web');
    expect((await sync(declare(first), { dryRun: true })).changes).toEqual([]);
    expect((await sync(declare(first))).writes).toHaveLength(1);
    expect(monitors()).toEqual([made]);

    person.delete(`observability/kubernetes-monitors/${made.Id}`);
    expect(await sync(declare(first))).toMatchObject({ action: 'corrected' });
    await sync(declare(second));
    expect(monitors()).toMatchObject([{ InstallationId: second }]);
  });
});

describe('a machine policy', () => {
  const cleanup = (after) => ({ cleanup: { deleteUnavailable: true, after } });

  it('is held before it deletes machines, or deletes them sooner', async () => {
    const { sync, apply } = await setUp();
    await apply(policy(), target('web', REGION));
    await apply(policy(cleanup('2h')));
    const member = (more = {}) => target('web', { ...REGION, machinePolicy: 'Fleet', ...more });
    expect(await sync(member())).toMatchObject(HELD);
    await apply(member({ allowDestructive: true }));

    const { problem, writes } = await sync(policy(cleanup('1h')));
    expect([problem.message, writes]).toEqual([
      expect.stringMatching(/unavailable for 1h.*deployment target "web"/),
      [],
    ]);
    expect(await sync(policy(cleanup('3h')))).toMatchObject({ action: 'updated' });
  });

  it('stands for the default one under any name, which it can neither delete nor replace', async () => {
    const { sync, release, octopus, person } = await setUp();
    const standard = (spec = {}) => manifest('OctopusMachinePolicy', 'standard', { isDefault: true, ...spec });
    const { id } = await sync(standard({ updates: { tentacle: 'Update' } }));
    expect(octopus.reveal(id)).toMatchObject({ Name: 'Default Machine Policy', IsDefault: true });
    expect(await sync(standard(cleanup('1h')))).toMatchObject(HELD);
    expect(await sync(policy({ isDefault: true }))).toMatchObject({
      problem: { reason: 'OwnedElsewhere' },
      writes: [],
    });
    expect(await release(standard({ deletionPolicy: 'Delete' }))).toBe('retained');

    expect(await sync(standard({ name: 'Ours' }))).toMatchObject({ id, action: 'updated' });
    person.post('machinepolicies', { Name: 'Fleet' });
    expect(await sync(policy({ isDefault: true, adopt: true }))).toMatchObject({
      problem: { reason: 'InvalidSpec' },
      writes: [],
    });
  });

  it('exports every setting as it was declared', async () => {
    const { apply, view, person, octopus } = await setUp();
    person.post('accounts', { Name: 'Updater', AccountType: 'UsernamePassword' });
    const spec = {
      name: 'Fleet',
      healthCheck: {
        ...{ interval: '24h', cron: '0 0 3 * * *', timezone: 'Europe/Oslo', type: 'OnlyConnectivity' },
        ...{ bash: { body: 'df' }, powerShell: { runType: 'Inline' } },
      },
      connectivity: 'MayBeOfflineAndCanBeSkipped',
      ...cleanup('48h'),
      updates: { calamari: 'UpdateAlways', tentacle: 'Update', tentacleAccount: 'Updater', kubernetesAgent: 'Block' },
      connection: {
        connectTimeout: '30s',
        retryCountLimit: 2,
        retrySleepInterval: '1s500ms',
        retryTimeLimit: '1h',
        pollingQueueTimeout: '0s',
      },
      recovery: { enabled: false, duration: '1m', healthCheckDuration: '10s' },
      packageCache: { strategy: 'Quantities', packages: 10, versions: 3 },
    };
    const [{ id }] = await apply(policy(spec));
    expect(await view(policy())).toEqual(spec);
    expect(octopus.reveal(id).MachinePackageCacheRetentionPolicy).toMatchObject({
      PackageUnit: 'Items',
      VersionUnit: 'Items',
    });
  });
});

it('holds the deletion of a policy, a proxy or a pool until the machines that use it go too', async () => {
  const { apply, release, put } = await setUp({ machinesBlockDeletes: false });
  const going = { deletionPolicy: 'Delete' };
  const used = [
    policy(going),
    manifest('OctopusMachineProxy', 'gateway', { host: 'proxy', ...going }),
    manifest('OctopusWorkerPool', 'linux', going),
  ];
  const listeningTentacle = { uri: 'https://build/', thumbprint: 'AB', proxy: 'gateway' };
  const worker = (more = {}) =>
    manifest('OctopusWorker', 'build', {
      workerPools: ['linux'],
      machinePolicy: 'Fleet',
      endpoint: { listeningTentacle },
      ...more,
    });
  await apply(...used, worker());
  for (const resource of used) await expect(release(resource)).rejects.toThrow(/declares: .*worker "build"/);

  put(worker(going));
  // Octopus itself refuses the pool until the worker has gone.
  await expect(release(used[2])).rejects.toThrow('being used by the following workers');
  for (const resource of [used[0], used[1], worker(going), used[2]]) expect(await release(resource)).toBe('deleted');
});

it("has an example whose target agrees with the values for the agent's chart", async () => {
  const [, certificate, resource] = readExample('kubernetes-agent');
  const [{ agent: values, kubernetesMonitor }] = readExample('kubernetes-agent/chart');
  const { apply, octopus } = await workbench();
  const issued = await issue(certificate.spec.secretName);
  const [, { id }] = await apply(issued.secret, environment('Production'), resource);
  expect(octopus.reveal(id)).toMatchObject({
    Name: values.name,
    Uri: values.serverSubscriptionId,
    Thumbprint: issued.thumbprint,
  });
  expect(kubernetesMonitor.registration.machineName).toBe(values.name);
});
