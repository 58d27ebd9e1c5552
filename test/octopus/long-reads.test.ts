import { expect, it, onTestFinished, vi } from 'vitest';
import { takeTurn } from '../../src/octopus/http/long-reads.js';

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

it('lets one that is hurried go at once, and gives its turn to the next', async () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const url = 'https://three.example.com';
  const [end] = await Promise.all(Array.from({ length: 6 }, () => takeTurn(url)));
  await takeTurn(url, Promise.resolve());
  const next = takeTurn(url);
  end();
  expect(await next).toBeTypeOf('function');
});
