/**
 * A strict, stateful model of Octopus Server's REST API, on loopback. See docs/contributing/simulator.md.
 *
 *   const octopus = await startSimulator({ quirks: CONTRARY_QUIRKS });
 *   octopus.url, .apiKey (the service account), .userApiKey (a person), .spaceId, .username, .personUsername
 *
 * Playing a person, at once and past the log, faults and limits. A path is below the first space unless it begins
 * with /api, and a refusal throws:
 *   octopus.person.get(path), .post(path, body), .put(path, body), .delete(path), .edit(path, (doc) => { ... })
 *
 * Controls (controls.ts has the details, http/faults.ts the faults, quirks.ts the quirks):
 *   requests, writes(), resetRequests()
 *   configure({ latencyMs, rateLimit: { burst, perMinute }, maintenance, quirks, logBodies })
 *   injectFault({ method, path, user, skip, count | probability and seed,
 *                 status, message, html, retryAfter, afterWrite | dropReply | hang | stale | delayMs | before })
 *   faults(), clearFaults(id?)
 *   reveal(id), documents(), changes(), processVersions(id)
 *   convertToGit(project), setPackageVersions(packageId, versions)
 *   addUser(name), addKey({ user?, key?, expires? }), revokeKey(key), allow(permissions?),
 *   grant([{ space, system, spaceId?, projectIds?, projectGroupIds?, environmentIds?, tenantIds? }], { user? }), makeAdministrator()
 *   deny(permissions, { user?, projectIds?, environmentIds?, tenantIds? })
 *   addOidcIdentity({ subject, serviceAccountId?, audience?, issuer?, tokenLifetimeSeconds? }), revokeAccessTokens()
 *   backup(), restore(backup), replaceServer(backup?), addAddress(), moveClock(ms), clone(id, name)
 *   stop(), resume(), close()
 *
 * Over HTTP, each control is `POST {url}/_simulator/{name}` with a JSON array of its arguments, or with the only one;
 * `requests` is one too, and `stop` takes the milliseconds after which to resume.
 *
 * A field whose name begins with `Future` is stored and returned like any other, to stand for a newer server's.
 */
import { once } from 'node:events';
import http from 'node:http';
import https from 'node:https';
import type { AddressInfo } from 'node:net';
import { checkpoint } from './checkpoint.js';
import { createControls, type Settings } from './controls.js';
import { failure } from './core/errors.js';
import type { Doc } from './core/types.js';
import { plain } from './core/values.js';
import { World } from './core/world.js';
import { callAs, dispatch } from './http/api.js';
import type { ArmedFault } from './http/faults.js';
import { Front, type RequestHead } from './http/front.js';
import { KINDS } from './kinds/index.js';
import { profileOf, type Profile, type ProfileName } from './profiles.js';
import { seed } from './seed.js';

export type { Settings } from './controls.js';
export type { Fault, LoggedRequest } from './http/faults.js';
export { PROFILES, type Profile, type ProfileName } from './profiles.js';
export { CONTRARY_QUIRKS, DEFAULT_QUIRKS, type Quirks } from './quirks.js';

export interface SimulatorOptions extends Settings {
  /** The release to play: by default, 2026.1. `quirks` are merged into its own. */
  profile?: ProfileName | Profile;
  /** By default, a free one. */
  port?: number;
  /** Such as `/octopus`. */
  basePath?: string;
  tls?: { cert: string | Buffer; key: string | Buffer };
  /** Added to the number of every id, the first space's too. */
  idOffset?: number;
  apiKey?: string;
  userApiKey?: string;
}

export type Simulator = Awaited<ReturnType<typeof startSimulator>>;

function inProcessClient(world: World, user: Doc, spaceId: string) {
  function send(method: string, url: string, body?: unknown): any {
    const [path, search = ''] = url.split('?');
    const absolute = /^\/api(\/|$)/.test(path) ? path : `/api/${spaceId}/${path.replace(/^\//, '')}`;
    return plain(dispatch(callAs(world, user), method, absolute, search, plain(body)).body);
  }
  return {
    get: (path: string) => send('GET', path),
    post: (path: string, body?: unknown) => send('POST', path, body),
    put: (path: string, body: unknown) => send('PUT', path, body),
    delete: (path: string) => send('DELETE', path),
    /** Reads a document, lets `change` alter it in place, and saves it. */
    edit(path: string, change: (doc: any) => unknown) {
      const doc = send('GET', path);
      change(doc);
      return send('PUT', path, doc);
    },
  };
}

