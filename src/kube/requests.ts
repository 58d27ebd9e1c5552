import { once } from 'node:events';
import http from 'node:http';
import https from 'node:https';
import { setTimeout as sleep } from 'node:timers/promises';
import type { KubeConfig } from '@kubernetes/client-node/dist/config.js';
import { parseJson } from './json.js';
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
  /** The limit for the whole request, retries included. */
  timeoutMs: number;
  signal?: AbortSignal;
}

const MAX_ATTEMPTS = 4;
const MAX_IDLE_SOCKETS = 64;
const CREDENTIALS_KEPT_MS = 250;

/**
 * Sends requests to one API server. The kubeconfig gives their credentials, TLS and proxy. This adds what the library's
 * own requests lack: kept-alive sockets, time limits, and retries.
 */
export class Requests {
  readonly #server: string;
  readonly #underWay = new Set<() => void>();
  #pool?: { agent: http.Agent; tlsMaterial: string };
  #credentials?: { options: https.RequestOptions; at: number };
  #isClosed = false;

  constructor(private readonly config: KubeConfig & { forgetCredentials?(): void }) {
    const cluster = config.getCurrentCluster();
    if (!cluster) throw new Error('The kubeconfig selects no cluster. Choose one with "kubectl config use-context".');
    this.#server = cluster.server.replace(/\/$/, '');
  }

  /**
   * Sends the request, and hands on the text of a 2xx reply piece by piece. A failed request throws a `KubeError`.
   * @param silenceMs For a reply that goes on: the time limit from each piece to the next.
   */
  async send(request: Request, onText: (text: string) => void, silenceMs?: number): Promise<void> {
    const abort = new AbortController();
    const cancel = () =>
      abort.abort(new KubeError(0, 'Aborted', 'The request to the Kubernetes API server was cancelled'));
    const limit = (ms: number) =>
      setTimeout(() => {
        // If this socket has gone dead, so have its idle neighbours, most likely.
        this.#dropIdleSockets();
        abort.abort(new KubeError(0, 'Timeout', `The Kubernetes API server did not answer within ${ms} ms`));
      }, ms);
    let timer = limit(request.timeoutMs);
    this.#underWay.add(cancel);
    request.signal?.addEventListener('abort', cancel);
    if (this.#isClosed || request.signal?.aborted) cancel();
    try {
      const response = await this.#respond(request, abort.signal);
      if (silenceMs) timer = (clearTimeout(timer), limit(silenceMs));
      for await (const text of piecesOf(response)) {
        abort.signal.throwIfAborted();
        if (silenceMs) timer.refresh();
        onText(text);
      }
    } catch (error) {
      throw abort.signal.aborted ? abort.signal.reason : error;
    } finally {
      clearTimeout(timer);
      request.signal?.removeEventListener('abort', cancel);
      this.#underWay.delete(cancel);
    }
  }

  /** Aborts what is under way, closes every socket and refuses further requests. */
  close(): void {
    this.#isClosed = true;
    for (const cancel of this.#underWay) cancel();
    this.#pool?.agent.destroy();
  }

  async #respond(request: Request, signal: AbortSignal): Promise<http.IncomingMessage> {
    for (let attempt = 1; ; attempt++) {
      const mayRetry = attempt < MAX_ATTEMPTS;
      const outgoing = await this.#open(request, signal);
      let response: http.IncomingMessage;
      try {
        [response] = (await once(outgoing, 'response', { signal })) as [http.IncomingMessage];
      } catch (error) {
        // The server may close a kept-alive socket just as we send on it.
        const isStale = outgoing.reusedSocket && /ECONNRESET|EPIPE/.test((error as NodeJS.ErrnoException).code ?? '');
        if (isStale) this.#dropIdleSockets();
        if (isStale && request.idempotent && mayRetry) continue;
        throw unreachable(error);
      }

      const status = response.statusCode ?? 0;
      if (status >= 200 && status < 300) return response;
      if (status === 401) this.config.forgetCredentials?.();
      let text = '';
      for await (const piece of piecesOf(response)) text += piece;
      const delayMs = retryAfterMs(response);
      // A throttled request was not carried out, so it is safe to repeat whatever its method.
      if (status !== 429 || !mayRetry || delayMs >= request.timeoutMs)
        throw KubeError.fromStatus(parseJson(text), status);
      await sleep(delayMs, undefined, { signal });
    }
  }

  async #open({ method, path, body, accept, contentType }: Request, signal: AbortSignal): Promise<http.ClientRequest> {
    signal.throwIfAborted();
    if (!this.#credentials || performance.now() - this.#credentials.at >= CREDENTIALS_KEPT_MS) {
      // A credential plug-in that hangs must not outlast the request's time limit.
      await Promise.race([this.#readCredentials(), once(signal, 'abort')]);
      signal.throwIfAborted();
    }
    const { headers, auth, agent } = this.#credentials!.options;
    const json = body === undefined ? undefined : JSON.stringify(body);
    const client = this.#server.startsWith('http:') ? http : https;
    const outgoing = client.request(this.#server + path, { method, headers, auth, agent, signal });
    outgoing.setHeader('Accept', accept ?? 'application/json').setHeader('User-Agent', 'octopus-operator');
    if (json) outgoing.setHeader('Content-Type', contentType ?? 'application/json');
    if (json) outgoing.setHeader('Content-Length', Buffer.byteLength(json));
    // Once the reply has begun, an error shows in reading it.
    return outgoing.on('error', () => {}).end(json);
  }

  /** Tokens and certificates rotate, so the kubeconfig is asked again and again. */
  async #readCredentials(): Promise<void> {
    const options: https.RequestOptions = {};
    await this.config.applyToHTTPSOptions(options).catch((error: unknown) => {
      throw new KubeError(0, 'BadCredentials', `Cannot use the kubeconfig's credentials: ${messageOf(error)}`);
    });

    // The kubeconfig makes a new agent each time, set up for its TLS and proxy. Keep one until the TLS material changes.
    const tlsMaterial = [options.ca, options.cert].flat().join('\n');
    if (this.#pool?.tlsMaterial !== tlsMaterial) {
      if (this.#pool) this.#pool.agent.maxFreeSockets = 0;
      this.#dropIdleSockets();
      // It serves one server, so one name will do for its sockets. Its own would be the certificates' whole text.
      const pooling = { keepAlive: true, maxFreeSockets: MAX_IDLE_SOCKETS, getName: () => 'api-server' };
      this.#pool = { agent: Object.assign(options.agent as http.Agent, pooling), tlsMaterial };
    }
    this.#credentials = { options: { ...options, agent: this.#pool.agent }, at: performance.now() };
  }

  #dropIdleSockets(): void {
    for (const socket of Object.values(this.#pool?.agent.freeSockets ?? {}).flat()) socket?.destroy();
  }
}

async function* piecesOf(response: http.IncomingMessage): AsyncGenerator<string> {
  try {
    yield* response.setEncoding('utf8');
  } catch (error) {
    throw unreachable(error);
  }
}

function retryAfterMs(response: http.IncomingMessage): number {
  const seconds = Number(response.headers['retry-after']);
  return (seconds >= 0 ? seconds : 1) * 1000 * (1 + Math.random() / 4);
}

function unreachable(error: unknown): KubeError {
  return new KubeError(0, 'Unreachable', `The connection to the Kubernetes API server failed: ${messageOf(error)}`);
}

function messageOf(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  // A failure on each of a host's several addresses comes with a code and no message.
  return error.message || ((error as NodeJS.ErrnoException).code ?? error.name);
}
