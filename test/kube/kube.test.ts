import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { KubeClient, KubeConfig, loadKubeConfig } from '../../src/kube/kube.js';
import { CONFIG_MAPS, mockApiServer } from './mock-api-server.js';

const ref = { namespace: 'ns', name: 'a' };
const object = { metadata: { ...ref, resourceVersion: '1' } };

function letASecondPass() {
  const now = performance.now.bind(performance);
  const spy = vi.spyOn(performance, 'now').mockImplementation(() => now() + 1000);
  onTestFinished(() => spy.mockRestore());
}

describe('requests', () => {
  test('share a connection, and ask for credentials again after a moment', async () => {
    const { client, calls, user } = await mockApiServer((call) => call.reply(object));
    await client.get(CONFIG_MAPS, ref);
    user.token = 'rotated';
    letASecondPass();
    await client.get(CONFIG_MAPS, ref);
    expect(calls.map((call) => call.request.headers.authorization)).toEqual(['Bearer planted-token', 'Bearer rotated']);
    expect(calls[1].request.socket).toBe(calls[0].request.socket);
  });

  test('leave the old connection when the client certificate changes', async () => {
    const { client, calls, user } = await mockApiServer((call) => call.reply(object));
    await client.get(CONFIG_MAPS, ref);
    user.certData = btoa('renewed');
    letASecondPass();
    await client.get(CONFIG_MAPS, ref);
    expect(calls[1].request.socket).not.toBe(calls[0].request.socket);
  });

  test("keep the server URL's own path", async () => {
    const { url, calls } = await mockApiServer((call) => call.reply(object));
    const config = new KubeConfig();
    config.loadFromClusterAndUser({ name: 'c', server: `${url}/clusters/c/`, skipTLSVerify: true }, { name: 'u' });
    const client = new KubeClient(config);
    onTestFinished(() => client.close());
    await client.get(CONFIG_MAPS, ref);
    expect(calls[0].path).toBe('/clusters/c/api/v1/namespaces/ns/configmaps/a');
  });

  test('keep a name inside its path segment', async () => {
    const { client, calls } = await mockApiServer((call) => call.reply(object));
    await client.get(CONFIG_MAPS, { namespace: 'ns', name: 'a?watch=1#é b' });
    expect(calls[0].request.url).toBe('/api/v1/namespaces/ns/configmaps/a%3Fwatch%3D1%23%C3%A9%20b');

    for (const bad of ['', '.', '..', '../secrets/a', '%2e%2e', '\ud800']) {
      await expect(client.get(CONFIG_MAPS, { ...ref, name: bad })).rejects.toMatchObject({ code: 400 });
      await expect(client.delete(CONFIG_MAPS, { ...ref, namespace: bad })).rejects.toMatchObject({ code: 400 });
    }
    expect(calls).toHaveLength(1);
  });

  test('are repeated on a stale connection only if that does no harm', async () => {
    const used = new Set();
    const { client, calls } = await mockApiServer((call) => {
      if (used.has(call.request.socket)) return call.cut();
      used.add(call.request.socket);
      call.reply(object);
    });
    await client.get(CONFIG_MAPS, ref);
    expect(await client.get(CONFIG_MAPS, ref)).toEqual(object);
    await expect(client.create(CONFIG_MAPS, object)).rejects.toMatchObject({ code: 0, reason: 'Unreachable' });
    expect(calls.map((call) => call.request.method)).toEqual(['GET', 'GET', 'GET', 'POST']);
  });

  test('wait as told after a 429', async () => {
    const { client, next } = await mockApiServer();
    const created = client.create(CONFIG_MAPS, object);
    const first = await next();
    const refusedAt = performance.now();
    first.refuse(429, 'TooManyRequests', { 'Retry-After': '1' });
    (await next()).reply(object);
    expect(await created).toEqual(object);
    expect(performance.now() - refusedAt).toBeGreaterThan(950);
  });

  test.each([
    ['0', 4],
    ['3600', 1],
  ])('give up on 429s with Retry-After %s', async (seconds, attempts) => {
    const { client, calls } = await mockApiServer((call) =>
      call.refuse(429, 'TooManyRequests', { 'Retry-After': seconds }),
    );
    await expect(client.get(CONFIG_MAPS, ref)).rejects.toMatchObject({ code: 429 });
    expect(calls).toHaveLength(attempts);
  });

  test.each([
    ['no reply', () => {}],
    ['half a reply', (call) => call.response.write('{')],
  ])('time out on %s', async (_, handler) => {
    const { client } = await mockApiServer(handler);
    await expect(client.get(CONFIG_MAPS, ref, { timeoutMs: 200 })).rejects.toMatchObject({ reason: 'Timeout' });
  });

  test('are ended by close, and refused after it', async () => {
    const { client, next } = await mockApiServer();
    const pending = client.get(CONFIG_MAPS, ref);
    await next();
    client.close();
    await expect(pending).rejects.toMatchObject({ reason: 'Aborted' });
    await expect(client.get(CONFIG_MAPS, ref)).rejects.toMatchObject({ reason: 'Aborted' });
  });
});

describe('errors', () => {
  test.each([
    [{ code: 403, reason: 'Forbidden', message: 'refused: Forbidden' }, (call) => call.refuse(403, 'Forbidden')],
    [{ code: 502, reason: 'Unknown' }, (call) => call.reply(call.body, 502)],
    [{ code: 302 }, (call) => call.reply({}, 302, { Location: '/elsewhere' })],
    [{ code: 0, reason: 'BadReply' }, (call) => call.response.end('{"data": planted')],
    [{ code: 0, reason: 'Unreachable' }, (call) => call.cut()],
  ])('%j holds neither body nor token', async (expected, handler) => {
    const { client } = await mockApiServer(handler);
    const error = await client.create(CONFIG_MAPS, { ...object, data: { key: 'planted' } }).catch((error) => error);
    expect(error).toMatchObject({ name: 'KubeError', ...expected });
    expect(inspect(error, { depth: null, showHidden: true })).not.toContain('planted');
  });

  test('a reply that is not a list is not taken for an empty one', async () => {
    const { client } = await mockApiServer((call) => call.reply(object));
    await expect(client.list(CONFIG_MAPS)).rejects.toMatchObject({ reason: 'BadReply' });
  });

  test('a malformed kubeconfig is not quoted', async () => {
    const dir = await mkdtemp(join(tmpdir(), 'kubeconfig-'));
    onTestFinished(() => rm(dir, { recursive: true }));
    await writeFile(join(dir, 'config'), 'users:\n- user:\n    token: planted\n   name: [');
    expect(() => loadKubeConfig(join(dir, 'config'))).toThrow(/^Cannot read the kubeconfig: (?!.*planted)/s);
  });
});

test('a watch reads events that are split anywhere, even inside a character', async () => {
  const sent = { ...object, data: { text: 'é😀' } };
  const { client } = await mockApiServer((call) => {
    const line = `${JSON.stringify({ type: 'ADDED', object: sent })}\n\n`;
    for (const byte of Buffer.from(line.repeat(2))) call.response.write(Buffer.of(byte));
    call.response.end();
  });
  const events = [];
  await client.watch(CONFIG_MAPS, { resourceVersion: '1', timeoutSeconds: 30 }, (event) => events.push(event));
  expect(events).toMatchObject([{ object: sent }, { object: sent }]);
});
