import fc from 'fast-check';
import { expect, test } from 'vitest';
import { SeenEvents } from '../../src/octopus/feed/seen-events.js';

test('answers as a map of ids to times would', () => {
  const id = fc.oneof(
    fc.nat(150).map((number) => `Events-${number}`),
    fc.constantFrom('', 'Events-1\nEvents-2'),
  );
  const page = fc.uniqueArray(fc.record({ id, at: fc.nat(100) }), {
    selector: (event) => event.id,
    maxLength: 80,
    size: 'max',
  });
  const holds = (steps) => {
    const [seen, model] = [new SeenEvents(), new Map()];
    for (const [events, from] of steps) {
      const fresh = events.filter((event) => !model.has(event.id));
      expect(seen.without(events)).toEqual(fresh);
      seen.add(fresh);
      seen.dropBefore(from);
      for (const event of fresh) model.set(event.id, event.at);
      for (const [known, at] of model) if (at < from) model.delete(known);
      expect(seen.size).toBe(model.size);
    }
  };
  fc.assert(fc.property(fc.array(fc.tuple(page, fc.nat(101))), holds), { seed: 1, numRuns: 50 });
});
