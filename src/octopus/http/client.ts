import type { ServerInformation } from '@octopusdeploy/api-client/dist/serverInformation.js';
import { Breaker } from './breaker.js';
import type { Credentials, IdentityToken } from './credentials.js';
import { asDoc, asDocs, asText, idOf, type Doc } from '../document.js';
import { failedWith, OctopusError, type Failure } from '../errors.js';
import type { RequestFilter } from './request-filter.js';
import type { Overlay } from '../overlay.js';
import { Pacer, type Priority } from './pacer.js';
import { errorOf } from './replies.js';
import { Transport, type Reply, type Request, type TransportOptions } from './transport.js';

const PAGE_SIZE = 250;
export const MAX_LIST_ITEMS = 100_000;
const MAX_ATTEMPTS = 6;
/** How long to ask in a narrower way, after the usual one was refused. */
const NARROWED_MS = 600_000;

export interface HttpOptions extends TransportOptions {
  credentials: Credentials;
  filter?: RequestFilter;
  overlay?: Overlay;
  /** Runs just before a write is sent, and throws to stop it. */
  beforeWrite?: () => void;
  onReply?: (method: string, status: number | undefined, seconds: number) => void;
}

/** A write was not sent, because the server asked for a pause after its body was read. */
export class Outwaited extends Error {}

export interface ServerInfo extends ServerInformation {
  user: string;
  userId: string;
  /** How far its clock is ahead of ours. */
  clockAheadMs: number;
}

/** A few lists are bare, or have names of their own for their items and their count. */
function pageOf(reply: unknown): Doc {
  if (Array.isArray(reply)) return { Items: reply };
  const { Items, DeploymentFreezes, OidcIdentities, TotalResults, Count } = asDoc(reply);
  return { Items: Items ?? DeploymentFreezes ?? OidcIdentities, TotalResults: TotalResults ?? Count };
}

/** Authenticated, paced requests to one Octopus Server. */
export class Http {
  readonly #transport: Transport;
  readonly #pacer = new Pacer();
  readonly #breaker: Breaker;
  readonly #options: HttpOptions;
  #info?: ServerInfo;
  #clockAheadMs = 0;
  readonly #narrowedUntil = new Map<string, number>();
  #greeting?: Promise<ServerInfo>;

