import { expect, it } from 'vitest';
import { UnservedResources } from '../../src/controller/unserved.js';

const ago = (ms) => ({ spec: { renewTime: new Date(Date.now() - ms).toISOString() } });
const LEASES = { running: ago(1_000), removed: ago(3_600_000) };

it.each([
  [false, ['ours']],
  [true, ['ours', 'removed', 'none']],
])('stalls what no shard serves, and nothing of a shard that may (later search: %s)', async (isLater, expected) => {
  const resources = ['ours', 'served', 'running', 'elsewhere', 'removed', 'none'].map((name) => ({
    kind: 'OctopusProject',
    metadata: { name, generation: 1 },
    status: {
      shard: name === 'none' ? undefined : name.replace('served', 'ours'),
      conditions: [{ type: 'Ready', status: 'True', reason: 'Synced' }],
    },
  }));
  const stalled = [];
  const cluster = {
    kinds: ['OctopusProject'],
    inAllShards: () => resources,
    isAssigned: ({ metadata }) => metadata.name === 'served',
    typeOf() {},
    beforeWrite() {},
    client: { get: async (_type, { name }) => LEASES[name], mergePatch: async (_type, { name }) => stalled.push(name) },
  };
  const services = { cluster, events: { record() {} }, options: { shardSelector: 'shard=a', leaseName: 'ours' } };
  await new UnservedResources(services as any, { namespace: 'octopus-system' } as any).search(isLater);
  expect(stalled).toEqual(expected);
});
