import { expect, it } from 'vitest';
import { Corrections } from '../../../src/controller/managed/corrections.js';

it('pauses longer and longer for a contested path, not for others, and starts afresh after a quiet time', () => {
  let now = 0;
  const corrections = new Corrections(15_000, () => now);
  const waits = Array.from({ length: 10 }, () => {
    const wait = corrections.waitMs('a', ['x']);
    now += wait;
    corrections.record('a', ['x']);
    return wait / 1000;
  });
  expect(waits).toEqual([0, 0, 0, 15, 30, 60, 120, 240, 480, 600]);
  expect([corrections.waitMs('a', ['x', 'y']), corrections.waitMs('b', ['x'])]).toEqual([0, 0]);

  now += 3_600_000;
  corrections.record('a', ['x']);
  expect(corrections.waitMs('a', ['x'])).toBe(0);
});