function listener(front: Front, tls: SimulatorOptions['tls']) {
  const handle = front.handle.bind(front);
  const server = tls ? https.createServer(tls, handle) : http.createServer(handle);
  // As long as Octopus's, so that an idle connection is not closed under a client that is about to use it.
  server.keepAliveTimeout = 130_000;
  return {
    listening: () => server.listening,
    async listen(port: number): Promise<number> {
      if (!server.listening) await once(server.listen(port, '127.0.0.1'), 'listening');
      return (server.address() as AddressInfo).port;
    },
    async stop(): Promise<void> {
      if (!server.listening) return;
      const closed = once(server.close(), 'close');
      server.closeAllConnections();
      await closed;
    },
  };
}

const needsSocket = ({ dropReply, hang, delayMs, hits, count = 1, probability }: ArmedFault) =>
  (dropReply || hang || delayMs) && (hits !== count || probability !== undefined);

export async function startSimulator(options: SimulatorOptions = {}) {
  const basePath = `/${options.basePath ?? ''}`.replace(/^\/+/, '/').replace(/\/$/, '');
  const world = new World(KINDS, basePath, options.idOffset ?? 0);
  const profile = profileOf(options.profile);
  world.version = profile.version;
  const { service, person, space } = seed(world);
  const front = new Front(world);
  const controls = createControls(world, front, service, person);
  controls.configure({ quirks: profile.quirks });
  controls.configure(options);

  const addresses = new Map<number, ReturnType<typeof listener>>();
  async function open(wanted = 0): Promise<number> {
    const opened = listener(front, options.tls);
    const port = await opened.listen(wanted);
    addresses.set(port, opened);
    return port;
  }
  const urlAt = (port: number) => `${options.tls ? 'https' : 'http'}://127.0.0.1:${port}${basePath}`;
  const port = await open(options.port);
  const { listening } = addresses.get(port)!;
  const stop = async () => void (await Promise.all([...addresses.values()].map((each) => each.stop())));
  const resume = async () => void (await Promise.all([...addresses].map(([at, each]) => each.listen(at))));
  const addAddress = async () => urlAt(await open());
  let outage: NodeJS.Timeout | undefined;

  const remote: Record<string, (...args: any[]) => unknown> = {
    ...controls,
    requests: () => front.requests,
    addAddress,
    // The pause lets the reply to this request leave first.
    stop(forMs = 1000) {
      outage = setTimeout(() => void stop().then(() => (outage = setTimeout(resume, forMs))), 20);
    },
  };
  front.control = (name, body) => {
    if (!Object.hasOwn(remote, name)) throw failure(404, `There is no control named '${name}'.`);
    return remote[name](...(body === undefined ? [] : Array.isArray(body) ? body : [body]));
  };

  return {
    url: urlAt(port),
    port,
    version: profile.version,
    spaceId: space.Id as string,
    apiKey: controls.addKey({ key: options.apiKey }),
    userApiKey: controls.addKey({ user: person.Id, key: options.userApiKey }),
    username: service.Username as string,
    personUsername: person.Username as string,
    person: inProcessClient(world, person, space.Id),
    /** Every request so far, oldest first. */
    requests: front.requests,
    ...controls,
    /** Answers a request without a socket. Gives nothing where the socket matters: in an outage, or for some faults. */
    respond: (request: RequestHead, body: string) =>
      listening() && !options.tls && !front.faults.all.some(needsSocket) ? front.respond(request, body) : undefined,
    checkpoint: () => checkpoint(world),
    /** Gives one more URL at which this same server answers. */
    addAddress,
    /** Stops listening and cuts all connections. The state is kept for `resume`. */
    stop,
    resume,
    close(): Promise<void> {
      clearTimeout(outage);
      return stop();
    },
  };
}
