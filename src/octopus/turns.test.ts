import { expect, it, onTestFinished, vi } from 'vitest';
import { takeTurn } from './turns.js';

it('lets a few go at once for each server, and lets no turn last', async () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const ends = [];
  for (let index = 0; index < 10; index++) void takeTurn('https://one.example.com').then((end) => ends.push(end));
  await vi.advanceTimersByTimeAsync(0);
  expect(ends).toHaveLength(6);
  (await takeTurn('https://two.example.com'))();

  ends[0]();
  ends[0]();
  await vi.advanceTimersByTimeAsync(0);
  expect(ends).toHaveLength(7);
  await vi.advanceTimersByTimeAsync(2_000);
  expect(ends).toHaveLength(10);
});
