import http from 'node:http';
import https from 'node:https';
import { urlToHttpOptions } from 'node:url';
import type { KubeConfig } from '@kubernetes/client-node/dist/config.js';
import { Exchange } from './exchange.js';
import { KubeError } from './kube-error.js';

export interface Request {
  method: 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';
  /** The path and query, already encoded. */
  path: string;
  body?: unknown;
  contentType?: string;
  accept?: string;
  /** Whether sending it twice does no harm. */
  idempotent: boolean;
  /** The limit for the whole exchange, retries included. */
  timeoutMs: number;
  signal?: AbortSignal;
}

const MAX_ATTEMPTS = 4;
const MAX_IDLE_SOCKETS = 64;
const CREDENTIALS_KEPT_MS = 250;

/** The server closed a kept-alive socket just as we sent on it. */
class StaleSocket extends Error {}

/**
 * HTTP/1.1 to one API server, over kept-alive connections. HTTP/2 would put every request on one connection, and
 * keep using it after it has gone silent.
 */
export class Transport {
  readonly #config: KubeConfig;
  readonly #server: Pick<http.RequestOptions, 'protocol' | 'hostname' | 'port'> & { prefix: string };
  readonly #exchanges = new Set<Exchange>();
  #pool?: { agent: http.Agent; tlsMaterial: string };
  #known?: { options: https.RequestOptions; at: number };
  #closed = false;

  constructor(config: KubeConfig) {
    const cluster = config.getCurrentCluster();
    if (!cluster) throw new Error('The kubeconfig selects no cluster. Choose one with "kubectl config use-context".');
    this.#config = config;
    const url = new URL(cluster.server);
    const { protocol, hostname, port } = urlToHttpOptions(url);
    this.#server = { protocol, hostname, port, prefix: url.pathname.replace(/\/$/, '') };
  }

  /** Sends the request and gives the text of a 2xx reply. Every failure of the exchange is a `KubeError`. */
  async text(request: Request): Promise<string> {
    return this.#exchange(request, (response, exchange) => readText(response, exchange));
  }

