/**
 * Sends requests through Octopus's official client, and closes its traps: it would follow a redirect with the key, put
 * the key in its errors, drop the reply's headers, and wait for ever for a reply of any size.
 */
import { AsyncLocalStorage } from 'node:async_hooks';
import http, { type Agent, type IncomingMessage, type RequestOptions } from 'node:http';
import https from 'node:https';
import type { Client } from '@octopusdeploy/api-client/dist/client.js';
import { sharedAgentFor } from './agents.js';
import { sharedLookup } from './lookup.js';
import { serialise } from '../document.js';
import { OctopusError } from '../errors.js';

export const MAX_REPLY_BYTES = 32 * 1024 * 1024;
const JSON_BODY = { 'Content-Type': 'application/json' };

export const PARTIAL = ' partial';
export const FROM = ' from ';
export const KEEPING = ' keeping';

export type Method = 'GET' | 'POST' | 'PUT' | 'DELETE';
export type Query = Record<string, string | number | boolean | string[] | undefined>;

export interface Request {
  method: Method;
  /** Segments below the base URL. Each is encoded, so any text is safe in one. */
  path: string[];
  query?: Query;
  body?: unknown;
  /** When the body was read, by `performance.now()`. It is not sent if the server has asked for a pause since. */
  readAt?: number;
  /** Follows `FROM` in the User-Agent. */
  origin?: string;
  /** Puts `KEEPING` in the User-Agent. */
  isKeeping?: boolean;
  /** Ends the User-Agent with `PARTIAL`. */
  isPartial?: boolean;
  /** Some servers lack this route, and then answer 404 without Octopus's error body. */
  mayBeOff?: true;
}

export interface Reply {
  status: number;
  headers: Record<string, unknown>;
  /** The parsed body; null when it is empty, undefined when it is not JSON. */
  json: unknown;
}

export interface TransportOptions {
  url: string;
  userAgent: string;
  ca?: string;
  timeoutMs?: number;
}

interface Call {
  agent: Agent;
  signal: AbortSignal;
  headers: Record<string, string>;
  reply?: Reply;
}

/** The client takes no options for axios, so the interceptors find the call that they serve here. */
const currentCall = new AsyncLocalStorage<Call>();

/** Through axios's hooks for redirects, a kept-alive socket would hold on to its first reply. */
const withoutRedirects = {
  request: (options: RequestOptions, onResponse: (response: IncomingMessage) => void) =>
    (options.protocol === 'https:' ? https : http).request(
      Object.assign(options, { beforeRedirects: undefined, lookup: sharedLookup }),
      onResponse,
    ),
};

async function loadLibraries() {
  const { axios, Client } = await import('./libraries.js');
  axios.interceptors.request.use((config) => {
    const call = currentCall.getStore();
    if (!call) return config;
    config.headers.delete('X-Octopus-ApiKey');
    config.headers.set(call.headers, true);
    return Object.assign(config, {
      httpAgent: call.agent,
      httpsAgent: call.agent,
      signal: call.signal,
      transport: withoutRedirects,
      maxRedirects: 0,
      proxy: false,
      maxContentLength: MAX_REPLY_BYTES,
      responseType: 'text',
      transformResponse: [],
      validateStatus: null,
    });
  });

  axios.interceptors.response.use((response) => {
    const call = currentCall.getStore();
    if (!call) return response;
    call.reply = { status: response.status, headers: response.headers, json: parseReply(response.data as string) };
    // The client would copy the body through JSON twice.
    return { ...response, data: {} };
  });
  return { axios, Client };
}

/** Loaded at the first request, so that commands which need no server do not pay for them. */
let libraries: ReturnType<typeof loadLibraries> | undefined;

export function parseReply(body: string): unknown {
  if (body === '') return null;
  try {
    return JSON.parse(body);
  } catch {
    return undefined;
  }
}

/** People paste the address with a trailing slash, `/api`, or the portal's `/app`. */
export function baseUrl(address: string): string {
  const url = URL.canParse(address) ? new URL(address) : undefined;
  if (!url || !['http:', 'https:'].includes(url.protocol) || url.username || url.password) {
    throw new OctopusError(
      'rejected',
      'The Octopus URL must look like https://octopus.example.com, without a user name',
    );
  }
  return url.origin + url.pathname.replace(/\/+$/, '').replace(/\/(api|app)$/i, '');
}