  constructor(options: HttpOptions, onOutageChange: () => void) {
    this.#options = options;
    this.#transport = new Transport(options);
    this.#breaker = new Breaker(() => {
      // What comes back at this address may be another server, or a restored one.
      if (this.#breaker.outage) this.#info = undefined;
      onOutageChange();
    });
  }

  get url(): string {
    return this.#transport.url;
  }

  /** Undefined with an API key. */
  get identityToken(): IdentityToken | undefined {
    return this.#options.credentials.identityToken?.();
  }

  get outage(): OctopusError | undefined {
    return this.#breaker.outage;
  }

  /** Proves that the peer is Octopus. No other request is made before this has passed. */
  async info(options: { refresh?: boolean } = {}): Promise<ServerInfo> {
    if (this.#info && !options.refresh) return this.#info;
    return (this.#greeting ??= this.#greet().finally(() => (this.#greeting = undefined)));
  }

  /** The time by the server's clock as its latest reply showed it, to about a second. */
  async now(): Promise<number> {
    await this.info();
    return Date.now() + this.#clockAheadMs;
  }

  /** @param mayBeSlow It can time out on a healthy server, so its failure is no sign of an outage. */
  async request(request: Request, priority: Priority, { mayBeSlow = false } = {}): Promise<unknown> {
    await this.info();
    const toServer = (sent: Request) =>
      mayBeSlow && !this.outage
        ? this.#send(sent, priority, true)
        : this.#breaker.run(() => this.#send(sent, priority, true));
    const send = (sent: Request) => this.#options.overlay?.answer(sent, toServer) ?? toServer(sent);
    if (request.query?.includeSystem !== true) return send(request);
    // A user who may view something only in spaces may be refused what is outside them, or simply not be shown it.
    const inSpaces = { ...request, query: { ...request.query, includeSystem: false } };
    return this.orNarrower(
      request.path.join('/'),
      'forbidden',
      () => send(request),
      () => send(inSpaces),
    );
  }

  /** Asks in the usual way, and after that kind of refusal in a narrower one. If that works, it goes first for a while. */
  async orNarrower<T>(key: string, refusal: Failure, usual: () => Promise<T>, narrower: () => Promise<T>): Promise<T> {
    if (performance.now() < (this.#narrowedUntil.get(key) ?? 0)) return narrower();
    try {
      return await usual();
    } catch (error) {
      if (!failedWith(error, refusal)) throw error;
    }
    const answer = await narrower();
    this.#narrowedUntil.set(key, performance.now() + NARROWED_MS);
    return answer;
  }

  /** Hands over each page of a list. Servers cap `take` and omit links, so this counts for itself. */
  async eachPage(
    { path, query, mayBeOff }: Omit<Request, 'method'>,
    priority: Priority,
    visit: (items: Doc[]) => void,
  ): Promise<void> {
    const seen = new Set<string>();
    for (let skip = 0; ;) {
      const paging = path.at(-1) === 'all' ? {} : { skip, take: PAGE_SIZE };
      const reply = await this.request({ method: 'GET', path, query: { ...query, ...paging }, mayBeOff }, priority);
      const page = pageOf(reply);
      if (!Array.isArray(page.Items)) throw new OctopusError('transient', `Octopus gave no list for ${path.at(-1)}`);
      const items = asDocs(page.Items).filter((item) => !seen.has(idOf(item)));
      for (const item of items) seen.add(idOf(item));
      visit(items);
      skip += page.Items.length;
      if (items.length === 0 || skip >= Number(page.TotalResults ?? 0)) return;
      if (skip >= MAX_LIST_ITEMS) {
        throw new OctopusError('rejected', `The list of ${path.at(-1)} is over the limit of ${MAX_LIST_ITEMS} items`);
      }
    }
  }

  close(): void {
    this.#pacer.close();
    this.#transport.close();
  }

  /** Undoes `close`. No pass that began before may still be under way: it would write by what it read then. */
  reopen(): void {
    this.#pacer.reopen();
  }

  async #greet(): Promise<ServerInfo> {
    return this.#breaker.run(async () => {
      const root = asDoc(await this.#send({ method: 'GET', path: ['api'] }, 'feed', false));
      if (root.Application !== 'Octopus Deploy') {
        throw new OctopusError(
          'unreachable',
          `The answer from ${this.url} is not from Octopus. Check the URL and its sub-path`,
        );
      }
      // Some servers show their root to anyone, so it says nothing of the key.
      const user = asDoc(await this.#send({ method: 'GET', path: ['api', 'users', 'me'] }, 'feed', true));
      return (this.#info = {
        version: asText(root.Version).slice(0, 100),
        installationId: asText(root.InstallationId),
        user: asText(user.Username).slice(0, 200),
        userId: idOf(user),
        clockAheadMs: this.#clockAheadMs,
      });
    });
  }

  async #send(request: Request, priority: Priority, isOctopus: boolean): Promise<unknown> {
    for (let attempt = 1; ; attempt++) {
      const reply = await this.#sendOnce(request, priority);
      if (request.mayBeOff && reply.status === 404)
        throw new OctopusError('notFound', 'This server lacks that feature');
      const error = errorOf(reply, this.url, isOctopus);
      if (!error) {
        this.#clockAheadMs = Date.parse(asText(reply.headers.date)) - Date.now() || 0;
        return reply.json;
      }
      // Both refusals mean that nothing was done, so even a POST may go again.
      const again =
        (reply.status === 429 && attempt < MAX_ATTEMPTS) ||
        (failedWith(error, 'unauthorized') && attempt === 1 && this.#options.credentials.discard());
      if (!again) throw error;
    }
  }

  async #sendOnce(request: Request, priority: Priority): Promise<Reply> {
    await this.#pacer.acquire(priority);
    let reply: Reply | undefined;
    let started: number | undefined;
    try {
      const headers = await this.#options.credentials.headers(this.#transport);
      if (request.readAt !== undefined && request.readAt < this.#pacer.pausedUntil) throw new Outwaited();
      if (request.method !== 'GET') this.#options.beforeWrite?.();
      this.#options.filter?.admit(request);
      started = performance.now();
      reply = await this.#transport.send(request, headers);
      this.#options.filter?.saw?.(request, reply);
      return reply;
    } finally {
      this.#pacer.release(reply);
      if (started) this.#options.onReply?.(request.method, reply?.status, (performance.now() - started) / 1000);
    }
  }
}
