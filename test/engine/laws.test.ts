import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { markerLine, ownerIn, withMarker, withoutMarker } from '../../src/octopus/index.js';
import { ChildIds } from '../../src/engine/child-ids.js';
import { diff } from '../../src/engine/diff.js';
import { ignores, overlay, wildcardMatch } from '../../src/engine/ignore.js';
import { identify } from '../../src/engine/view.js';

const check = (property) => fc.assert(property, { seed: 7, numRuns: 200 });

const key = fc.constantFrom('a', 'b', '__proto__', 'constructor', 'Octopus.X');
const bag = fc.array(fc.tuple(key, fc.constantFrom('', 'x', 'y'))).map((entries) => Object.fromEntries(entries));
const item = fc.record({ name: fc.constantFrom('A', 'B', 'C', 'D'), on: fc.boolean(), properties: bag });
const view = fc.record({
  text: fc.constantFrom('', 'x', 'y'),
  steps: fc
    .uniqueArray(item, { selector: ({ name }) => name })
    .map((items) => items.map((each) => identify({ ...each }, { id: each.name, label: each.name, ordered: true }))),
});

describe('views', () => {
  it('differ at the same paths in both directions, and never from themselves', () => {
    const paths = (a, b) =>
      diff(a, b)
        .map(({ path }) => path)
        .sort();
    check(
      fc.property(view, view, (a, b) => {
        expect(paths(a, a)).toEqual([]);
        expect(paths(a, b)).toEqual(paths(b, a));
      }),
    );
  });

  it('no longer differ once every path that drift prints is ignored', () => {
    check(
      fc.property(view, view, (desired, actual) => {
        const patterns = diff(desired, actual).map(({ path }) => path);
        expect(
          diff(
            overlay(desired, actual, (path) => ignores(patterns, path), false),
            actual,
          ),
        ).toEqual([]);
        expect(
          diff(
            overlay(desired, actual, () => false, false),
            desired,
          ),
        ).toEqual([]);
      }),
    );
  });
});

it('a wildcard matches as the same regular expression would', () => {
  const text = (...units) => fc.string({ unit: fc.constantFrom(...units), maxLength: 6 });
  check(
    fc.property(text('a', 'b', '*'), text('a', 'b'), (pattern, subject) => {
      expect(wildcardMatch(pattern, subject)).toBe(new RegExp(`^${pattern.replaceAll('*', '.*')}$`).test(subject));
    }),
  );
});

describe('what is stored in Octopus', () => {
  it('names its owner whatever the description and the notice say', () => {
    const text = fc.string({ unit: fc.constantFrom('a', ' ', '\n', '\r\n', '[octopus-operator owner: x/y/z]') });
    check(
      fc.property(text, text, (description, notice) => {
        const marked = withMarker(description, markerLine(notice, 'prod/shop/web'));
        expect(ownerIn(marked)).toBe('prod/shop/web');
        expect(ownerIn(marked.slice(0, marked.lastIndexOf('\n') + 1))).toBeUndefined();
        expect(withoutMarker(marked)).toBe(withoutMarker(description));
      }),
    );
  });

  it('is read as every release wrote it', () => {
    expect(ownerIn('Text\r\n\r\nAny words. [octopus-operator owner: prod/shop/web]\r\nTyped below')).toBe(
      'prod/shop/web',
    );
    const ids = new ChildIds('shop/web');
    expect(ids.derive('step Deploy')).toBe('8d3c68aa-9f75-4918-8a55-bff766032a9e');
    expect([
      ids.isOurs('8d3c68aa-9f75-4918-8a55-bff766032a9e'),
      new ChildIds('shop/other').isOurs('8d3c68aa-9f75-4918-8a55-bff766032a9e'),
    ]).toEqual([true, false]);
  });
});
