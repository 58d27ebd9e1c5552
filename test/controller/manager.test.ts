import { expect, it, vi } from 'vitest';
import { untilAnswered } from '../../src/controller/manager.js';
import { KubeError } from '../../src/kube/kube.js';
import { silentLogger } from '../../src/kube/logger.js';

const { signal } = new AbortController();
const refusal = new KubeError(403, 'Forbidden', 'No');

it('gives up at once when the API server refuses', async () => {
  await expect(untilAnswered(vi.fn().mockRejectedValue(refusal), silentLogger, signal)).rejects.toBe(refusal);
});

it('outlasts the refusals of an API server that has just come back', async () => {
  const task = vi
    .fn()
    .mockRejectedValueOnce(new KubeError(0, 'Unreachable', 'Refused'))
    .mockRejectedValueOnce(refusal)
    .mockResolvedValue('settings');
  expect(await untilAnswered(task, silentLogger, signal)).toBe('settings');
});
