import { expect, it } from 'vitest';
import { kinds } from '../../src/kinds/registry.js';
import { chooseConnection, CLUSTER_DEFAULT, isSame, OWN_DEFAULT } from '../../src/placement/choice.js';
import { rankOf } from '../../src/placement/order.js';

it.each([
  [[], undefined, true, 'settled', OWN_DEFAULT],
  [[CLUSTER_DEFAULT], undefined, true, 'newFallback', CLUSTER_DEFAULT],
  [[CLUSTER_DEFAULT], CLUSTER_DEFAULT, true, 'settled', CLUSTER_DEFAULT],
  [[CLUSTER_DEFAULT], OWN_DEFAULT, true, 'settled', OWN_DEFAULT],
  [[CLUSTER_DEFAULT, OWN_DEFAULT], undefined, true, 'settled', OWN_DEFAULT],
  [[CLUSTER_DEFAULT, OWN_DEFAULT], CLUSTER_DEFAULT, true, 'lateDefault', OWN_DEFAULT],
  [[CLUSTER_DEFAULT, OWN_DEFAULT], CLUSTER_DEFAULT, false, 'settled', OWN_DEFAULT],
])('among %j, after %j, bound %s: %s', (present, last, isBound, type, connection) => {
  const exists = (wanted) => present.some((each) => isSame(each, wanted));
  expect(chooseConnection(exists, undefined, last, isBound)).toEqual({ type, connection });
});

it("puts a project's parts after it", () => {
  const parts = kinds.filter(({ definition }) => 'projectRef' in (definition.spec as any).shape);
  expect(parts.length).toBeGreaterThan(3);
  for (const { definition } of parts) expect(rankOf(definition.kind)).toBeGreaterThan(rankOf('OctopusProject'));
});
