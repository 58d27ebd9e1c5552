import fc from 'fast-check';
import { expect, it } from 'vitest';
import { merge } from '../../src/templates/merge.js';
import { writeBack } from '../../src/workflows/pull/write-back.js';

const some = (fields, requiredKeys: string[] = []) => fc.record<any>(fields, { requiredKeys, noNullPrototype: true });
const text = fc.constantFrom('x', 'y', 'z');
const group = some({ a: text, b: text, inner: some({ c: text }, ['c']) }, ['a']);
const entry = some({ name: fc.constantFrom('A', 'B', 'C', 'D'), notes: text, group, tags: fc.array(text) }, ['name']);
const variables = fc.uniqueArray(entry, { selector: ({ name }) => name, minLength: 1 });
const spec = some({ description: text, group, variables }, ['variables']);

/** A patch cannot say the order of a list. */
const sorted = ({ variables, ...rest }: any) => ({
  ...rest,
  variables: variables.toSorted((a, b) => a.name.localeCompare(b.name)),
});

it.each([false, true])('a change that is written back merges to that change, with keepsBase %s', (keepsBase) => {
  const law = fc.property(spec, spec, spec, (base, patch, after) => {
    const before = merge(base, patch);
    const layers = writeBack(before, after, { base: keepsBase ? before : base, patch }, { keepsBase, others: [] });
    expect(sorted(merge(keepsBase ? base : layers.base, layers.patch))).toEqual(sorted(after));
  });
  fc.assert(law, { seed: 27, numRuns: 500 });
});