function encodeSegment(segment: string): string {
  if (/^\.{0,2}$/.test(segment)) throw new OctopusError('rejected', `"${segment}" is not an id`);
  return encodeURIComponent(segment);
}

function encodeQuery(query: Query = {}): string {
  const pairs = Object.entries(query).flatMap(([key, value]) =>
    value === undefined ? [] : `${key}=${[value].flat().map(encodeURIComponent).join(',')}`,
  );
  return pairs.length > 0 ? `?${pairs.join('&')}` : '';
}

/** The address of a request, below the base URL. */
export const routeFor = ({ path, query }: Request) => `/${path.map(encodeSegment).join('/')}${encodeQuery(query)}`;

/** The official client of one connection. */
export class Transport {
  readonly url: string;
  readonly #agent: Agent;
  readonly #underWay = new Set<AbortController>();
  #client?: Client;

  constructor(readonly options: TransportOptions) {
    this.url = baseUrl(options.url);
    this.#agent = sharedAgentFor(new URL(this.url), options.ca);
  }

  userAgentFor({ origin, isKeeping, isPartial }: Request): string {
    return (
      this.options.userAgent + (origin ? FROM + origin : '') + (isKeeping ? KEEPING : '') + (isPartial ? PARTIAL : '')
    );
  }

  /** Gives any HTTP reply, and throws only when there is none. */
  async send(request: Request, credentials: Record<string, string>): Promise<Reply> {
    const { timeoutMs = 30_000 } = this.options;
    const userAgent = this.userAgentFor(request);
    const route = routeFor(request);
    const body = request.body === undefined ? undefined : Buffer.from(serialise(request.body));
    const headers = { Accept: 'application/json', 'User-Agent': userAgent, ...(body && JSON_BODY), ...credentials };
    const abort = new AbortController();
    const call: Call = { agent: this.#agent, signal: abort.signal, headers };
    const timer = setTimeout(() => abort.abort(), timeoutMs);
    this.#underWay.add(abort);
    try {
      await currentCall.run(call, () => this.#dispatch(request.method, route, body));
      if (call.reply) return call.reply;
    } catch (error) {
      if (!this.#underWay.has(abort)) throw new OctopusError('transient', 'The connection was closed');
      throw this.#describe(error, abort.signal.aborted ? timeoutMs : undefined);
    } finally {
      clearTimeout(timer);
      this.#underWay.delete(abort);
      // A socket that this call opened keeps its context.
      call.reply = undefined;
    }
    throw new Error('The Octopus client is using a second copy of axios; reinstall the package');
  }

  /** Cuts short the requests under way. Idle sockets are shared with other connections, and keep no process alive. */
  close(): void {
    for (const abort of this.#underWay) abort.abort();
    this.#underWay.clear();
  }

  async #dispatch(method: Method, route: string, body: Buffer | undefined): Promise<unknown> {
    const { axios, Client } = await (libraries ??= loadLibraries());
    const client = this.#client;
    // A client is made by asking for the API's root. Only the OIDC token exchange comes before that.
    if (!client && route !== '/api') return axios.request({ method, url: this.url + route, data: body });
    if (!client) return (this.#client = await Client.create({ instanceURL: `${this.url}/api`, userAgentApp: '' }));
    if (method === 'GET') return client.get(`~${route}`);
    if (method === 'POST') return client.post(`~${route}`, body);
    return method === 'PUT' ? client.doUpdate(`~${route}`, body ?? Buffer.alloc(0)) : client.del(`~${route}`);
  }

  /** Only the error's code is repeated: its other parts hold the key, or words of an unknown peer. */
  #describe(error: unknown, timedOutMs: number | undefined): OctopusError {
    const { code, message } = error as { code?: unknown; message?: unknown };
    if (typeof message === 'string' && message.includes('maxContentLength')) {
      return new OctopusError(
        'transient',
        `A reply from ${this.url} is over the limit of ${MAX_REPLY_BYTES >> 20} MiB`,
      );
    }
    const cause = timedOutMs ? `no answer in ${timedOutMs / 1000}s` : typeof code === 'string' ? code : 'network error';
    const advice = /CERT|SELF_SIGNED|UNABLE_TO_VERIFY/.test(cause)
      ? "If its certificate is from a private authority, give that authority's certificate to the connection"
      : 'Check the URL, the network and the proxy settings';
    return new OctopusError('unreachable', `Cannot reach Octopus at ${this.url} (${cause}). ${advice}`);
  }
}
