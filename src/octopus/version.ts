import { LRUCache } from 'lru-cache';
import type { Space } from './space.js';

/** The oldest release of Octopus Server that the operator is written for. */
export const OLDEST_SUPPORTED_VERSION = '2024.4';

/** Every pass compares the same few versions many times. */
const numbers = new LRUCache<string, number[]>({
  max: 100,
  memoMethod: (version) => /^\d+(\.\d+)*/.exec(version)?.[0].split('.').map(Number) ?? [],
});

/**
 * Whether a server's version, such as 2025.2.11370 or 2025.3.1-hotfix, is the wanted one or later. A development build
 * (0.0.0-local) counts as the newest, and so does a version that cannot be read: the server then answers for itself.
 */
export function isAtLeast(version: string, wanted: string): boolean {
  const held = numbers.memo(version);
  if (!held[0]) return true;
  const gaps = numbers.memo(wanted).map((number, index) => (held[index] ?? 0) - number);
  return (gaps.find((gap) => gap !== 0) ?? 0) >= 0;
}

/** It costs no request: the version comes with the greeting. */
export const serverVersion = async ({ server }: Pick<Space, 'server'>) => (await server.http.info()).version;

export const serverIsAtLeast = async (space: Pick<Space, 'server'>, wanted: string) =>
  isAtLeast(await serverVersion(space), wanted);
