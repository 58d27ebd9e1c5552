/** A space that tells a witness all that it gives, and the means to ask it the same again. */
import type { Collection } from './collections.js';
import { FRESH_MS } from './permissions/granted.js';
import type { ProcessCollection, Space, SpaceHost } from './space.js';
import type { Query } from './http/transport.js';
import type { Question, Witness } from './witness.js';

export const witnessedSpace = (space: Space, witness: Witness) =>
  space.through(witnessedHost(space.server, witness), witness);

/** JSON turns an argument that was left out into null. */
const given = <T>(argument: unknown) => (argument ?? undefined) as T;

/** Puts a question that a witnessed space noted to another. */
export function askSpace(space: Space, [name, first, second, third]: Question): Promise<unknown> | undefined {
  const [collection, id] = [first as Collection, second as string];
  switch (name) {
    case 'get':
      return space.request('GET', first as string[], { query: given<Query>(second) });
    case 'list':
      return space.list(first as string[], given<Query>(second));
    case 'peek':
      return space.peek(collection, id, given<string>(third));
    case 'shared':
      return space.readShared(collection, id);
    case 'entries':
      return space.entries(collection, Math.min(second as number, space.server.cacheMaxAgeMs));
    case 'entry':
      return space.entry(collection, id);
    case 'project':
      return space.project(first as string);
    case 'actions':
      return space.searchActions(first as ProcessCollection, id, (actions) => actions);
    case 'permissions':
      return space.server.permissions.stamp(given<number>(first));
    default:
      return undefined;
  }
}

/** The server, as a witnessed pass may use it. Each member gives what never changes for a client, is noted, or spoils. */
function witnessedHost(host: SpaceHost, witness: Witness): SpaceHost {
  const { permissions } = host;
  const spoiling = <T>(result: T) => (witness.spoil(), result);
  // Asked in the same turn as what it stands for, so that both come from one reply.
  async function stamp(maxAgeMs?: number) {
    const stamp = await permissions.stamp(maxAgeMs).catch((error: unknown) => Promise.reject(spoiling(error as Error)));
    witness.note(['permissions', maxAgeMs], stamp);
    return stamp;
  }
  const noted = async <T>(answer: Promise<T>, maxAgeMs?: number) => (await Promise.all([answer, stamp(maxAgeMs)]))[0];
  return {
    url: host.url,
    // Passes read only its greeting, which whoever keeps a testimony must compare.
    http: host.http,
    feed: host.feed,
    get cacheMaxAgeMs() {
      return host.cacheMaxAgeMs;
    },
    permissions: {
      stamp,
      lack(spaceId, needs, projects, maxAgeMs) {
        const answer = permissions.lack(spaceId, needs, projects, maxAgeMs);
        if (needs.length === 0) return answer;
        return maxAgeMs === 0 ? spoiling(answer) : noted(answer, maxAgeMs);
      },
      incomplete: (...args) => noted(permissions.incomplete(...args), FRESH_MS),
      unproven: (...args) => spoiling(permissions.unproven(...args)),
      shortfall: (...args) => spoiling(permissions.shortfall(...args)),
      forget: () => spoiling(permissions.forget()),
    },
    fingerprint: () => host.fingerprint(),
    installationDigest: () => host.installationDigest(),
    space: (...args) => spoiling(host.space(...args)),
    searchAgainLater: (ids) => spoiling(host.searchAgainLater(ids)),
    lastOutsideChange: (...args) => spoiling(host.lastOutsideChange(...args)),
  };
}
