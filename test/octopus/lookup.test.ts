import { expect, it, vi } from 'vitest';
import { sharingLookups } from '../../src/octopus/http/lookup.js';

it('asks for a name once however many sockets wait for it, and keeps no answer', () => {
  const [resolve, done] = [vi.fn(), vi.fn()];
  const lookup = sharingLookups(resolve);
  for (const host of ['slow', 'slow', 'slow', 'other']) lookup(host, {}, done);
  expect(resolve.mock.calls.map(([host]) => host)).toEqual(['slow', 'other']);

  resolve.mock.calls[0][2](null, '127.0.0.1', 4);
  expect(done.mock.calls).toEqual(Array(3).fill([null, '127.0.0.1', 4]));
  lookup('slow', {}, done);
  expect(resolve).toHaveBeenCalledTimes(3);
});
