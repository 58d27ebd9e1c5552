import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { afterAll, beforeAll, beforeEach, describe, expect, onTestFinished, test } from 'vitest';
import { EventRecorder, EVENTS } from '../../src/kube/events.js';
import { Informer } from '../../src/kube/informer.js';
import { KubeClient, loadKubeConfig } from '../../src/kube/kube.js';
import { LeaderElector, LEASES } from '../../src/kube/leader.js';
import { capturedLog } from '../kube/captured-log.js';
import { startControlPlane } from '../cluster/control-plane.js';

const core = (kind, namespaced = true) => ({ apiVersion: 'v1', kind, plural: `${kind.toLowerCase()}s`, namespaced });
const CONFIG_MAPS = core('ConfigMap');
const SECRETS = core('Secret');
const NAMESPACES = core('Namespace', false);

// A control plane of its own, because a restart would disturb the other files.
let cluster;
let client;
let namespace;

beforeAll(async () => {
  cluster = await startControlPlane();
  client = new KubeClient(loadKubeConfig(cluster.kubeconfig));
});
afterAll(async () => {
  client?.close();
  await cluster?.stop();
});
beforeEach(async () => {
  namespace = `runtime-${randomUUID()}`;
  await client.create(NAMESPACES, { metadata: { name: namespace } });
});

const ref = (name) => ({ namespace, name });
const createConfigMap = (name, metadata = {}) =>
  client.create(CONFIG_MAPS, { metadata: { ...ref(name), ...metadata } });

/** A client that reaches the API server through a loopback proxy, which can swallow all traffic without a word. */
async function proxiedClient() {
  const config = loadKubeConfig(cluster.kubeconfig);
  const target = new URL(config.getCurrentCluster().server);
  const sockets = new Set();
  const link = { silent: false, connections: 0 };
  const proxy = createServer((near) => {
    link.connections++;
    const far = connect(Number(target.port), target.hostname);
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      sockets.add(from);
      from.on('data', (data) => link.silent || to.write(data));
      from.on('close', () => link.silent || to.destroy());
      from.on('error', () => {});
    }
  });
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  config.getCurrentCluster().server = `https://127.0.0.1:${proxy.address().port}`;
  const proxied = new KubeClient(config, { timeoutMs: 5000 });
  onTestFinished(() => {
    proxied.close();
    proxy.close();
    for (const socket of sockets) socket.destroy();
  });
  return { client: proxied, link };
}

async function inform(options = {}) {
  const { logger, lines } = capturedLog();
  const backoff = { baseMs: 100, maxMs: 1000 };
  const informer = new Informer({ client, type: CONFIG_MAPS, namespaces: [namespace], logger, backoff, ...options });
  const deleted = [];
  informer.onChange((previous, current) => current || deleted.push(previous.metadata.name));
  informer.start();
  onTestFinished(() => informer.stop());
  await informer.synced;
  const names = () =>
    informer
      .list()
      .map((object) => object.metadata.name)
      .sort();
  return { informer, names, deleted, lines };
}

