import { beforeEach, expect, it, vi } from 'vitest';
import { longRead } from '../../src/octopus/http/long-reads.js';

beforeEach(() => {
  vi.useFakeTimers();
  return () => vi.useRealTimers();
});

it('runs a few at once for each server, and lets none hold up the rest for long', async () => {
  const ends = [];
  const read = () => new Promise((end) => ends.push(end));
  for (let index = 0; index < 10; index++) void longRead('https://one.example.com', read);
  await vi.advanceTimersByTimeAsync(0);
  expect(ends).toHaveLength(6);
  await expect(longRead('https://two.example.com', () => Promise.reject(new Error('refused')))).rejects.toThrow();

  ends[0]();
  await vi.advanceTimersByTimeAsync(0);
  expect(ends).toHaveLength(7);
  await vi.advanceTimersByTimeAsync(2_000);
  expect(ends).toHaveLength(10);
});

it('starts one that is hurried at once, and only once', async () => {
  const url = 'https://three.example.com';
  for (let index = 0; index < 6; index++) void longRead(url, () => new Promise(() => {}));
  const read = vi.fn(async () => 'done');
  expect(await longRead(url, read, Promise.resolve())).toBe('done');
  await vi.advanceTimersByTimeAsync(2_000);
  expect(read).toHaveBeenCalledTimes(1);
});