  /** The same for a reply that goes on. The time limit is then `silenceMs`, from each piece to the next. */
  async stream(request: Request, silenceMs: number, onText: (text: string) => void): Promise<void> {
    return this.#exchange(request, (response, exchange) => {
      exchange.limit(silenceMs);
      return read(response, exchange, (text) => (exchange.limit(silenceMs), onText(text)));
    });
  }

  /** Aborts what is under way, closes every connection and refuses further requests. */
  close(): void {
    this.#closed = true;
    for (const exchange of this.#exchanges) exchange.abort(aborted());
    this.#pool?.agent.destroy();
  }

  async #exchange<T>(
    request: Request,
    consume: (response: http.IncomingMessage, exchange: Exchange) => Promise<T>,
  ): Promise<T> {
    if (this.#closed || request.signal?.aborted) throw aborted();
    // Whatever swallowed this connection has probably swallowed its idle neighbours too.
    const exchange = new Exchange(() => this.#dropIdleSockets());
    const cancel = () => exchange.abort(aborted());
    this.#exchanges.add(exchange);
    request.signal?.addEventListener('abort', cancel);
    exchange.limit(request.timeoutMs);
    try {
      return await consume(await this.#respond(request, exchange), exchange);
    } catch (error) {
      exchange.abort(error as Error);
      throw error;
    } finally {
      exchange.end();
      request.signal?.removeEventListener('abort', cancel);
      this.#exchanges.delete(exchange);
    }
  }

  async #respond(request: Request, exchange: Exchange): Promise<http.IncomingMessage> {
    for (let attempt = 1; ; attempt++) {
      const mayRetry = attempt < MAX_ATTEMPTS;
      let response;
      try {
        response = await this.#send(request, exchange);
      } catch (error) {
        if (!(error instanceof StaleSocket)) throw error;
        this.#dropIdleSockets();
        if (request.idempotent && mayRetry) continue;
        throw unreachable(error);
      }

      const status = response.statusCode ?? 0;
      if (status >= 200 && status < 300) return response;
      const refusal = KubeError.fromStatus(parseJson(await readText(response, exchange)), status);
      // A throttled request was not carried out, so it is safe to repeat whatever its method.
      if (status !== 429 || !mayRetry) throw refusal;
      const delayMs = retryAfterMs(response);
      if (delayMs >= request.timeoutMs) throw refusal;
      await exchange.step<void>((resolve) => setTimeout(resolve, delayMs).unref());
    }
  }

  async #send(request: Request, exchange: Exchange): Promise<http.IncomingMessage> {
    const { headers: identity, auth, agent } = await this.#credentials(exchange);
    const { protocol, hostname, port, prefix } = this.#server;
    const body = request.body === undefined ? undefined : JSON.stringify(request.body);
    const headers: http.OutgoingHttpHeaders = {
      Accept: request.accept ?? 'application/json',
      'User-Agent': 'octopus-operator',
    };
    Object.assign(headers, identity);
    if (body) headers['Content-Type'] = request.contentType ?? 'application/json';
    if (body) headers['Content-Length'] = Buffer.byteLength(body);
    const options = {
      protocol,
      hostname,
      port,
      method: request.method,
      path: prefix + request.path,
      headers,
      auth,
      agent,
    };
    return exchange.step((resolve, reject) => {
      const outgoing = (exchange.outgoing = (protocol === 'http:' ? http : https).request(options, resolve));
      outgoing.on('error', (error: NodeJS.ErrnoException) => {
        const stale = outgoing.reusedSocket && (error.code === 'ECONNRESET' || error.code === 'EPIPE');
        reject(stale ? new StaleSocket(error.message) : unreachable(error));
      });
      outgoing.end(body);
    });
  }

  /** Asks the kubeconfig again and again, because tokens and certificates rotate. That reads files, so a burst asks once. */
  async #credentials(exchange: Exchange): Promise<https.RequestOptions> {
    if (this.#known && performance.now() - this.#known.at < CREDENTIALS_KEPT_MS) return this.#known.options;
    // A credential plug-in that hangs must not outlast the request's time limit.
    const options = await exchange.step<https.RequestOptions>(
      (resolve, reject) => void this.#readCredentials().then(resolve, reject),
    );
    this.#known = { options, at: performance.now() };
    return options;
  }

  async #readCredentials(): Promise<https.RequestOptions> {
    const options: https.RequestOptions = {};
    try {
      await this.#config.applyToHTTPSOptions(options);
    } catch (error) {
      throw new KubeError(0, 'BadCredentials', `Cannot use the kubeconfig's credentials: ${messageOf(error)}`);
    }

    // The kubeconfig makes a new agent each time, set up for its TLS and proxy. Keep one until the TLS material changes.
    const tlsMaterial = [options.ca, options.cert].flat().join('\n');
    if (this.#pool?.tlsMaterial !== tlsMaterial) {
      if (this.#pool) this.#pool.agent.maxFreeSockets = 0;
      this.#dropIdleSockets();
      const agent = Object.assign(options.agent as http.Agent, { keepAlive: true, maxFreeSockets: MAX_IDLE_SOCKETS });
      // It serves one server. Its own name for that would be the certificates' whole text, built for each request.
      Object.assign(agent, { getName: () => 'api-server' });
      this.#pool = { agent, tlsMaterial };
    }
    return { ...options, agent: this.#pool.agent };
  }

  #dropIdleSockets(): void {
    for (const socket of Object.values(this.#pool?.agent.freeSockets ?? {}).flat()) socket?.destroy();
  }
}

function read(response: http.IncomingMessage, exchange: Exchange, onText: (text: string) => void): Promise<void> {
  return exchange.step((resolve, reject) => {
    if (response.destroyed) return reject(unreachable(response.errored ?? 'aborted'));
    response.setEncoding('utf8');
    response.on('data', (text: string) => {
      try {
        if (!exchange.isAborted) onText(text);
      } catch (error) {
        exchange.abort(error as Error);
      }
    });
    response.on('error', (error) => reject(unreachable(error)));
    response.on('end', () => {
      // The connection may serve another request from here on, and must not be closed with this one.
      exchange.outgoing = undefined;
      resolve();
    });
  });
}

async function readText(response: http.IncomingMessage, exchange: Exchange): Promise<string> {
  let all = '';
  await read(response, exchange, (text) => (all += text));
  return all;
}

/** Gives undefined for malformed JSON. The parser's own error quotes the text, which may be part of a Secret. */
export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

function retryAfterMs(response: http.IncomingMessage): number {
  const seconds = Number(response.headers['retry-after']);
  return (seconds >= 0 ? seconds : 1) * 1000 * (1 + Math.random() / 4);
}

function aborted(): KubeError {
  return new KubeError(0, 'Aborted', 'The request to the Kubernetes API server was cancelled');
}

function unreachable(error: unknown): KubeError {
  return new KubeError(0, 'Unreachable', `The connection to the Kubernetes API server failed: ${messageOf(error)}`);
}

function messageOf(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  // A failure on each of a host's several addresses comes with a code and no message.
  return error.message || ((error as NodeJS.ErrnoException).code ?? error.name);
}
