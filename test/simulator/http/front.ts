/** Everything between the socket and the API: the log, latency, faults, credentials, the rate limit and maintenance. */
import type { IncomingMessage, ServerResponse } from 'node:http';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { ApiError, failure, invalid } from '../core/errors.js';
import type { Doc } from '../core/types.js';
import { plain } from '../core/values.js';
import type { World } from '../core/world.js';
import { callAs, dispatch, serialise, type Reply } from './api.js';
import { authenticate, discovery, exchangeToken, unauthorized } from './auth.js';
import { faultReply, Faults, type LoggedRequest } from './faults.js';
import type { RateLimiter } from './rate-limit.js';

const NOT_FOUND_PAGE: Reply = {
  status: 404,
  headers: { 'Content-Type': 'text/html' },
  body: '<html><body><h1>Not Found</h1></body></html>',
};
const ANONYMOUS = { Id: 'users-anonymous' };

export type RequestHead = Pick<IncomingMessage, 'method' | 'url' | 'headers'> & { socket?: object };

function parseJson(raw: string): unknown {
  try {
    return raw ? JSON.parse(raw) : undefined;
  } catch {
    throw invalid('The request body is not valid JSON.');
  }
}

function replyTo(error: unknown): Reply {
  if (error instanceof ApiError) return { status: error.status, body: error.body, headers: error.headers };
  return {
    status: 500,
    body: { ErrorMessage: `The simulator failed: ${error}`, FullException: (error as Error).stack },
  };
}

function attempt(answer: () => Reply): Reply {
  try {
    return answer();
  } catch (error) {
    return replyTo(error);
  }
}

export class Front {
  readonly requests: LoggedRequest[] = [];
  readonly faults = new Faults();
  latencyMs = 0;
  logBodies = false;
  limiter: RateLimiter | undefined;
  /** Answers `/_simulator/{name}`. */
  control: (name: string, body: unknown) => unknown = () => undefined;

  constructor(private readonly world: World) {}

  async handle(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const answer = await this.respond(request, text(request));
    if (answer === 'hang') return;
    if (answer === 'drop') return void response.destroy();
    response.writeHead(answer.status, answer.headers).end(answer.body);
  }

  /** What goes on the wire in answer to a request. */
  async respond(request: RequestHead, sent: string | Promise<string>) {
    const reply = await this.#receive(request, sent).catch(replyTo);
    if (reply === 'hang' || reply === 'drop') return reply;
    const isHtml = reply.headers?.['Content-Type'] === 'text/html';
    const body = isHtml ? String(reply.body) : serialise(this.world, reply.body);
    const headers = {
      ...(body && { 'Content-Type': 'application/json; charset=UTF-8' }),
      'Content-Length': Buffer.byteLength(body),
      Date: new Date(this.world.now()).toUTCString(),
      ...reply.headers,
    };
    return { status: reply.status, headers, body };
  }

  async #receive(request: RequestHead, sent: string | Promise<string>): Promise<Reply | 'hang' | 'drop'> {
    const { basePath, quirks } = this.world;
    const [, fullPath, query = ''] = /^([^?]*)(?:\?(.*))?$/s.exec(request.url!)!;
    const raw = await sent;
    const underBase = `${fullPath}/`.toLowerCase().startsWith(`${basePath}/`.toLowerCase());
    const path = underBase ? fullPath.slice(basePath.length) : fullPath;
    if (path.startsWith('/_simulator/'))
      return { status: 200, body: (await this.control(path.split('/')[2], parseJson(raw))) ?? null };

    const user = authenticate(this.world, request.headers);
    const userAgent = request.headers['user-agent'] ?? '';
    const entry: LoggedRequest = {
      method: request.method!,
      path,
      query,
      status: 0,
      user: user?.Username,
      userAgent,
      time: Date.now(),
    };
    if (this.logBodies) entry.body = attempt(() => ({ status: 0, body: parseJson(raw) })).body;
    this.requests.push(entry);

    const fault = this.faults.draw(entry);
    if (fault) entry.fault = fault.id;
    if (fault?.hang) return 'hang';
    const delay = this.latencyMs + (fault?.delayMs ?? 0);
    if (delay > 0) await sleep(delay);
    await fault?.before?.(entry);

    const carryOut = () => (underBase ? attempt(() => this.#answer(request, entry, user, raw)) : NOT_FOUND_PAGE);
    const substitute = fault && faultReply(fault, path, quirks.staleStatus);
    if (substitute && fault.afterWrite) carryOut();
    const reply = substitute ?? carryOut();
    if (fault?.dropReply) return 'drop';
    entry.status = reply.status;
    if (this.logBodies) entry.reply = plain(reply.body);
    return reply;
  }

  #answer(request: RequestHead, entry: LoggedRequest, user: Doc | undefined, raw: string): Reply {
    const { world } = this;
    const path = entry.path.toLowerCase().replace(/\/$/, '');
    if (/^(\/api)?\/\.well-known\/openid-configuration$/.test(path)) {
      const scheme = request.socket && 'encrypted' in request.socket ? 'https' : 'http';
      return { status: 200, body: discovery(`${scheme}://${request.headers.host}${world.basePath}`) };
    }
    if (/^(\/api)?\/token\/v1$/.test(path) && entry.method === 'POST')
      return { status: 200, body: exchangeToken(world, parseJson(raw)) };
    if (!/^\/api(\/|$)/.test(path)) return NOT_FOUND_PAGE;
    if (!user && (path !== '/api' || world.quirks.rootNeedsKey)) throw unauthorized();

    const { headers = {}, retryAfter } = (user && this.limiter?.take(user.Id)) ?? {};
    if (retryAfter !== undefined) {
      if (world.quirks.sendsRetryAfter) headers['Retry-After'] = String(retryAfter);
      return { status: 429, headers, body: { ErrorMessage: 'Rate limit exceeded. Please try again later.' } };
    }
    const reply = attempt(() => {
      this.#checkMaintenance(entry.method, path, user);
      const caller = { ...callAs(world, user ?? ANONYMOUS), userAgent: entry.userAgent };
      return dispatch(caller, entry.method, entry.path, entry.query, parseJson(raw));
    });
    return { ...reply, headers };
  }

  #checkMaintenance(method: string, path: string, user: Doc | undefined): void {
    const { maintenance, quirks, store } = this.world;
    if (!maintenance || store.find('Team', 'teams-administrators')!.MemberUserIds.includes(user?.Id)) return;
    if (method === 'GET' && (!quirks.maintenanceRefusesReads || /^\/api(\/maintenanceconfiguration)?$/.test(path)))
      return;
    throw failure(503, 'The Octopus Server is currently in maintenance mode. Only administrators can use it.');
  }
}
