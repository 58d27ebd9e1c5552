import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compacted } from '../../src/controller/compact.js';

const resourceWith = (spec, annotations = {}) => ({
  apiVersion: 'v1',
  kind: 'DeploymentProcess',
  metadata: { name: 'web', namespace: 'shop', finalizers: ['a'], annotations },
  spec,
  status: { conditions: [{ type: 'Ready', status: 'True' }], memory: { server: 'one' } },
});
const parsed = (value) => JSON.parse(JSON.stringify(value));

test('a resource reads as it did, also when it is spread, compared or written out', () => {
  const field = fc.oneof(fc.jsonValue(), fc.array(fc.string({ unit: 'binary' }), { minLength: 60 }));
  fc.assert(
    fc.property(fc.record({ steps: field, variables: field, suspend: fc.boolean() }), (spec) => {
      const whole = parsed(resourceWith(spec));
      const small = compacted(parsed(whole));
      expect(JSON.stringify(small)).toBe(JSON.stringify(whole));
      expect(isDeepStrictEqual(small.spec, whole.spec)).toBe(true);
      expect({ ...small.spec }).toEqual(whole.spec);
    }),
    { seed: 1, numRuns: 100 },
  );
});

test("holds no copy of what others have, and not kubectl's annotation", () => {
  const steps = Array.from({ length: 50 }, (_, index) => ({ name: `Step ${index}` }));
  const annotations = { 'kubectl.kubernetes.io/last-applied-configuration': '{}', kept: 'yes' };
  const [one, other] = [1, 2].map(() => compacted(parsed(resourceWith({ steps }, annotations))));
  expect(one.status.conditions).toBe(other.status.conditions);
  expect(one.metadata.annotations).toEqual({ kept: 'yes' });
});
