import { hash } from 'node:crypto';
import type { AuditEvent, EventQuery } from './feed/audit-log.js';
import type { Cache } from './names/cache.js';
import type { ChangeFeed } from './feed/change-feed.js';
import { COLLECTIONS, routeOf, withKin, type Collection } from './collections.js';
import { entryOf, type Entry, type Likeness } from './names/directory.js';
import { asDoc, asText, idOf, isDoc, type Doc } from './document.js';
import { failedWith, OctopusError } from './errors.js';
import { freezesAmong } from './documents/freezes.js';
import type { Http } from './http/client.js';
import { outlineOf, type ActionOutline } from './names/outlines.js';
import type { Priority } from './http/pacer.js';
import type { Permissions } from './permissions/granted.js';
import { Saves } from './documents/saves.js';
import type { Method, Query, Request } from './http/transport.js';

/** A name that is not in a list older than this is worth another list. */
const MISS_MAX_AGE_MS = 1_000;

export type ProcessCollection = 'deploymentprocesses' | 'runbookprocesses';

export interface EventSearch extends Pick<EventQuery, 'from' | 'excludeDifference'> {
  /** Asked after each page. */
  isEnough: (found: AuditEvent[]) => boolean;
}

/** What a space, and whoever holds one, may use of its server. `OctopusServer` explains each member. */
export interface SpaceHost {
  readonly url: string;
  readonly http: Http;
  readonly permissions: Permissions;
  readonly feed?: ChangeFeed;
  readonly cacheMaxAgeMs: number;
  readonly era: object;
  aliases(formerUrl?: string): Promise<string[]>;
  installationDigest(): Promise<string>;
  findSpace(name: string | undefined, priority?: Priority): Promise<Entry | undefined>;
  space(id: string, priority?: Priority): Space;
  searchAgainLater(ids: string[]): void;
  isOwn(event: AuditEvent): boolean;
  eventsAbout(ids: string[], priority: Priority, search: EventSearch): Promise<AuditEvent[]>;
  lastOutsideChange(ids: string[], priority: Priority): Promise<AuditEvent | undefined>;
}

/** One that may stop waiting for a read, or refuse a write, by throwing. */
export interface Caller {
  read<T>(start: () => Promise<T>): Promise<T>;
  beforeWrite(): void;
}

interface RequestOptions {
  query?: Query;
  body?: unknown;
  /** Of the document that is written, where the reply has none, or another's. */
  id?: string;
}

type Remarks = Pick<Request, 'origin' | 'isKeeping' | 'isPartial'>;

const PATIENT: Caller = { read: (start) => start(), beforeWrite: () => undefined };

/** One caller's way into one space. It is cheap: all state is in the server. */
export class Space {
  /** How many writes have succeeded through this handle. */
  writes = 0;
  readonly #saves: Saves;
  #remarks?: Remarks;

  constructor(
    readonly server: SpaceHost,
    readonly id: string,
    readonly priority: Priority,
    private readonly cache: Cache,
    private readonly caller = PATIENT,
  ) {
    this.#saves = new Saves(server.http);
  }

  /** Tells it from the server's other spaces, in files that may hold no id. */
  get digest(): string {
    return hash('sha256', this.id).slice(0, 8);
  }

  /** Another space of the server, for the same caller. The empty id stands for what is outside every space. */
  sibling(id: string): Space {
    return this.server.space(id, this.priority).for(this.caller);
  }

  /** This space, for a read that must not wait for others to share its request. */
  withoutDelay(): Space {
    return this.server.space(this.id, 'urgent').for(this.caller);
  }

  /** This space, for a caller that may give up on documents. It still waits for lookups of names. */
  for(caller: Caller): Space {
    return new Space(this.server, this.id, this.priority, this.cache, caller);
  }

  /** Runs a read that others wait for too, and that must go on if this caller gives up. */
  onBehalfOfAll<T>(read: (space: Space) => Promise<T>): Promise<T> {
    return this.caller.read(() => read(this.for(PATIENT)));
  }

