import { asDoc, asText, failedWith, type OctopusServer } from '../../octopus/index.js';
import { timestamp } from '../conditions.js';
import type { Opened } from './pool.js';

/** A key's expiry never changes, and another key gets another client. */
const known = new WeakMap<OctopusServer, Promise<string | undefined>>();

/** When the connection's API key expires. Undefined if it does not, or if Octopus does not tell. */
export async function keyExpiryOf({ server, keyStartsWith }: Opened): Promise<string | undefined> {
  if (!keyStartsWith) return undefined;
  if (!known.has(server)) known.set(server, ask(server, keyStartsWith));
  try {
    return await known.get(server);
  } catch (error) {
    if (!failedWith(error, 'forbidden', 'notFound', 'rejected')) known.delete(server);
    return undefined;
  }
}

/** Octopus shows only the first characters of each key. Of several that match, the first to expire counts. */
async function ask(server: OctopusServer, keyStartsWith: (hint: string) => boolean): Promise<string | undefined> {
  const { userId } = await server.http.info();
  const times = (await server.space('').list(['api', 'users', userId, 'apikeys']))
    .filter(({ ApiKey }) => asText(asDoc(ApiKey).Hint) && keyStartsWith(asText(asDoc(ApiKey).Hint)))
    .map(({ Expires }) => Date.parse(asText(Expires)))
    .filter(Number.isFinite);
  return times.length > 0 ? timestamp(Math.min(...times)) : undefined;
}
