import { describe, expect, it, onTestFinished } from 'vitest';
import { loopback } from '../support/loopback.js';
import {
  configMap,
  deploymentProcess,
  fromSecret,
  manifest,
  project,
  scriptStep,
  secret,
  variableSet,
} from '../support/manifests.js';
import { selfSigned } from '../support/tls.js';
import { conditionOf, connectionTo, createNamespace, operatorFor, setUp, simulator, unique } from './harness.js';

const message = (resource) => conditionOf(resource).message;

async function twoTenants(flags = []) {
  const [octopus, a, b] = [await simulator(), await createNamespace(), await createNamespace()];
  return { octopus, a, b, operator: operatorFor([a.namespace, b.namespace], flags) };
}

describe('a namespace is a tenant', () => {
  it("cannot read another's Secrets, or use its connection or project", async () => {
    const { octopus, a, b } = await twoTenants();
    await a.sync(
      ...connectionTo(octopus),
      project('theirs'),
      secret('db', { password: 'planted-password' }),
      configMap('db', { script: 'theirs' }),
    );
    await b.apply(project('mine'), deploymentProcess('theirs', [scriptStep('A')]));
    expect(message(await b.reason(project('mine'), 'DependencyNotReady'))).toContain('OctopusConnection "default"');
    await b.reason(deploymentProcess('theirs'), 'DependencyNotReady');

    const variables = variableSet('mine', [{ name: 'P', valueFrom: fromSecret('db', 'password') }]);
    await b.sync(...connectionTo(octopus), project('mine'));
    await b.apply(variables);
    expect(message(await b.reason(variables, 'DependencyNotReady'))).toContain('Secret "db"');
    const bodyFrom = { configMapKeyRef: { name: 'db', key: 'script' } };
    const process = deploymentProcess('mine', [{ name: 'A', script: { syntax: 'Bash', bodyFrom } }]);
    await b.apply(process);
    expect(message(await b.reason(process, 'DependencyNotReady'))).toContain('ConfigMap "db"');
    const reaching = manifest('OctopusConnection', 'reaching', {
      url: octopus.url,
      apiKeySecretRef: { namespace: a.namespace, name: 'db', key: 'password' },
    });
    await expect(b.apply(reaching)).rejects.toThrow('namespace');
  });

  it("cannot claim, observe, forge or delete another's object, until it is handed over", async () => {
    const { octopus, a, b } = await twoTenants();
    const [, { status }] = await a.sync(...connectionTo(octopus), project('shop', { description: 'Ours' }));
    const held = () => octopus.person.get(`projects/${status.id}`).Description;
    const before = held();
    await b.apply(...connectionTo(octopus));
    for (const spec of [{ observeOnly: true }, { adopt: true, deletionPolicy: 'Delete' }]) {
      await b.apply(project('shop', spec));
      const refused = await b.reason(project('shop'), 'OwnedElsewhere');
      expect(message(refused)).toMatch(new RegExp(`owned by ${a.namespace}/shop. To hand it over`));
      expect(refused.status.drift).toBeUndefined();
    }
    await b.remove(project('shop'));
    const feed = (spec) =>
      manifest('OctopusFeed', 'packages', { feedType: 'NuGet', feedUri: 'https://nuget.example.com', ...spec });
    await a.sync(feed());
    await b.apply(feed({ adopt: true, deletionPolicy: 'Delete' }));
    await b.reason(feed(), 'OwnedElsewhere');
    await b.remove(feed());
    expect(octopus.person.get('feeds/all').map(({ Name }) => Name)).toContain('packages');
    const [forged] = await b.sync(project('forged', { description: before }));
    expect(octopus.person.get(`projects/${forged.status.id}`).Description).not.toContain(a.namespace);
    expect(held()).toBe(before);

    await b.apply(project('shop', { adopt: true }));
    await a.remove(project('shop'));
    expect((await b.ready(project('shop')))[0].status.id).toBe(status.id);
    expect(held()).toMatch(new RegExp(`^Ours\n\n.*/${b.namespace}/shop]$`));
  });

  it("leaves a cluster connection's status to the operator that watches its Secret", async () => {
    const [octopus, a, b] = [await simulator(), await createNamespace(), await createNamespace()];
    const [apiKeySecretRef, name] = [{ namespace: a.namespace, name: 'key', key: 'apiKey' }, unique('shared')];
    const shared = (...allowedNamespaces) =>
      manifest('ClusterOctopusConnection', name, { url: octopus.url, apiKeySecretRef, allowedNamespaces });
    const serving = operatorFor([a.namespace], ['--cluster-connections']);
    await a.sync(secret('key', { apiKey: octopus.apiKey }), shared(a.namespace));
    onTestFinished(() => a.remove(shared()));
    await serving.stop();

    operatorFor([b.namespace], ['--cluster-connections']);
    await b.sync(...connectionTo(octopus), project('later'));
    expect(conditionOf(await a.get(shared())).reason).toBe('Connected');

    await a.apply(shared(b.namespace));
    expect(message(await a.reason(shared(), 'DependencyNotReady'))).toContain('this operator does not watch');
  });

  it('uses a cluster connection only in the namespaces and spaces that it grants', async () => {
    const { octopus, a, b } = await twoTenants(['--cluster-connections']);
    octopus.person.post('/api/spaces', {
      Name: 'Other',
      SpaceManagersTeams: ['teams-administrators'],
      SpaceManagersTeamMembers: [],
    });
    const name = unique('shared');
    const apiKeySecretRef = { namespace: a.namespace, name: 'key', key: 'apiKey' };
    const shared = (spec) => manifest('ClusterOctopusConnection', name, { url: octopus.url, apiKeySecretRef, ...spec });
    const connectionRef = { kind: 'ClusterOctopusConnection', name };
    await a.sync(
      secret('key', { apiKey: octopus.apiKey }),
      shared({ allowedNamespaces: [a.namespace] }),
      project('granted', { connectionRef }),
    );

    const outsider = project('outsider', { connectionRef });
    const elsewhere = project('elsewhere', { connectionRef, space: 'Other' });
    const space = manifest('OctopusSpace', 'new', { connectionRef, managerTeams: ['Octopus Administrators'] });
    await b.apply(outsider);
    await a.apply(elsewhere, space);
    expect(message(await b.reason(outsider, 'NotAllowed'))).toContain('allowedNamespaces');
    expect(message(await a.reason(elsewhere, 'NotAllowed'))).toContain('space "Other"');
    expect(message(await a.reason(space, 'NotAllowed'))).toContain('outside spaces');
    expect(octopus.writes()).toHaveLength(1);

    await a.apply(
      shared({ allowedNamespaces: [a.namespace, `${b.namespace.slice(0, -1)}*`], allowedSpaces: ['Default', 'Other'] }),
    );
    await b.ready(outsider);
    await a.ready(elsewhere);

    // A deletion needs the grant too.
    await a.sync(project('elsewhere', { ...elsewhere.spec, deletionPolicy: 'Delete' }));
    await b.sync(project('outsider', { connectionRef, deletionPolicy: 'Delete' }));
    await a.sync(shared({ allowedNamespaces: [a.namespace] }));
    octopus.resetRequests();
    for (const [tenant, resource] of [
      [a, elsewhere],
      [b, outsider],
    ]) {
      await tenant.kubectl(['delete', 'octopusproject', resource.metadata.name, '--wait=false']);
      await expect.poll(async () => message(await tenant.get(resource))).toMatch(/^Cannot finish.*does not allow/);
    }
    expect(octopus.writes()).toEqual([]);
    await a.remove(shared());
  });

  it('signs in with its own ServiceAccounts only, and stores no key', async () => {
    const { octopus, a, b, operator } = await twoTenants();
    const serviceAccountId = octopus.addOidcIdentity({ subject: `system:serviceaccount:${a.namespace}:deployer` });
    const connection = manifest('OctopusConnection', 'default', {
      url: octopus.url,
      oidc: { serviceAccountId, serviceAccountRef: { name: 'deployer' } },
    });
    const account = { apiVersion: 'v1', kind: 'ServiceAccount', metadata: { name: 'deployer' } };
    await a.sync(account, connection, project('shop'));

    await b.apply(connection);
    expect(message(await b.reason(connection, 'Unauthorized'))).toContain(
      `ServiceAccount ${b.namespace}/deployer. Create it`,
    );
    await b.apply(account);
    await expect.poll(async () => message(await b.get(connection))).toContain('refused the token exchange');
    expect(operator.log()).not.toContain('eyJ');
  });

  it('reaches only the URLs that the administrator allows, and is told nothing of a peer that is not Octopus', async () => {
    const elsewhere = await loopback((_request, response) => response.end('{}'));
    const peer = await loopback((request, response) =>
      request.url.startsWith('/moved')
        ? response.writeHead(302, { Location: elsewhere.url }).end()
        : response.writeHead(400).end('{"ErrorMessage":"internal page"}'),
    );
    const space = await createNamespace();
    const operator = operatorFor([space.namespace], ['--allowed-url', peer.url]);
    const [forbidden, moved, other] = [elsewhere.url, `${peer.url}/moved`, peer.url].map((url, index) =>
      connectionTo({ url, apiKey: 'API-KEY' }, {}, `c${index}`),
    );
    await space.apply(...forbidden, ...moved, ...other);
    await space.reason(forbidden[1], 'NotAllowed');
    expect(message(await space.reason(moved[1], 'Unreachable'))).toContain('Redirects are not followed');
    const refused = await space.reason(other[1], 'Unreachable');
    expect(elsewhere.requests).toEqual([]);
    expect(JSON.stringify([refused, await space.list('Event')]) + operator.log()).not.toContain('internal page');
  });

  it("is not held up by another's slow server", async () => {
    const { octopus, a, b } = await twoTenants();
    const slow = await simulator();
    await a.sync(...connectionTo(slow, { timeout: '10m' }));
    slow.injectFault({ hang: true, count: -1 });
    await a.apply(...Array.from({ length: 100 }, (_, index) => project(`p${index}`)));
    await b.sync(...connectionTo(octopus), project('shop'));
    expect((await a.list('OctopusProject')).filter((resource) => conditionOf(resource))).toEqual([]);
  });

  it('reaches a server under a sub-path with a private authority', async () => {
    const tls = selfSigned();
    const { octopus, sync, reason } = await setUp({ octopus: { tls, basePath: '/octopus' } });
    expect(message(await reason(connectionTo(octopus)[1], 'Unreachable'))).toContain('private authority');
    const caFrom = { configMapKeyRef: { name: 'ca', key: 'ca.crt' } };
    const [, { status }] = await sync(
      configMap('ca', { 'ca.crt': tls.cert }),
      ...connectionTo(octopus, { caFrom }),
      project('shop'),
    );
    expect(status.url).toBe(`${octopus.url}/app#/Spaces-1/projects/${status.id}`);
  });
});

