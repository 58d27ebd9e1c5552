/**
 * One HTTP exchange with Octopus, through its official client, made safe for a long-running process that holds many
 * people's keys: the client is never given a key, follows no redirect, and gets a time-out and a size limit.
 */
import http, { type Agent, type IncomingMessage, type RequestOptions } from 'node:http';
import https from 'node:https';
import { Client } from '@octopusdeploy/api-client/dist/client.js';
import { Resolver } from '@octopusdeploy/api-client/dist/resolver.js';
// The client requires axios as CommonJS, and the ES module is a different instance.
import axios from 'axios/dist/node/axios.cjs';
import { sharedAgentFor } from './agents.js';
import { serialise } from '../document.js';
import { OctopusError } from '../errors.js';

export const MAX_REPLY_BYTES = 32 * 1024 * 1024;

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

/** Rides through the client in its `httpsAgent` setting, the one value that it hands to axios untouched. */
class Exchange {
  reply?: Reply;

  constructor(
    readonly settings: object,
    readonly headers: Record<string, string>,
  ) {}
}

const exchanges = new WeakMap<AbortSignal, Exchange>();

axios.interceptors.request.use((config) => {
  const exchange: unknown = config.httpsAgent;
  if (!(exchange instanceof Exchange)) return config;
  Object.assign(config, exchange.settings);
  config.headers.delete('X-Octopus-ApiKey');
  config.headers.set(exchange.headers, true);
  exchanges.set(config.signal as AbortSignal, exchange);
  return config;
});

axios.interceptors.response.use((response) => {
  const exchange = exchanges.get(response.config.signal as AbortSignal);
  if (!exchange) return response;
  exchange.reply = { status: response.status, headers: response.headers, json: parseReply(response.data as string) };
  // Taking the body here spares it the client's two trips through JSON.
  return { ...response, data: null };
});

/**
 * A socket keeps the options of the request that opened it. Through their hooks for redirects it would keep that
 * request's whole reply, in three forms, for as long as it is open.
 */
const withoutHooks = {
  request: (options: RequestOptions, onResponse: (response: IncomingMessage) => void) =>
    (options.protocol === 'https:' ? https : http).request(
      Object.assign(options, { beforeRedirects: undefined }),
      onResponse,
    ),
};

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

export class Transport {
  readonly url: string;
  readonly userAgent: string;
  readonly #basePath: string;
  readonly #resolver: Resolver;
  readonly #agent: Agent;
  readonly #options: TransportOptions;
  readonly #underWay = new Set<AbortController>();

  constructor(options: TransportOptions) {
    this.#options = options;
    this.userAgent = options.userAgent;
    this.url = baseUrl(options.url);
    const url = new URL(this.url);
    this.#basePath = url.pathname.replace(/\/$/, '');
    this.#resolver = new Resolver(url.origin);
    this.#agent = sharedAgentFor(url, options.ca);
  }

  /** Gives any HTTP reply, and throws only when there is none. */
  async send(request: Request, credentials: Record<string, string>): Promise<Reply> {
    const { method, body } = request;
    const route = this.#basePath + routeFor(request);
    const timeoutMs = this.#options.timeoutMs ?? 30_000;
    const abort = new AbortController();
    const timer = setTimeout(() => abort.abort(), timeoutMs);
    this.#underWay.add(abort);
    const exchange = new Exchange(
      {
        httpAgent: this.#agent,
        httpsAgent: this.#agent,
        transport: withoutHooks,
        proxy: false,
        maxRedirects: 0,
        maxContentLength: MAX_REPLY_BYTES,
        signal: abort.signal,
        data: body === undefined ? undefined : serialise(body),
        responseType: 'text',
        transformRequest: [],
        transformResponse: [],
        validateStatus: null,
      },
      {
        ...credentials,
        Accept: 'application/json',
        'User-Agent': this.userAgent,
        ...(body !== undefined && { 'Content-Type': 'application/json' }),
      },
    );
    try {
      await this.#dispatch(method, route, exchange);
    } catch (error) {
      if (!this.#underWay.has(abort)) throw new OctopusError('transient', 'The connection was closed');
      throw this.#describe(error, abort.signal.aborted ? timeoutMs : undefined);
    } finally {
      clearTimeout(timer);
      this.#underWay.delete(abort);
    }
    if (!exchange.reply) throw new Error('The Octopus client is using a second copy of axios; reinstall the package');
    return exchange.reply;
  }

  /** Cuts short the requests under way. Idle sockets close by themselves, and keep no process alive. */
  close(): void {
    for (const abort of this.#underWay) abort.abort();
    this.#underWay.clear();
  }

  #dispatch(method: Method, route: string, exchange: Exchange): Promise<unknown> {
    // Client.create would spend a request, and a client that is shared could not tell its requests apart.
    const configuration = { instanceURL: this.url, userAgentApp: '', httpsAgent: exchange };
    const client = Reflect.construct(Client, [this.#resolver, configuration]) as Client;
    if (method === 'GET') return client.get(route);
    if (method === 'POST') return client.post(route);
    return method === 'PUT' ? client.doUpdate(route, {}) : client.del(route);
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
