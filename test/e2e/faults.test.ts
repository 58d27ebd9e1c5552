import { expect, inject, it } from 'vitest';
import { kinds } from '../../src/kinds/registry.js';
import { BLOWS } from '../soak/blows.js';
import { faultRun } from '../soak/run.js';
import { UPHEAVALS } from '../soak/upheavals.js';

it(
  'loses nothing under faults, with a seed for each kind, each way of deleting and each upheaval',
  { timeout: 1_500_000 },
  async () => {
    const seeds = Array.from({ length: Math.max(kinds.length, BLOWS.length) }, (_, seed) => seed);
    const { failures, tally } = await faultRun({
      seeds,
      below: { deletions: BLOWS.length, upheavals: UPHEAVALS.length },
      cli: inject('cli'),
    });
    expect(failures).toEqual([]);

    // A run in which nothing went wrong would prove nothing.
    const { counts } = tally;
    expect(Object.keys(counts.Samples).sort()).toEqual(kinds.map(({ definition }) => definition.kind).sort());
    const struck = Object.entries(counts['Faults of Octopus']).flatMap(([fault, hits]) => (hits > 0 ? fault : []));
    for (const fault of ['lost reply to a write', '429', '500', '503', 'stale version'])
      expect(struck).toContainEqual(expect.stringContaining(fault));
    expect(Object.keys(counts['Someone in the cluster']).sort()).toEqual(BLOWS.map(({ name }) => name).sort());
    expect(Object.keys(counts.Octopus).sort()).toEqual(UPHEAVALS.map(({ name }) => name).sort());
    expect(counts.Deletions['carried out']).toBeGreaterThan(0);
    expect(counts['Leader elections'].won).toBeGreaterThanOrEqual(3);
  },
);
