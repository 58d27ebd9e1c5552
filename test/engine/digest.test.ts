import { expect, it } from 'vitest';
import { Digester } from '../../src/engine/digest.js';

const digester = (key = 'key', owner = 'prod/team/shop') => new Digester(Buffer.from(key), owner);

it('gives nobody a way to test a guess at a secret, with or without a resource of their own', () => {
  const digests = [digester(), digester('another key'), digester('key', 'prod/other/shop')].map((each) =>
    each.of('hunter2'),
  );
  expect(new Set(digests).size).toBe(3);
  expect(digester().of('hunter2')).toBe(digests[0]);
});

it('tells apart values that would run together, and not the order of keys', () => {
  const [a, b, c, ab, bc] = ['a', 'b', 'c', 'ab', 'bc'].map((text) => Buffer.from(text));
  expect(digester().of(ab, c)).not.toBe(digester().of(a, bc));
  expect(digester().of({ x: 1, y: 2 }, b)).toBe(digester().of({ y: 2, x: 1 }, b));
});
