import fc from 'fast-check';
import { expect, it } from 'vitest';
import { overlay } from '../../src/templates/scopes.js';

const some = (...names) => fc.subarray(names);
const variable = fc.record({
  name: fc.constantFrom('A', 'a', 'B'),
  scope: fc.record({ environments: some('Test', 'test', 'Live'), targetTags: some('web', 'db') }, { requiredKeys: [] }),
});

it('replaces values as if each later one were laid over the earlier ones in turn', () => {
  fc.assert(
    fc.property(fc.array(variable), fc.array(variable), (earlier, later) => {
      const left = later.reduce((rest, rival) => overlay(rest, [rival]).slice(0, -1), earlier);
      expect(overlay(earlier, later)).toEqual([...left, ...later]);
    }),
    { seed: 5, numRuns: 200 },
  );
});