describe('the client', () => {
  test('guards writes by version and by uid', async () => {
    const { metadata } = await createConfigMap('a');
    const patch = { metadata: { resourceVersion: metadata.resourceVersion }, data: { x: '1', y: '2' } };
    await client.mergePatch(CONFIG_MAPS, ref('a'), patch);
    const conflict = { code: 409, reason: 'Conflict' };
    await expect(client.mergePatch(CONFIG_MAPS, ref('a'), patch)).rejects.toMatchObject(conflict);
    await expect(client.replace(CONFIG_MAPS, { metadata })).rejects.toMatchObject(conflict);
    await expect(client.delete(CONFIG_MAPS, ref('a'), { preconditions: { uid: 'other' } })).rejects.toMatchObject(
      conflict,
    );
    await expect(createConfigMap('a')).rejects.toMatchObject({ code: 409, reason: 'AlreadyExists' });

    expect((await client.mergePatch(CONFIG_MAPS, ref('a'), { data: { x: null } })).data).toEqual({ y: '2' });
    expect(await client.delete(CONFIG_MAPS, ref('a'), { preconditions: { uid: metadata.uid } })).toBe(true);
    expect(await client.delete(CONFIG_MAPS, ref('a'))).toBe(false);
    expect(await client.get(CONFIG_MAPS, ref('a'))).toBeUndefined();
  });

  test('applies, removing only its own fields', async () => {
    await client.apply(CONFIG_MAPS, { metadata: ref('a'), data: { old: '1' } });
    await client.mergePatch(CONFIG_MAPS, ref('a'), { data: { theirs: '2', contested: 'theirs' } });
    const applied = await client.apply(CONFIG_MAPS, { metadata: ref('a'), data: { contested: 'ours' } });
    expect(applied.data).toEqual({ theirs: '2', contested: 'ours' });
  });

  test('patches a status', async () => {
    const quotas = core('ResourceQuota');
    await client.create(quotas, { metadata: ref('a') });
    await client.mergePatch(quotas, ref('a'), { status: { used: { pods: '1' } } }, { subresource: 'status' });
    expect((await client.get(quotas, ref('a'))).status).toEqual({ used: { pods: '1' } });
  });

  test('pages through a list on one TLS connection', async () => {
    for (const name of 'abcde') await createConfigMap(name);
    const proxied = await proxiedClient();
    const pages = [];
    for await (const { items } of proxied.client.pages(CONFIG_MAPS, { namespace, pageSize: 2, timeoutMs: 60_000 })) {
      pages.push(items.map((item) => item.metadata.name).join(''));
    }
    expect(pages).toEqual(['ab', 'cd', 'e']);
    expect(proxied.link.connections).toBe(1);
  });

  test('issues a token for the audience', async () => {
    await client.create(core('ServiceAccount'), { metadata: ref('robot') });
    const { token, expiresAt } = await client.createToken(namespace, 'robot', 'octopus', 600);
    const claims = JSON.parse(Buffer.from(token.split('.')[1], 'base64url').toString());
    expect(claims).toMatchObject({ aud: ['octopus'], sub: `system:serviceaccount:${namespace}:robot` });
    expect([claims.exp - claims.iat, claims.exp * 1000]).toEqual([600, expiresAt.getTime()]);
  });

  test('refuses a server that its CA did not sign', async () => {
    const config = loadKubeConfig(cluster.kubeconfig);
    config.getCurrentCluster().caData = undefined;
    const untrusting = new KubeClient(config);
    onTestFinished(() => untrusting.close());
    await expect(untrusting.get(CONFIG_MAPS, ref('a'))).rejects.toThrow(/certificate/);
  });
});

describe('the informer', () => {
  test('follows a label selector', async () => {
    await createConfigMap('in', { labels: { shard: 'a' } });
    await createConfigMap('out');
    const { informer, names, deleted } = await inform({ labelSelector: 'shard=a' });
    expect(names()).toEqual(['in']);
    await client.mergePatch(CONFIG_MAPS, ref('out'), { metadata: { labels: { shard: 'a' } } });
    informer.remember(await client.mergePatch(CONFIG_MAPS, ref('in'), { metadata: { labels: null } }));
    await expect.poll(() => deleted).toEqual(['in']);
    expect(names()).toEqual(['out']);
  });

  test("is never sent a Secret's data when it asks for metadata", async () => {
    const createSecret = (name) => client.create(SECRETS, { metadata: ref(name), stringData: { key: 'value' } });
    await createSecret('listed');
    const { informer, names } = await inform({ type: SECRETS, metadataOnly: true, namespaces: [] });
    await createSecret('watched');
    await expect.poll(names).toEqual(expect.arrayContaining(['listed', 'watched']));
    for (const name of ['listed', 'watched']) {
      const secret = informer.get(namespace, name);
      expect(secret).toEqual({ apiVersion: 'v1', kind: 'Secret', metadata: expect.objectContaining(ref(name)) });
      expect(secret.metadata.managedFields).toBeUndefined();
    }
  });

  test('watches a cluster-scoped kind whatever the namespaces', async () => {
    const { informer } = await inform({ type: NAMESPACES });
    expect(informer.get(undefined, 'kube-system').kind).toBe('Namespace');
  });

  test('reads our own writes, and does not bring back what they deleted', async () => {
    await createConfigMap('a', { finalizers: ['example.com/hold'] });
    const { informer, deleted } = await inform();
    for (let i = 0; i < 50; i++) {
      informer.remember(await client.mergePatch(CONFIG_MAPS, ref('a'), { data: { i: String(i) } }));
      expect(informer.get(namespace, 'a').data.i).toBe(String(i));
    }
    await client.delete(CONFIG_MAPS, ref('a'));
    const lastReply = await client.mergePatch(CONFIG_MAPS, ref('a'), { metadata: { finalizers: null } });
    await expect.poll(() => deleted).toEqual(['a']);
    informer.remember(lastReply);
    expect(informer.get(namespace, 'a')).toBeUndefined();
  });

  test('survives a restart of the API server, and silence followed by 410', async () => {
    for (const name of ['kept', 'gone']) await createConfigMap(name);
    const proxied = await proxiedClient();
    const direct = await inform();
    const cutOff = await inform({ client: proxied.client, silenceMs: 2000, pageSize: 1 });

    // A restarted server has no history from before its start, so the informer that missed this cannot resume.
    proxied.link.silent = true;
    await client.delete(CONFIG_MAPS, ref('gone'));
    await createConfigMap('before');
    await cluster.restartApiServer();
    await createConfigMap('after');
    expect(cutOff.names()).toEqual(['gone', 'kept']);
    proxied.link.silent = false;

    for (const { names, deleted } of [direct, cutOff]) {
      await expect.poll(names).toEqual(['after', 'before', 'kept']);
      expect(deleted).toEqual(['gone']);
    }
    expect(cutOff.lines.map((line) => line.error).join()).toContain('too old resource version');
  });
});