// These share a file, and so take turns, because a cluster has only one default.
describe("the cluster's default connection", () => {
  const names = ({ person }) =>
    person
      .get('projects/all')
      .map(({ Name }) => Name)
      .sort();
  const shared = { kind: 'ClusterOctopusConnection', name: 'default' };
  const perTenant = manifest('OctopusProjectSet', 'shops', {
    deletionPolicy: 'Delete',
    generators: [{ tenants: { tag: 'Plan/Gold' } }],
    template: [{ kind: 'OctopusProject', metadata: { name: '$(row.slug)' } }],
  });

  /** Two servers with a tenant each: the cluster's default, and one for a namespace's own. */
  async function withClusterDefault(delay) {
    const tenants = await twoTenants(['--cluster-connections', '--fallback-delay', delay]);
    const { octopus, a, b } = tenants;
    const own = await simulator();
    for (const [{ person }, Name] of [
      [octopus, 'Common'],
      [own, 'Private'],
    ]) {
      person.post('tagsets', { Name: 'Plan', Tags: [{ Name: 'Gold', Color: '#333333' }] });
      person.post('tenants', { Name, TenantTags: ['Plan/Gold'], ProjectEnvironments: {} });
    }
    const fallback = manifest(shared.kind, 'default', {
      url: octopus.url,
      apiKeySecretRef: { namespace: a.namespace, name: 'key', key: 'apiKey' },
      allowedNamespaces: [a.namespace, b.namespace],
    });
    await a.sync(secret('key', { apiKey: octopus.apiKey }), fallback);
    onTestFinished(() => a.remove(fallback));
    return { ...tenants, own };
  }

  it("gets nothing that arrives before its namespace's own connection, or before that one's Secret", async () => {
    const { octopus, own, b } = await withClusterDefault('10m');
    const early = [project('shop'), perTenant, deploymentProcess('shop', [scriptStep('A')])];
    const [key, connection] = connectionTo(own);
    await b.apply(...early);
    for (const each of early.slice(0, 2))
      expect(message(await b.reason(each, 'DependencyNotReady|Synced'))).toContain('before it falls back');
    await b.apply(connection);
    await expect.poll(async () => message(await b.get(early[0]))).toContain('Secret "octopus-default"');
    await b.apply(key);
    await b.ready(...early);
    expect(names(own)).toEqual(['private', 'shop']);
    expect(octopus.writes()).toEqual([]);
  });

  it('serves a namespace that has none, but never one that has lost its own', async () => {
    const { octopus, own, a, b } = await withClusterDefault('1s');
    own.person.post('projects', { Name: 'taken', ProjectGroupId: 'ProjectGroups-1', LifecycleId: 'Lifecycles-1' });
    const [key, connection] = connectionTo(own);
    await b.sync(key, connection, project('own'));
    await b.apply(project('taken'));
    await b.reason(project('taken'), 'AlreadyExists');
    await b.remove(key);
    await b.apply(project('keyless'));
    await b.reason(project('keyless'), 'DependencyNotReady');

    await b.remove(connection);
    await b.apply(project('new'));
    await a.sync(project('shared'));
    for (const name of ['own', 'taken', 'keyless'])
      await expect.poll(async () => message(await b.get(project(name)))).toContain('"default". Create it');
    expect(message(await b.reason(project('new'), 'DependencyNotReady'))).toContain('other resources');
    expect(names(octopus)).toEqual(['shared']);

    await b.apply(key, connection);
    await b.ready(project('own'), project('keyless'), project('new'));
    expect(names(own)).toEqual(['keyless', 'new', 'own', 'taken']);
  });

  it('is left for a connection that comes much later only if that leads to the same place, or when told', async () => {
    const { octopus, own, a, b, operator } = await withClusterDefault('0s');
    const process = deploymentProcess('moves', [scriptStep('A')]);
    await a.sync(project('same'));
    await b.sync(project('stays'), project('moves'), process, perTenant);
    await operator.stop();
    octopus.resetRequests();

    // What has fallen back already does not wait again.
    operatorFor([a.namespace, b.namespace], ['--cluster-connections', '--fallback-delay', '10m']);
    expect(conditionOf(await b.requestPass(project('stays'))).reason).toBe('Synced');
    const managers = { SpaceManagersTeams: ['teams-administrators'], SpaceManagersTeamMembers: [] };
    octopus.person.post('/api/spaces', { Name: 'Other', ...managers });
    await a.sync(...connectionTo(octopus, { space: 'Other' }));
    expect(message(await a.reason(project('same'), 'InvalidSpec'))).toContain('for another space');
    await a.sync(...connectionTo({ url: `${octopus.url}/`, apiKey: octopus.addKey() }));
    await expect.poll(async () => (await a.get(project('same'))).status.connection.kind).toBe('OctopusConnection');

    await b.sync(...connectionTo(own));
    for (const each of [project('stays'), project('moves'), project('common'), perTenant])
      expect(message(await b.reason(each, 'InvalidSpec'))).toMatch(/for another server.*To stay, set.*To move, set/);
    await b.reason(process, 'DependencyNotReady');
    expect(own.writes()).toEqual([]);

    await b.sync(
      project('stays', { connectionRef: shared }),
      project('moves', { connectionRef: { name: 'default' } }),
      process,
    );
    expect(names(own)).toEqual(['moves']);
    expect(octopus.writes()).toEqual([]);
  });
});
