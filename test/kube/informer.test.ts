import { describe, expect, onTestFinished, test } from 'vitest';
import { Informer } from '../../src/kube/informer.js';
import { capturedLog } from './captured-log.js';
import { CONFIG_MAPS, mockApiServer } from './mock-api-server.js';

const item = (name, version, metadata = {}) => ({
  metadata: { namespace: 'ns', name, uid: `uid-${name}`, resourceVersion: String(version), ...metadata },
});
const label = (object) => (object ? `${object.metadata.name}@${object.metadata.resourceVersion}` : '-');
const eventually = (read) => expect.poll(read, { timeout: 30_000, interval: 5 });

async function start(options = {}, handler?) {
  const server = await mockApiServer(handler);
  const { logger, lines } = capturedLog();
  const backoff = { baseMs: 1, maxMs: 5 };
  const informer = new Informer({ client: server.client, type: CONFIG_MAPS, logger, backoff, ...options });
  const changes = [];
  informer.onChange((previous, current) => changes.push(`${label(previous)} > ${label(current)}`));
  informer.start();
  onTestFinished(() => informer.stop());
  return { ...server, informer, changes, lines };
}

/** An informer that has listed a@1 and b@2, and the watch it has opened. */
async function watching(options = {}) {
  const started = await start(options);
  (await started.next()).page([item('a', 1), item('b', 2)], 2);
  const watch = await started.next();
  started.changes.length = 0;
  return { ...started, watch };
}

describe('listing', () => {
  test('handles a page at a time, is synced after the last, and watches from there', async () => {
    const { informer, next, changes } = await start({ pageSize: 1, labelSelector: 'shard in (a,b)' });
    (await next()).page([item('a', 1)], 5, 'more+');
    const second = await next();
    expect(second.query).toEqual({ limit: '1', continue: 'more+', labelSelector: 'shard in (a,b)' });
    expect(changes).toEqual(['- > a@1']);
    expect(informer.hasSynced).toBe(false);

    second.page([item('b', 2)], 5);
    await informer.synced;
    expect(informer.list().map(label)).toEqual(['a@1', 'b@2']);
    expect((await next()).query).toMatchObject({
      resourceVersion: '5',
      allowWatchBookmarks: 'true',
      labelSelector: 'shard in (a,b)',
    });
  });

  test('deletes nothing on a list that breaks off, and starts it again', async () => {
    const { watch, next, changes } = await watching();
    watch.refuse(410, 'Expired');
    (await next()).page([item('a', 1)], 5, 'more');
    (await next()).refuse(410, 'Expired');
    const again = await next();
    expect(again.query.continue).toBeUndefined();
    again.page([item('a', 1), item('b', 2)], 6);
    await next();
    expect(changes).toEqual([]);
  });

  test('is synced only when every namespace is, and keeps them apart', async () => {
    const { informer, next } = await start({ namespaces: ['one', 'two', 'one'] });
    const lists = [await next(), await next()].sort((a, b) => a.path.localeCompare(b.path));
    lists[0].page([item('a', 1, { namespace: 'one' })], 1);
    await next();
    expect(informer.hasSynced).toBe(false);
    lists[1].page([item('a', 2, { namespace: 'two' })], 2);
    await informer.synced;
    expect(['one', 'two', 'three'].map((namespace) => label(informer.get(namespace, 'a')))).toEqual([
      'a@1',
      'a@2',
      '-',
    ]);
  });

  test('does not pass for synced when stopped early', async () => {
    const { informer, next } = await start();
    await next();
    await informer.stop();
    await expect(informer.synced).rejects.toThrow('Stopped before the first list of configmaps');
  });
});