describe('leader election', () => {
  function candidate(identity, history, options = {}) {
    const elector = new LeaderElector({
      client,
      ...ref('leader'),
      identity,
      logger: capturedLog().logger,
      retryPeriodMs: 200,
      onStarted: () => history.push(`${identity} started`),
      onLost: () => history.push(`${identity} lost`),
      ...options,
    });
    elector.start();
    onTestFinished(() => elector.stop({ release: false }));
    return elector;
  }
  const lease = async () => (await client.get(LEASES, ref('leader'))).spec;

  test('one of two leads, and a release hands over without the wait', async () => {
    const history = [];
    // Longer than the test may take, so only a release can explain the second leader.
    const timing = { leaseDurationMs: 3_600_000, renewDeadlineMs: 600_000 };
    const electors = ['a', 'b'].map((identity) => candidate(identity, history, timing));
    await expect.poll(() => history).toHaveLength(1);
    const { renewTime, acquireTime } = await lease();
    await expect.poll(async () => (await lease()).renewTime).not.toBe(renewTime);
    const [first, second] = electors[0].isLeading() ? electors : electors.reverse();
    expect(second.isLeading()).toBe(false);
    expect(await lease()).toMatchObject({ holderIdentity: first.identity, acquireTime, leaseTransitions: 0 });

    await first.stop();
    await expect.poll(() => history).toEqual([`${first.identity} started`, `${second.identity} started`]);
    expect(await lease()).toMatchObject({ holderIdentity: second.identity, leaseTransitions: 1 });
  });

  test('a leader that is cut off stops leading before the other starts', async () => {
    const history = [];
    const timing = { leaseDurationMs: 8000, renewDeadlineMs: 6000 };
    const proxied = await proxiedClient();
    const a = candidate('a', history, { ...timing, client: proxied.client });
    await expect.poll(() => a.isLeading()).toBe(true);
    candidate('b', history, { ...timing, onStarted: () => history.push(`b started, a leading: ${a.isLeading()}`) });

    proxied.link.silent = true;
    await expect.poll(() => history.slice(0, 3)).toEqual(['a started', 'a lost', 'b started, a leading: false']);
    proxied.link.silent = false;
    await a.stop();
    expect((await lease()).holderIdentity).toBe('b');
  });
});

describe('Events', () => {
  const recorder = () => new EventRecorder({ client, logger: capturedLog().logger });

  test('show in kubectl, with repeats counted', async () => {
    const events = recorder();
    const subject = await createConfigMap('a');
    for (let i = 0; i < 3; i++) {
      events.record(subject, 'Warning', 'Drifted', 'The description changed');
      await events.flush(60_000);
    }
    expect(await client.list(EVENTS, { namespace })).toMatchObject([{ count: 3 }]);
    expect(await cluster.kubectl(['describe', 'configmap', 'a', '-n', namespace])).toMatch(
      /Warning +Drifted .*x3 over.* octopus-operator +The description changed/,
    );
    expect(await cluster.kubectl(['events', '--for', 'configmap/a', '-n', namespace])).toContain(
      'The description changed',
    );
  });

  test('can be about a cluster-scoped object, or one with the longest name', async () => {
    const events = recorder();
    const classes = {
      apiVersion: 'scheduling.k8s.io/v1',
      kind: 'PriorityClass',
      plural: 'priorityclasses',
      namespaced: false,
    };
    events.record(
      await client.create(classes, { metadata: { name: namespace }, value: 1 }),
      'Normal',
      'Synced',
      'Wide',
    );
    events.record(await createConfigMap(`${'a'.repeat(199)}.${'b'.repeat(53)}`), 'Normal', 'Synced', 'Long');
    await events.flush(60_000);
    expect(await cluster.kubectl(['describe', 'priorityclass', namespace])).toMatch(/Normal +Synced .*Wide/);
    expect(await client.list(EVENTS, { namespace })).toMatchObject([{ message: 'Long' }]);
  });
});
