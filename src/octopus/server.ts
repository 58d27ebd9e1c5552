import { hash, randomBytes } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import {
  CLIENT_NAME,
  DAY_MS,
  isAboutAChild,
  readEvents,
  restAfterFailure,
  type AuditEvent,
  type EventQuery,
} from './feed/audit-log.js';
import { Cache } from './names/cache.js';
import { ChangeFeed } from './feed/change-feed.js';
import { collectionOf, prefixOf } from './collections.js';
import type { Entry } from './names/directory.js';
import { failedWith, OctopusError } from './errors.js';
import { Http, type HttpOptions } from './http/client.js';
import type { Priority } from './http/pacer.js';
import { Permissions } from './permissions/granted.js';
import { Reminders } from './feed/reminders.js';
import { Space, type EventSearch, type SpaceHost } from './space.js';
import { topics } from './feed/topics.js';
import { longRead } from './http/long-reads.js';

/** How long names are trusted, when the change feed corrects them and when nothing does. */
const FOLLOWED_MAX_AGE_MS = 600_000;
const UNFOLLOWED_MAX_AGE_MS = 30_000;
const AUTHOR_LOOK_BACK_MS = 7 * DAY_MS;
/** How many events about one object a search for a save reads at most. */
const MAX_SEARCHED = 1_000;

/** Every pass asks which server it is on. */
const digests = new LRUCache<string, { hex: string; base64url: string }>({
  max: 1_000,
  memoMethod: (text) => ({
    hex: hash('sha256', text).slice(0, 12),
    base64url: hash('sha256', text, 'base64url').slice(0, 12),
  }),
});

export interface ServerOptions extends Omit<HttpOptions, 'userAgent'> {
  /** Tells our writes from others' in the audit log, since people may share our user. */
  installation: string;
  onTopic?: (topic: string) => void;
}

/** One Octopus Server under one set of credentials. */
export class OctopusServer implements SpaceHost {
  readonly http: Http;
  readonly permissions: Permissions;
  feed?: ChangeFeed;
  /** What does not change unless the server loses its past may be cached under this object, which is then replaced. */
  era = {};
  readonly #cache: Cache;
  readonly #announce: (topic: string) => void;
  readonly #reminders = new Reminders((id) => this.#announce(topics.doc(id)));
  readonly #installationTag: string;
  readonly #userAgent: string;
  #resting?: { error: OctopusError; until: number };