describe('a broken watch', () => {
  test.each([
    ['a cut', (watch) => watch.cut()],
    ['a clean end', (watch) => watch.response.end()],
    ['an end inside an event', (watch) => watch.response.end('{"type":"ADD')],
    ['an error event', (watch) => watch.event('ERROR', { kind: 'Status', code: 500 })],
  ])('resumes from the last bookmark after %s', async (_, fault) => {
    const { watch, next, changes } = await watching();
    watch.response.cork();
    watch.event('MODIFIED', item('a', 3));
    watch.event('BOOKMARK', { metadata: { resourceVersion: '9' } });
    watch.event('MODIFIED', item('b', 10));
    watch.event('BOOKMARK', { metadata: { resourceVersion: '12' } });
    watch.response.uncork();
    await eventually(() => changes).toEqual(['a@1 > a@3', 'b@2 > b@10']);
    fault(watch);
    expect((await next()).query).toMatchObject({ watch: 'true', resourceVersion: '12' });
  });

  test('is replaced when it goes silent', async () => {
    const { watch, next, lines } = await watching({ silenceMs: 200 });
    watch.response.flushHeaders();
    expect((await next()).query).toMatchObject({ watch: 'true', resourceVersion: '2' });
    expect(lines[0].error).toContain('within 200 ms');
  });

  test.each([429, 500, 403])('resumes after repeated %i', async (code) => {
    const { watch, next, changes } = await watching();
    let call = watch;
    for (let i = 0; i < 6; i++) {
      call.refuse(code, 'No', { 'Retry-After': '0' });
      call = await next();
    }
    call.event('DELETED', item('a', 3));
    await eventually(() => changes).toEqual(['a@1 > -']);
  });

  const tooLarge = { kind: 'Status', code: 504, details: { causes: [{ reason: 'ResourceVersionTooLarge' }] } };
  test.each([
    ['HTTP 410', (watch) => watch.refuse(410, 'Expired')],
    ['a 410 event', (watch) => watch.event('ERROR', { kind: 'Status', code: 410 })],
    ['a version from the future', (watch) => watch.event('ERROR', tooLarge)],
    ['a line that is not JSON', (watch) => watch.response.write('{"data": planted\n')],
    ['a line that is not an event', (watch) => watch.response.write('null\n')],
    ['an event without an object', (watch) => watch.event('ADDED', {})],
  ])('lists again after %s and reports what was missed', async (_, fault) => {
    const { watch, next, changes, lines } = await watching();
    fault(watch);
    (await next()).page([item('b', 7, { uid: 'new' }), item('c', 8)], 9);
    expect((await next()).query.resourceVersion).toBe('9');
    expect(changes).toEqual(['b@2 > -', '- > b@7', '- > c@8', 'a@1 > -']);
    expect(JSON.stringify(lines)).not.toContain('planted');
  });

  test('backs off from a server that keeps hanging up', async () => {
    const times = [];
    await start({ backoff: { baseMs: 40, maxMs: 10_000 } }, (call) => {
      if (!call.query.watch) return call.page([], 1);
      times.push(performance.now());
      call.response.end();
    });
    await eventually(() => times.length).toBeGreaterThanOrEqual(5);
    expect(times[4] - times[0]).toBeGreaterThan(20 + 40 + 80 + 160 - 10);
  });
});

describe('the cache', () => {
  test('holds only what the transform returns, and outlives its failure', async () => {
    const transform = ({ metadata: { name, resourceVersion } }) => {
      if (name === 'odd') throw new Error('boom');
      return { metadata: { name, resourceVersion } };
    };
    const { informer, watch, changes } = await watching({ transform });
    const annotations = { copy: 'planted' };
    watch.event('ADDED', item('odd', 3));
    watch.event('MODIFIED', item('a', 4, { annotations }));
    informer.remember(item('b', 5, { annotations }));
    await eventually(() => changes).toEqual(['a@1 > a@4']);
    expect(informer.list()).toEqual([
      { metadata: { name: 'a', resourceVersion: '4' } },
      { metadata: { name: 'b', resourceVersion: '5' } },
    ]);
  });

  test('a handler that throws keeps nothing from the others', async () => {
    const { informer, watch, lines } = await watching();
    const seen = [];
    informer.onChange(() => {
      throw new Error('boom');
    });
    informer.onChange((_, current) => seen.push(label(current)));
    watch.event('MODIFIED', item('a', 3));
    watch.event('MODIFIED', item('a', 4));
    await eventually(() => seen).toEqual(['a@3', 'a@4']);
    expect(lines[0]).toMatchObject({ level: 'error', error: { message: 'boom' } });
  });

  test('shows our write at once, and still reports the edit that came before it', async () => {
    const { informer, watch, changes } = await watching();
    informer.remember(item('a', 10));
    watch.event('MODIFIED', item('a', 9));
    await eventually(() => changes).toEqual(['a@1 > a@9']);
    expect(label(informer.get('ns', 'a'))).toBe('a@10');
  });

  test('our write does not keep an object that left the selector', async () => {
    const { informer, watch, changes } = await watching({ labelSelector: 'shard=a' });
    informer.remember(item('a', 4));
    watch.event('DELETED', item('a', 3));
    await eventually(() => changes).toEqual(['a@1 > -']);
    informer.remember(item('a', 5));
    expect(informer.get('ns', 'a')).toBeUndefined();
  });
});
