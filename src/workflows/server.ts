import { setTimeout as sleep } from 'node:timers/promises';
import { CLI_INSTALLATION } from '../engine/index.js';
import {
  apiKey,
  failedWith,
  holdsCertificate,
  OctopusServer,
  PEM_START,
  readOnly,
  type Entry,
  type RequestFilter,
} from '../octopus/index.js';
import type { InSpace } from '../manifests/expand.js';
import { readBytes } from '../manifests/files.js';
import type { Overlay } from '../octopus/overlay.js';
import { chooseSpace } from '../placement/choice.js';
import { suggest } from '../text/words.js';

export interface ServerAccess {
  url: string;
  apiKey: string;
  /** Name or slug of the space for resources that name none. Default: the server's default space. */
  space?: string;
  /** PEM certificates of a private authority. */
  ca?: string;
  /** Names the owner in ownership markers. Default: `cli`. */
  installation?: string;
}

/** Access through a client that refuses some requests, or answers them itself. */
export interface FilteredAccess extends ServerAccess {
  filter?: RequestFilter;
  overlay?: Overlay;
}

/** What was given, and from the environment what was not. */
export async function accessFrom(given: Partial<ServerAccess> & { caFile?: string }, env: NodeJS.ProcessEnv) {
  const { url = env.OCTOPUS_URL, apiKey = env.OCTOPUS_API_KEY, caFile = env.OCTOPUS_CA_FILE, installation } = given;
  if (!url) throw new Error('No server is given. Set OCTOPUS_URL or --url (url in the SDK)');
  if (!apiKey) throw new Error('No API key is given. Set OCTOPUS_API_KEY or --api-key (apiKey in the SDK)');
  if (given.ca && !holdsCertificate(given.ca))
    throw new Error('ca holds no PEM certificate. Give the text of the file, as in ca: fromFile(path)');
  const ca = given.ca || (caFile ? (await readBytes(caFile)).toString() : undefined);
  if (ca !== undefined && !holdsCertificate(ca))
    throw new Error(`${caFile} holds no PEM certificate. Give a file with a line ${PEM_START}`);
  return { url, apiKey, ca, installation, space: (given.space ?? env.OCTOPUS_SPACE) || undefined };
}

export type OnProgress = (done: number, total: number) => void;

/** How many objects are worked on at once. The pacer limits the requests; this is what lets reads share one. */
export const CONCURRENCY = 100;

export async function withServer<T>(access: FilteredAccess, task: (server: OctopusServer) => Promise<T>): Promise<T> {
  const { url, ca, filter, overlay, installation = CLI_INSTALLATION } = access;
  if (!/^[\w.-]{1,100}$/.test(installation)) {
    throw new Error(`"${installation}" cannot name an installation. Use letters, digits, ".", "_" and "-"`);
  }
  const server = new OctopusServer({ url, ca, filter, overlay, installation, credentials: apiKey(access.apiKey) });
  try {
    await persistently(() => server.http.info());
    return await task(server);
  } finally {
    server.close();
  }
}

/** The waits before each new try after a failure that may pass. */
export const RETRY_DELAYS_MS = [250, 750, 2_000];

/** For reads, which are safe to repeat. */
export async function persistently<T>(read: () => Promise<T>): Promise<T> {
  for (const delay of RETRY_DELAYS_MS) {
    try {
      return await read();
    } catch (error) {
      if (!failedWith(error, 'transient', 'unreachable')) throw error;
      await sleep(delay);
    }
  }
  return read();
}

export async function noSuchSpace(server: OctopusServer, name: string | undefined): Promise<string> {
  const names = (await server.space('').entries('spaces')).map((space) => space.Name);
  if (names.length === 0) return 'The user of this API key can see no space. Give it a role in one';
  const lack = name === undefined ? 'The server has no default space; set --space' : `There is no space "${name}"`;
  return `${lack}. ${suggest(name ?? '', names)}`;
}

export async function requireSpace(server: OctopusServer, name: string | undefined): Promise<Entry> {
  const space = await persistently(() => server.findSpace(name));
  if (!space) throw new Error(await noSuchSpace(server, name));
  return space;
}

/** For loading manifests. `accessOf` is asked only when a project set is made from tenants. */
export const readerOf =
  (accessOf: () => ServerAccess | Promise<ServerAccess>): InSpace =>
  async (generator, connection, read) => {
    const access = await accessOf();
    return withServer({ ...access, filter: readOnly }, async (server) => {
      const { Id } = await requireSpace(server, chooseSpace(generator, connection, access.space));
      return persistently(() => read(server.space(Id)));
    });
  };
