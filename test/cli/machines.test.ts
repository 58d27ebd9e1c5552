import { expect, it } from 'vitest';
import { issue } from '../support/certificates.js';
import { register, target } from '../support/machines.js';
import { environment, fromSecret, manifest, secret } from '../support/manifests.js';
import { documentsIn, filesIn, folderWith, server } from './support.js';

async function exported() {
  const source = await server();
  const { octopus } = source;
  const { person } = octopus;
  const [agent, node] = ['agent', 'node'].map((name) => register(person, name).Id);
  const cleanup = { DeleteMachinesBehavior: 'DeleteUnavailableMachines' };
  const { Id } = person.post('machinepolicies', { Name: 'Scale set', MachineCleanupPolicy: cleanup });
  person.edit(`machines/${node}`, (doc) => (doc.MachinePolicyId = Id));
  for (const id of [agent, node]) octopus.reportHealth(id, 'Healthy');
  const { stdout, stderr } = await source.run('export');
  return { source, agent, node, stderr, manifests: documentsIn(stdout) };
}

it('exports agents so that applying neither fights one that registers again nor revives one that has gone', async () => {
  const { source, agent, node, stderr, manifests } = await exported();
  const { octopus } = source;
  expect(stderr).toMatch(/OctopusDeploymentTarget node: its policy deletes unavailable machines/);
  expect(stderr).not.toContain('OctopusDeploymentTarget agent');
  expect((await source.apply(manifests)).status).toBe(0);

  register(octopus.person, 'agent', 'CD02');
  octopus.person.delete(`machines/${node}`);
  octopus.resetRequests();
  const { stdout, stderr: errors } = await source.apply(manifests);
  expect(stdout + errors).toContain('Waiting for deployment target "node" to register itself');
  expect(octopus.writes()).toEqual([]);
  expect(octopus.reveal(agent).Thumbprint).toBe('CD02');
});

it('says on another server that an agent does not know that server', async () => {
  const { manifests } = await exported();
  const other = await server();
  const { status, stdout, stderr } = await other.apply(manifests.filter(({ metadata }) => metadata.name !== 'node'));
  expect([status, stdout + stderr]).toEqual([0, expect.stringContaining('will not answer this one')]);
  expect(other.octopus.person.get('machines').Items).toMatchObject([{ Name: 'agent', Thumbprint: 'AB01' }]);
});

it('holds an exported target that would be live on another server, and warns when it is pointed elsewhere', async () => {
  const { diff, apply, octopus } = await server();
  const drop = (workingDirectory, more = {}) =>
    target('drop', {
      ...{ adopt: true, exported: { server: '0123456789ab' }, ...more },
      endpoint: { offlineDrop: { applicationsDirectory: '/apps', workingDirectory } },
    });
  const warns = async (command, resource) => {
    const { stdout, stderr } = await command([environment('Test'), resource]);
    expect(stderr).not.toContain('error');
    return (stdout + stderr).includes('will reach the same real machine');
  };
  expect(await warns(diff, drop('/a', { isDisabled: true }))).toBe(false);
  expect(await warns(diff, drop('/a', { exported: undefined }))).toBe(false);
  for (const command of [diff, apply]) {
    const { status, stdout, stderr } = await command([environment('Test'), drop('/a')]);
    expect(status).not.toBe(0);
    expect(stdout + stderr).toMatch(/same real machine.*isDisabled: true.*Nothing was written/);
  }
  expect(octopus.person.get('machines').Items).toEqual([]);
  expect(await warns(apply, drop('/a', { allowDestructive: true }))).toBe(true);
  expect([await warns(apply, drop('/a', { targetTags: ['db'] })), await warns(apply, drop('/b'))]).toEqual([
    false,
    true,
  ]);
});

it('holds an exported target that is enabled later, or pointed at another machine', async () => {
  const { apply } = await server();
  const statusOf = async (clusterUrl, more = {}, namespace = 'a') => {
    const spec = { adopt: true, exported: { server: '0123456789ab' }, isDisabled: false, ...more };
    const cluster = target('cluster', { ...spec, endpoint: { kubernetesCluster: { clusterUrl, namespace } } });
    const { status, stdout, stderr } = await apply([environment('Test'), cluster]);
    return status === 0 ? 'applied' : (stdout + stderr).includes('same real machine') ? 'held' : stdout + stderr;
  };
  expect(await statusOf('https://trial/', { isDisabled: true })).toBe('applied');
  expect(await statusOf('https://trial/')).toBe('held');
  expect(await statusOf('https://trial/', { allowDestructive: true })).toBe('applied');
  expect(await statusOf('https://trial/', {}, 'b')).toBe('applied');
  expect(await statusOf('https://production/')).toBe('held');
  expect(await statusOf('https://production/', { exported: undefined })).toBe('applied');
});

it('foresees that a new target needs an environment', async () => {
  const { diff } = await server();
  const { status, stderr } = await diff([target('web', { environments: undefined, endpoint: { cloudRegion: {} } })]);
  expect([status, stderr]).toEqual([2, expect.stringContaining('a new one needs at least one')]);
});

it('pulls only what each manifest manages, and never pins a thumbprint that comes from a Secret', async () => {
  const { octopus, apply, run } = await server();
  const { person } = octopus;
  const { Id } = register(person, 'web');
  const kubernetesAgent = { uri: 'poll://ab01/', thumbprintFrom: { secretRef: { name: 'tls' } } };
  const given = [environment('Test'), (await issue('tls')).secret];
  const targets = [
    target('web', { resetOmitted: true }),
    target('agent', { adopt: true, endpoint: { kubernetesAgent } }),
  ];
  expect((await apply([...given, ...targets])).status).toBe(0);
  person.edit(`machines/${Id}`, (doc) => Object.assign(doc, { Roles: ['db'], IsDisabled: true }));
  register(person, 'agent');

  const folder = folderWith({ 'given.yaml': given, 'targets.yaml': targets });
  const { stderr } = await run('pull', '-f', folder);
  targets[0].spec.targetTags = ['db'];
  expect(documentsIn(filesIn(folder)['targets.yaml']), stderr).toEqual(targets);
  expect(stderr).toContain('thumbprint');
});

it("says that a feed or a proxy is nobody's, whether or not its Secret is there", async () => {
  const { apply, diff } = await server();
  const login = { username: 'me', password: fromSecret('login', 'password') };
  const at = (host) => [
    manifest('OctopusFeed', 'feed', { feedType: 'NuGet', feedUri: `https://${host}`, ...login }),
    manifest('OctopusMachineProxy', 'proxy', { host, ...login }),
  ];
  await apply([secret('login', { password: 'planted' }), ...at('a.example.com')]);
  expect((await diff(at('a.example.com'))).status).toBe(0);
  for (const command of [diff, apply]) {
    const { stderr } = await command(at('b.example.com'));
    expect(stderr.match(/AlreadyExists/g), stderr).toHaveLength(2);
  }
});
