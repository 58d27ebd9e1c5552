import { expect, it, onTestFinished, vi } from 'vitest';
import { startSimulator } from '../../simulator/index.js';
import { keyFor } from '../../../src/controller/resource.js';
import { ConnectionPool } from '../../../src/controller/connection/pool.js';

async function setUp() {
  const octopus = await startSimulator();
  onTestFinished(() => octopus.close());
  const nothing = () => {};
  const pool = new ConnectionPool({
    options: { feedIntervalMs: 60_000, allowedUrls: [] },
    installation: 'test',
    metrics: { requests: { inc: nothing }, requestSeconds: { observe: nothing } },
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
  return { octopus, pool, connection, sources, server };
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
