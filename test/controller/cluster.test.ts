import { expect, it, onTestFinished, vi } from 'vitest';
import { Cluster } from '../../src/controller/cluster.js';
import { KubeError } from '../../src/kube/kube.js';
import { silentLogger } from '../../src/kube/logger.js';

it('takes a namespace for terminating only after a refusal that lasts', async () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const refuse = () => Promise.reject(new KubeError(403, 'Forbidden', 'No role allows it'));
  const get = vi.fn(refuse);
  const cluster = new Cluster({ get }, { watchNamespaces: [] }, silentLogger, () => {});

  await expect(cluster.isTerminating('shop')).rejects.toThrow('No role');
  get.mockResolvedValueOnce({ metadata: {} });
  expect(await cluster.isTerminating('shop')).toBe(false);
  vi.advanceTimersByTime(60_000);
  await expect(cluster.isTerminating('shop')).rejects.toThrow('No role');
  vi.advanceTimersByTime(29_000);
  await expect(cluster.isTerminating('shop')).rejects.toThrow('No role');
  vi.advanceTimersByTime(2_000);
  expect(await cluster.isTerminating('shop')).toBe(true);
});
