import { lookup as systemLookup } from 'node:dns';
import type { LookupFunction } from 'node:net';

/**
 * Node looks up only two names at a time, and cannot cut a lookup short. So sockets to one host share a lookup, or a
 * burst of them to a name that does not answer would keep every other server waiting.
 */
export function sharingLookups(resolve: LookupFunction): LookupFunction {
  const underWay = new Map<string, Parameters<LookupFunction>[2][]>();
  return (host, options, done) => {
    const key = JSON.stringify([host, options]);
    if (underWay.get(key)?.push(done)) return;
    const waiting = [done];
    underWay.set(key, waiting);
    resolve(host, options, (...answer) => {
      underWay.delete(key);
      for (const each of waiting) each(...answer);
    });
  };
}

export const sharedLookup = sharingLookups(systemLookup);
