import { expect, it, onTestFinished, vi } from 'vitest';
import { startSimulator } from '../../simulator/index.js';
import { keyExpiryOf } from '../../../src/controller/connection/key-expiry.js';
import { createMetrics } from '../../../src/controller/metrics.js';
import { keyFor } from '../../../src/controller/resource.js';
import { ConnectionPool } from '../../../src/controller/connection/pool.js';

async function setUp() {
  const octopus = await startSimulator();
  onTestFinished(() => octopus.close());
  const nothing = () => {};
  const metrics = createMetrics({
    resources: () => [],
    namespaces: () => [],
    queueDepth: () => 0,
    isLeading: () => true,
  });
  const pool = new ConnectionPool({
    options: { feedIntervalMs: 60_000, allowedUrls: [] },
    installation: 'test',
    metrics,
    announce: nothing,
    beforeWrite: nothing,
  });
  onTestFinished(() => pool.close());
  const connection = {
    kind: 'OctopusConnection',
    metadata: { namespace: 'shop', name: 'default' },
    spec: { url: octopus.url, apiKeySecretRef: { name: 'octopus', key: 'apiKey' } },
  };
  const sources = () => ({ secret: async () => new Map([['apiKey', Buffer.from(octopus.apiKey)]]) });
  const { server } = await pool.open(connection, sources);
  return { octopus, pool, metrics, connection, sources, server };
}

it('closes a client that other settings have replaced, when the lease is lost', async () => {
  const { pool, connection, sources, server: old } = await setUp();
  const { server } = await pool.open({ ...connection, spec: { ...connection.spec, timeout: '40s' } }, sources);
  pool.suspend();
  pool.resume();
  await expect(old.findSpace(undefined)).rejects.toThrow('The connection was closed');
  expect(await server.findSpace(undefined)).toBeDefined();
});

it('cuts requests short when the lease is lost, and still has the credentials for deletions, for ten minutes', async () => {
  const { octopus, pool, connection, sources, server } = await setUp();
  const fault = octopus.injectFault({ path: 'spaces', hang: true });
  const hanging = server.findSpace(undefined);
  await expect.poll(() => fault.hits).toBe(1);
  pool.suspend();
  await expect(hanging).rejects.toThrow('The connection was closed');
  await expect(server.findSpace(undefined)).rejects.toThrow('The connection was closed');
  pool.reset();
  pool.resume();
  await expect(server.findSpace(undefined)).rejects.toThrow('The connection was closed');
  expect(await pool.departed(keyFor(connection)).server.findSpace(undefined)).toMatchObject({ Id: octopus.spaceId });

  await pool.open(connection, sources);
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  pool.release(keyFor(connection));
  vi.advanceTimersByTime(599_000);
  expect(pool.departed(keyFor(connection))).toBeDefined();
  vi.advanceTimersByTime(2_000);
  expect(pool.departed(keyFor(connection))).toBeUndefined();
});

it('keeps metrics only of the servers that a connection names now', async () => {
  const { octopus, pool, metrics, connection, sources, server } = await setUp();
  const servers = async () => [...new Set((await metrics.registry.metrics()).match(/(?<=server=")[^"]+/g))];
  const other = { ...connection, metadata: { namespace: 'bank', name: 'default' } };
  for (const path of ['/a', '/b'])
    await pool.open({ ...other, spec: { ...other.spec, url: octopus.url + path } }, sources);
  expect(await servers()).toEqual([octopus.url, `${octopus.url}/b`]);

  await pool.open({ ...other, spec: { ...other.spec, timeout: '40s' } }, sources);
  pool.release(keyFor(connection));
  expect(await servers()).toEqual([octopus.url]);
  pool.release(keyFor(other));
  await server.findSpace(undefined);
  expect(await servers()).toEqual([]);
});

it("tells when its own key expires, and not another of its user's, in one request", async () => {
  const { octopus, pool, connection, sources } = await setUp();
  octopus.addKey({ key: 'API-OTHER1', expires: '2030-01-01T00:00:00.000+00:00' });
  expect(await keyExpiryOf(await pool.open(connection, sources))).toBeUndefined();

  const key = octopus.addKey({ key: 'API-DATED1', expires: '2031-02-03T05:00:00.000+01:00' });
  const opened = await pool.open(connection, () => ({
    secret: async () => new Map([['apiKey', Buffer.from(`${key}\n`)]]),
  }));
  octopus.resetRequests();
  expect([await keyExpiryOf(opened), await keyExpiryOf(opened)]).toEqual(Array(2).fill('2031-02-03T04:00:00Z'));
  expect(octopus.requests.filter(({ path }) => path.endsWith('/apikeys'))).toHaveLength(1);
});
