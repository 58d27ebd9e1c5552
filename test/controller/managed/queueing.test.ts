import { expect, it } from 'vitest';
import { positionInQueue } from '../../../src/controller/managed/queueing.js';

it('gives namespaces that share a connection lanes of their own, but for periodic checks', () => {
  const spec = { connectionRef: { kind: 'ClusterOctopusConnection', name: 'shared' } };
  const lanes = (priority) =>
    new Set(
      ['a', 'a', 'b'].map((namespace, index) => {
        const resource = { kind: 'OctopusProject', metadata: { namespace, name: `p${index}` }, spec };
        return positionInQueue({ get: () => undefined } as any, resource as any, priority).lane;
      }),
    ).size;
  expect(['urgent', 'arrival', 'background'].map(lanes)).toEqual([2, 2, 1]);
});
