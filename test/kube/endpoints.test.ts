import { Server } from 'node:net';
import { Gauge, Registry } from 'prom-client';
import { expect, onTestFinished, test, vi } from 'vitest';
import { freePorts } from '../cluster/process.js';
import { serveHealth, serveMetrics } from '../../src/kube/endpoints.js';
import { capturedLog } from './captured-log.js';

async function start(serve, options) {
  const [port] = await freePorts(1);
  const listen = { host: '127.0.0.1', port, logger: capturedLog().logger };
  const server = await serve({ ...listen, ...options });
  onTestFinished(() => server.close());
  return { server, listen, get: (path, init?) => fetch(`http://127.0.0.1:${port}${path}`, init) };
}

test('the probes follow their checks', async () => {
  let ready = false;
  const { get } = await start(serveHealth, { isReady: () => ready });
  expect((await get('/healthz')).status).toBe(200);
  expect((await get('/readyz')).status).toBe(503);
  ready = true;
  expect((await get('/readyz?verbose')).status).toBe(200);
  expect((await get('/metrics')).status).toBe(404);
  expect((await get('/readyz', { method: 'POST' })).status).toBe(405);
});

test('serves metrics, and outlives a collector that throws', async () => {
  const registry = new Registry();
  let broken = true;
  const collect = () => {
    if (broken) throw new Error('boom');
  };
  new Gauge({ name: 'depth', help: 'Depth', registers: [registry], collect }).set(3);
  const { get } = await start(serveMetrics, { registry });
  expect((await get('/metrics')).status).toBe(500);
  broken = false;
  const response = await get('/metrics');
  expect(response.headers.get('content-type')).toBe(registry.contentType);
  expect(await response.text()).toContain('depth 3');
});

test('names the port that is taken, and frees it on close', async () => {
  const { server, listen, get } = await start(serveHealth, { isReady: () => true });
  await get('/healthz');
  const again = () => serveMetrics({ ...listen, registry: new Registry() });
  await expect(again()).rejects.toThrow(
    `Cannot serve metrics on 127.0.0.1 port ${listen.port}: the port is already in use. Choose another with --metrics-port`,
  );
  await server.close();
  await (await again()).close();
});

test.each(['0.0.0.0', '::'])('%s leaves the family to Node.js, which takes both where it can', async (host) => {
  const { listen } = Server.prototype;
  const [port] = await freePorts(1);
  // What was asked for is recorded, and loopback is bound in its place.
  const asked = vi.spyOn(Server.prototype, 'listen').mockImplementation(function () {
    return listen.call(this, port, '127.0.0.1');
  });
  onTestFinished(() => asked.mockRestore());
  await (await serveHealth({ host, port, logger: capturedLog().logger, isReady: () => true })).close();
  expect(asked.mock.calls).toEqual([[{ port, host: undefined }]]);
});

test('port 0 serves nothing', async () => {
  const { logger, lines } = capturedLog();
  const server = await serveHealth({ host: '127.0.0.1', port: 0, logger, isReady: () => true });
  await server.close();
  expect(lines).toEqual([]);
});