  constructor(options: ServerOptions) {
    this.#announce = options.onTopic ?? (() => undefined);
    this.#installationTag = `installation ${hash('sha256', options.installation).slice(0, 12)}`;
    this.#userAgent = `${CLIENT_NAME} (${this.#installationTag}; client ${randomBytes(4).toString('hex')})`;
    this.http = new Http({ ...options, userAgent: this.#userAgent }, () => this.#announce(topics.health));
    this.permissions = new Permissions(this.http);
    this.#cache = new Cache(this.http, this.#announce);
  }

  get url(): string {
    return this.http.url;
  }

  get cacheMaxAgeMs(): number {
    return this.feed?.state === 'following' ? FOLLOWED_MAX_AGE_MS : UNFOLLOWED_MAX_AGE_MS;
  }

  /**
   * What status may call this server: `installationDigest`, or the digest of an address that the first releases wrote.
   * @param formerUrl Its address when that status was written, if that is known.
   */
  async aliases(formerUrl = this.url): Promise<string[]> {
    const { installationId } = await this.http.info();
    const withAddress = (url: string) => digests.memo(`${url} ${installationId}`).base64url;
    return [await this.installationDigest(), ...[...new Set([this.url, formerUrl])].map(withAddress)];
  }

  /** Tells this server from others, under any address. Ids hold only for it. */
  async installationDigest(): Promise<string> {
    const { installationId } = await this.http.info();
    return digests.memo(installationId || this.url).hex;
  }

  space(id: string, priority: Priority = 'urgent'): Space {
    return new Space(this, id, priority, this.#cache);
  }

  /** A space by name, slug or id; without one, the server's default space. */
  findSpace(name: string | undefined, priority: Priority = 'urgent'): Promise<Entry | undefined> {
    return this.space('', priority).search('spaces', (spaces) =>
      name === undefined
        ? spaces.find((space) => space.IsDefault)
        : (spaces.find((space) => space.Name === name) ??
          spaces.find((space) => space.Slug === name || space.Id === name)),
    );
  }

  /** Starts announcing others' changes as topics. */
  follow(intervalMs: number): void {
    this.feed ??= new ChangeFeed({
      intervalMs,
      read: (query) => readEvents(this.http, query, 'feed'),
      longRead: (read) => longRead(this.url, read),
      now: () => this.http.now(),
      isUp: () => this.http.info({ refresh: true }).then(Boolean, () => false),
      onEvents: (events) => this.#absorb(events),
      onUnlogged: (ids) => this.#lookAgain(ids.map((id) => [id])),
      onGap: () => {
        this.era = {};
        this.#cache.invalidate();
        this.#announce(topics.everything);
      },
      onState: () => this.#announce(topics.health),
    });
  }

  /** Whether this installation made the change. */
  isOwn(event: AuditEvent): boolean {
    return event.userAgent.includes(this.#installationTag);
  }

  /** The changes that name any of these documents, newest first. Throws if the log cannot be read. */
  async eventsAbout(ids: string[], priority: Priority, { isEnough, ...query }: EventSearch): Promise<AuditEvent[]> {
    if (this.feed?.state === 'denied') throw new OctopusError('forbidden', 'Missing permission: EventView');
    if (this.#resting && performance.now() < this.#resting.until) throw this.#resting.error;
    const found: AuditEvent[] = [];
    for (let skip = 0; ;) {
      const take = skip === 0 ? 30 : 500;
      const { events, total } = await this.#search({ ...query, regardingAny: ids, skip, take }, priority);
      found.push(...events.filter((event) => !event.isHealthCheck));
      skip += events.length;
      if (isEnough(found) || events.length === 0 || skip >= Math.min(total, MAX_SEARCHED)) return found;
    }
  }

  /** The latest change of the past week to any of these documents that this installation did not make. */
  async lastOutsideChange(ids: string[], priority: Priority): Promise<AuditEvent | undefined> {
    const from = (await this.http.now()) - AUTHOR_LOOK_BACK_MS;
    const events = await this.eventsAbout(ids, priority, { from, isEnough: () => true });
    const outside = events.filter((event) => !this.isOwn(event));
    return outside.find((event) => !isAboutAChild(event, ids)) ?? outside[0];
  }

  /** Announces these documents once a failed search of the audit log is worth another try. */
  searchAgainLater(ids: string[]): void {
    this.#reminders.add(ids, this.#resting?.until);
  }

  /** Cuts every request short and refuses new ones, but keeps all that it knows. */
  suspend(): void {
    this.feed?.pause();
    this.http.close();
  }

  /** Catches up with the audit log. It must not follow `close`. */
  resume(): void {
    this.http.reopen();
    this.feed?.resume();
  }

  close(): void {
    this.#reminders.clear();
    this.feed?.stop();
    this.http.close();
  }

  async #search(query: EventQuery, priority: Priority) {
    const began = performance.now();
    return readEvents(this.http, query, priority).catch((error: unknown) => {
      // Otherwise every object in turn would wait out the same time-out.
      if (failedWith(error, 'unreachable', 'transient'))
        this.#resting = { error, until: performance.now() + restAfterFailure(began) };
      throw error;
    });
  }

  #absorb(events: AuditEvent[]): Promise<void> {
    const outside = events.filter((event) => !event.isHealthCheck && !event.userAgent.startsWith(this.#userAgent));
    return this.#lookAgain(outside.map(({ related }) => related));
  }

  /** @param changes The ids that each one names. */
  async #lookAgain(changes: string[][]): Promise<void> {
    const ids = new Set<string>();
    const orphans = new Set<string>();
    for (const related of changes) {
      // Deployment settings are a part of their project, whichever of the two an event names.
      const named = related.map((id) => id.replace(/^deploymentsettings-/i, ''));
      for (const id of named) ids.add(id);
      const hasOwner = named.some((id) => (collectionOf(id) ?? 'spaces') !== 'spaces');
      if (!hasOwner) for (const id of named) orphans.add(prefixOf(id));
    }
    await this.#cache.refresh([...ids]);
    for (const id of ids) this.#announce(topics.doc(id));
    for (const prefix of orphans) this.#announce(topics.orphan(prefix));
  }
}
