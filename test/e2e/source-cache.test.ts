import { expect, it, onTestFinished, vi } from 'vitest';
import { silentLogger } from '../../src/kube/logger.js';
import { SourceCache } from '../../src/controller/source-cache.js';
import { secret } from '../support/manifests.js';
import { createNamespace } from './harness.js';

it('holds nothing of a Secret but its name and version until a resource asks, and lets go afterwards', async () => {
  const { client, namespace, kubectl, apply } = await createNamespace();
  // Client-side apply also leaves a copy of the data in an annotation.
  await kubectl(['apply', '--filename', '-'], { input: JSON.stringify(secret('unrelated', { key: 'planted' })) });
  await apply(secret('named', { key: 'value' }));
  const get = vi.spyOn(client, 'get');
  const cache = new SourceCache('Secret', client, { namespaces: [namespace], logger: silentLogger, onChange() {} });
  onTestFinished(() => cache.informer.stop());
  cache.informer.start();
  await cache.informer.synced;
  expect(cache.informer.get(namespace, 'unrelated')).toEqual({
    key: `Secret/${namespace}/unrelated`,
    version: expect.any(String),
  });

  const read = async () => (await cache.get(namespace, 'named')).get('key').toString();
  expect([await read(), await read()]).toEqual(['value', 'value']);
  expect(get.mock.calls.map(([, { name }]) => name)).toEqual(['named']);
  cache.prune(() => false);
  await read();
  expect(get).toHaveBeenCalledTimes(2);
});
