import { expect, it } from 'vitest';
import { environment, manifest, project, secret } from '../support/manifests.js';
import { conditionOf, createNamespace, operatorFor, simulator, unique } from './harness.js';

const message = (resource) => conditionOf(resource).message;

it('keeps a namespace that is confined to a space from what reaches beyond it', async () => {
  const [octopus, tenant] = [await simulator(), await createNamespace()];
  const { person } = octopus;
  operatorFor([tenant.namespace], ['--cluster-connections']);
  const bank = person.post('/api/spaces', { Name: 'Bank', SpaceManagersTeams: ['teams-administrators'] }).Id;
  const first = (collection) => person.get(`/api/${bank}/${collection}`).Items[0].Id;
  const vault = person.post(`/api/${bank}/projects`, {
    Name: 'Vault',
    ProjectGroupId: first('projectgroups'),
    LifecycleId: first('lifecycles'),
  });

  const name = unique('shared');
  const apiKeySecretRef = { namespace: tenant.namespace, name: 'key', key: 'apiKey' };
  const shared = (allowedSpaces) =>
    manifest('ClusterOctopusConnection', name, {
      url: octopus.url,
      apiKeySecretRef,
      allowedNamespaces: [tenant.namespace],
      allowedSpaces,
      grants: [{ namespaces: [tenant.namespace], kinds: ['*'] }],
    });
  const connectionRef = { kind: 'ClusterOctopusConnection', name };
  const times = { start: '2030-12-24T00:00:00+10:00', end: '2030-12-27T00:00:00+10:00' };
  const freeze = (title, spec = {}) => manifest('OctopusDeploymentFreeze', title, { connectionRef, ...times, ...spec });
  const own = freeze('own', { projects: [{ name: 'shop', environments: ['Live'] }], deletionPolicy: 'Delete' });
  await tenant.sync(
    secret('key', { apiKey: octopus.apiKey }),
    shared(['Default']),
    environment('Live', { connectionRef }),
    project('shop', { connectionRef }),
  );
  const [{ status }] = await tenant.sync(own);

  // The API server compares the times as instants too.
  await expect(tenant.apply(freeze('bad', { end: '2030-12-24T01:00:00+12:00' }))).rejects.toThrow(
    'end must be after start',
  );
  const elsewhere = [{ name: 'Vault', space: 'Bank', environments: [] }];
  await expect(tenant.apply(freeze('bad', { projects: elsewhere }))).rejects.toThrow('only its own space');

  octopus.resetRequests();
  const beyond = [
    freeze('wide', { systemWide: true, projects: elsewhere }),
    freeze('there', { space: 'Bank' }),
    manifest('OctopusSubscription', 'there', { connectionRef, space: 'Bank' }),
    manifest('OctopusUser', 'builds', { connectionRef, serviceAccount: true }),
    manifest('OctopusUserRole', 'auditor', { connectionRef }),
    manifest('OctopusPlatformHub', 'hub', { connectionRef, url: 'https://git.example.com/hub' }),
    manifest('OctopusPlatformHubAccount', 'vault', { connectionRef, accountType: 'GenericOidcAccount' }),
  ];
  await tenant.apply(...beyond);
  for (const each of beyond) await tenant.reason(each, 'NotAllowed');

  const route = `/api/deploymentfreezes/${status.id}`;
  const widened = person.edit(route, (doc) => (doc.ProjectEnvironmentScope[vault.Id] = []));
  expect(JSON.stringify((await tenant.reason(own, 'NotAllowed')).status)).not.toMatch(/Vault|Bank/);
  await tenant.kubectl(['delete', 'ofreeze', 'own', '--wait=false']);
  await expect.poll(async () => message(await tenant.get(own))).toMatch(/^Cannot finish.*another space/);
  expect([octopus.writes(), person.get(route)]).toEqual([[], widened]);

  await tenant.apply(shared(['*']));
  await tenant.ready(...beyond);
  expect(person.get(`/api/deploymentfreezes?projectIds=${vault.Id}`).Count).toBe(2);
  await tenant.remove(shared(['*']));
});

it('lets no project set make a user or a role', async () => {
  const tenant = await createNamespace();
  operatorFor([tenant.namespace]);
  for (const kind of ['OctopusUser', 'OctopusUserRole']) {
    const template = [{ kind, metadata: { name: '$(row.name)' } }];
    const set = manifest('OctopusProjectSet', kind.toLowerCase(), {
      generators: [{ list: [{ name: 'intruder' }] }],
      template,
    });
    await tenant.apply(set);
    expect(message(await tenant.reason(set, 'InvalidSpec'))).toContain(`a set cannot make "${kind}"`);
    expect(await tenant.list(kind)).toEqual([]);
  }
});