  /** Runs saves of which the audit log is to tell more. For a caller without status, it is the only record. */
  async remarking<T>(remarks: Remarks, save: () => Promise<T>): Promise<T> {
    const outer = this.#remarks;
    this.#remarks = { ...outer, ...remarks };
    return save().finally(() => (this.#remarks = outer));
  }

  /** The route of something in this space. */
  path(...segments: string[]): string[] {
    return ['api', this.id, ...segments];
  }

  async request(method: Method, path: string[], { id, ...options }: RequestOptions = {}): Promise<unknown> {
    const request = { method, path, ...options, ...this.#remarks };
    const send = () => this.#saves.request(request, this.priority);
    if (method === 'GET') return this.caller.read(send);
    this.caller.beforeWrite();
    const expectEvent = (reply?: unknown) =>
      this.server.feed?.expect(path, { ...asDoc(options.body), ...asDoc(reply), ...(id && { Id: id }) });
    const reply = await send().catch((error: unknown) => {
      if (failedWith(error, 'unreachable', 'transient')) expectEvent();
      throw error;
    });
    expectEvent(reply);
    this.writes++;
    return reply;
  }

  /** A document by its route; undefined when Octopus itself says that there is none. */
  async get(path: string[], query?: Query): Promise<Doc | undefined> {
    try {
      return expectDoc(await this.request('GET', path, { query }));
    } catch (error) {
      if (!failedWith(error, 'notFound')) throw error;
      // A space that is gone or hidden answers the same for everything in it.
      if (path[1] === this.id) await this.request('GET', ['api', 'spaces', this.id]);
      return undefined;
    }
  }

  async list(path: string[], query: Query = {}): Promise<Doc[]> {
    const all: Doc[] = [];
    await this.server.http.eachPage({ path, query }, this.priority, (items) => all.push(...items));
    return all;
  }

  /**
   * The server's own copy of a document: the only kind that a write may start from.
   * @param projectId Its project, if known, which can spare a lookup.
   */
  async read(collection: Collection, id: string, projectId?: string): Promise<Doc | undefined> {
    if (COLLECTIONS[collection].inProject) {
      projectId ||= asText((await this.entry(collection, id))?.ProjectId);
      if (!projectId) return undefined;
    }
    const read = () =>
      COLLECTIONS[collection].singles
        ? this.#single(collection, id)
        : this.get(this.#routeOfOne(collection, id, projectId));
    return this.cache.read(collection, this.id, id, read, { provesAbsence: true });
  }

  /** A read for a document that many resources copy from at once. The result is shared, so it must not be changed. */
  readShared(collection: Collection, id: string): Promise<Doc | undefined> {
    if (this.server.feed?.state !== 'following') return this.read(collection, id);
    return this.onBehalfOfAll((space) => this.cache.sharedReads.read(id, () => space.read(collection, id)));
  }

  /** A cheaper read that shares a request with others. Lists can differ from single reads, so it is only for comparing. */
  async peek(collection: Collection, id: string, projectId?: string): Promise<Doc | undefined> {
    return (await this.#inBatch(collection, id)) ?? this.read(collection, id, projectId);
  }

  /**
   * A project's entry. Unlike `entry`, it does not list ten thousand projects to give one.
   * @param afresh Nothing that is cached will do.
   */
  async project(id: string, afresh = false): Promise<Entry | undefined> {
    const known = !afresh && this.cache.of('projects', this.id).directory.recent(id, this.server.cacheMaxAgeMs);
    if (known) return known;
    const doc = await this.peek('projects', id);
    return doc && entryOf(doc);
  }

  create(collection: Collection, doc: Doc, path = routeOf(collection, this.id)): Promise<Doc> {
    return this.#save(collection, 'POST', path, doc);
  }

  update(collection: Collection, doc: Doc, path?: string[]): Promise<Doc> {
    return this.#save(collection, 'PUT', path ?? this.#routeOfOne(collection, idOf(doc), asText(doc.ProjectId)), doc);
  }

  /** Already gone counts as done. */
  async delete(collection: Collection, id: string, path = [...routeOf(collection, this.id), id]): Promise<void> {
    try {
      await this.request('DELETE', path);
    } catch (error) {
      if (!failedWith(error, 'notFound')) throw error;
    }
    this.cache.note(collection, this.id, id, undefined);
  }

  /**
   * Everything in a collection, by name. Teams and other objects outside spaces are those that this space sees.
   * @param like Only those that have this name, in any case, or this owner. To hear when one comes, call `follow`.
   */
  async entries(collection: Collection, maxAgeMs = this.server.cacheMaxAgeMs, like?: Likeness): Promise<Entry[]> {
    const { directory } = this.cache.of(collection, this.id);
    if (!like) directory.follow();
    const entries = await directory.entries(this.priority, maxAgeMs);
    const all = like ? directory.like(like) : [...entries.values()];
    if (collection === 'deploymentfreezes' && this.id)
      return freezesAmong(all, await this.entries('projects', maxAgeMs));
    return collection === 'teams' ? all.filter((team) => !team.SpaceId || team.SpaceId === this.id) : all;
  }

  /**
   * A project's entries in a collection. While the change feed keeps the list current, it is not read again.
   * @param isNew The project was just made and has none, so only a first list is needed, to hear of those that come.
   */
  async partsOf(projectId: string, collection: Collection, isNew = false): Promise<Entry[]> {
    const { directory } = this.cache.of(collection, this.id);
    if (isNew && directory.inUse) return [];
    await directory.entries(
      this.priority,
      this.server.feed?.state === 'following' ? Infinity : this.server.cacheMaxAgeMs,
    );
    return directory.ofProject(projectId);
  }

  async entry(collection: Collection, id: string): Promise<Entry | undefined> {
    if (collection === 'deploymentfreezes') return this.search(collection, (all) => all.find(({ Id }) => Id === id));
    this.follow(collection);
    const known = this.cache.of(collection, this.id).directory.listed(this.server.cacheMaxAgeMs)?.get(id);
    return (
      known ??
      this.#look(collection, async (each, maxAgeMs) =>
        (await this.cache.of(each, this.id).directory.entries(this.priority, maxAgeMs)).get(id),
      )
    );
  }

  /** Searches the cached entries, and fresh ones before it gives up. */
  search<T>(collection: Collection, pick: (entries: Entry[]) => T | undefined): Promise<T | undefined> {
    return this.#look(collection, async (each, maxAgeMs) => pick(await this.entries(each, maxAgeMs)));
  }

  /** Has others' changes to a listed collection announced as they come. */
  follow(collection: Collection): void {
    this.cache.of(collection, this.id).directory.follow();
  }

  /** Tells of a write that no entry shows. The change feed passes over our own. */
  announce(topic: string): void {
    this.cache.announce(topic);
  }

  /** Makes the next lookup list the collection again. */
  invalidate(collection: Collection): void {
    this.cache.of(collection, this.id).directory.invalidate();
  }

  /** Searches the actions of a process in the same way. */
  async searchActions<T>(
    collection: ProcessCollection,
    processId: string,
    pick: (actions: ActionOutline[]) => T | undefined,
  ): Promise<T | undefined> {
    const { outlines } = this.cache;
    const known = outlines.get(processId, this.server.cacheMaxAgeMs);
    const found = known && pick(known);
    const isKnown = found !== undefined || outlines.get(processId, MISS_MAX_AGE_MS);
    return isKnown ? found : pick(outlineOf(await this.peek(collection, processId)));
  }

  /** Undefined when no list gives it, which proves nothing. */
  async #inBatch(collection: Collection, id: string): Promise<Doc | undefined> {
    const { batcher } = this.cache.of(collection, this.id);
    if (!batcher) return undefined;
    const read = () => this.caller.read(() => batcher.read(id, this.priority));
    return this.cache.read(collection, this.id, id, read, { provesAbsence: false }).catch((error: unknown) => {
      // One broken document can fail a whole list.
      if (failedWith(error, 'notFound', 'rejected', 'transient', 'forbidden')) return undefined;
      throw error;
    });
  }

  /** A write takes the same route as the read before it, which is how `Saves` pairs them. */
  #routeOfOne(collection: Collection, id: string, projectId?: string): string[] {
    const { inProject } = COLLECTIONS[collection];
    return inProject && projectId
      ? this.path('projects', projectId, inProject, id)
      : [...routeOf(collection, this.id), id];
  }

  async #look<T>(collection: Collection, find: (each: Collection, maxAgeMs: number) => Promise<T | undefined>) {
    for (const maxAgeMs of [this.server.cacheMaxAgeMs, MISS_MAX_AGE_MS]) {
      for (const each of withKin(collection)) {
        const found = await find(each, maxAgeMs);
        if (found != null) return found;
      }
    }
    return undefined;
  }

  async #single(collection: Collection, id: string): Promise<Doc | undefined> {
    const [entry, parameter] = [await this.entry(collection, id), COLLECTIONS[collection].singles!.parameter];
    const doc = entry && (await this.get(routeOf(collection, this.id), { [parameter]: entry.Name }));
    return entry && idOf(doc) === id ? { ...doc, Name: entry.Name } : undefined;
  }

  async #save(collection: Collection, method: Method, path: string[], doc: Doc): Promise<Doc> {
    try {
      const reply = asDoc(await this.request(method, path, { body: doc }));
      const id = idOf(reply) || idOf(doc);
      // A few routes answer with nothing, or with the id alone.
      const whole = Object.keys(reply).some((key) => key !== 'Id' && key !== 'Links');
      const saved = whole || !id ? reply : await this.read(collection, id, asText(doc.ProjectId));
      if (!idOf(saved)) throw new OctopusError('transient', 'Octopus answered a write without the document');
      this.cache.note(collection, this.id, id, saved);
      return expectDoc(saved);
    } catch (error) {
      // There is no idempotency key: a create that failed may have landed, so look before trying again.
      if (method === 'POST') this.invalidate(collection);
      throw error;
    } finally {
      if (method === 'PUT') this.cache.written(idOf(doc));
    }
  }
}

function expectDoc(reply: unknown): Doc {
  if (!isDoc(reply)) throw new OctopusError('transient', 'Octopus answered without the document');
  return reply;
}
