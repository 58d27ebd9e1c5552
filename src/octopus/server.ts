import { createHash, hash, randomBytes } from 'node:crypto';
import {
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
import { Space, type ChangeSearch, type SpaceHost } from './space.js';
import { topics } from './feed/topics.js';
import { longRead } from './http/long-reads.js';

/** How long names are trusted, when the change feed corrects them and when nothing does. */
const FOLLOWED_MAX_AGE_MS = 600_000;
const UNFOLLOWED_MAX_AGE_MS = 30_000;
const AUTHOR_LOOK_BACK_MS = 7 * DAY_MS;
/** How many events about one object a search for a save reads at most. */
const MAX_SEARCHED = 1_000;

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
  readonly #cache: Cache;
  readonly #announce: (topic: string) => void;
  readonly #reminders = new Reminders((id) => this.#announce(topics.doc(id)));
  readonly #installationTag: string;
  readonly #userAgent: string;
  #resting?: { error: OctopusError; until: number };

  constructor(options: ServerOptions) {
    this.#announce = options.onTopic ?? (() => undefined);
    this.#installationTag = `installation ${createHash('sha256').update(options.installation).digest('hex').slice(0, 12)}`;
    this.#userAgent = `octopus-operator (${this.#installationTag}; client ${randomBytes(4).toString('hex')})`;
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

  /** Tells this server from another at the same address, and from the same one at another. Ids hold only for it. */
  async fingerprint(): Promise<string> {
    const { installationId } = await this.http.info();
    return hash('sha256', `${this.url} ${installationId}`, 'base64url').slice(0, 12);
  }

  /** Tells this server from others under any address, for files that people carry between addresses. */
  async installationDigest(): Promise<string> {
    const { installationId } = await this.http.info();
    return createHash('sha256')
      .update(installationId || this.url)
      .digest('hex')
      .slice(0, 12);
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
      onGap: () => {
        this.#cache.invalidate();
        this.#announce(topics.everything);
      },
      onState: () => this.#announce(topics.health),
    });
  }

  /**
   * The latest change to any of these documents that this installation did not make. Throws if the log cannot be read.
   * @param search `from` is a week ago unless given. `onlySaves` passes over changes to what a project holds.
   */
  async lastOutsideChange(
    ids: string[],
    priority: Priority,
    search: ChangeSearch = {},
  ): Promise<AuditEvent | undefined> {
    if (this.feed?.state === 'denied') throw new OctopusError('forbidden', 'Missing permission: EventView');
    if (this.#resting && performance.now() < this.#resting.until) throw this.#resting.error;
    const from = search.from ?? (await this.http.now()) - AUTHOR_LOOK_BACK_MS;
    const mustBeDirect = search.onlySaves && ids.some((id) => collectionOf(id) === 'projects');
    for (let skip = 0; ;) {
      const take = skip === 0 ? 30 : 500;
      const { events, total } = await this.#search({ from, regardingAny: ids, skip, take }, priority);
      const outside = events.filter(
        (event) => !event.isHealthCheck && !event.userAgent.includes(this.#installationTag),
      );
      const found = outside.find((event) => !isAboutAChild(event, ids)) ?? (mustBeDirect ? undefined : outside[0]);
      skip += events.length;
      // A save that replaced a secret must not hide behind newer events, such as those of a project's variables.
      if (found || !search.onlySaves || events.length === 0 || skip >= Math.min(total, MAX_SEARCHED)) return found;
    }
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

  async #absorb(events: AuditEvent[]): Promise<void> {
    const ids = new Set<string>();
    const orphans = new Set<string>();
    for (const { related } of events.filter((event) => !event.isHealthCheck && event.userAgent !== this.#userAgent)) {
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
