import { Batcher } from '../documents/batcher.js';
import { collectionOf, COLLECTIONS, prefixOf, routeOf, type Collection } from '../collections.js';
import { Directory, type Load, type ReadKind } from './directory.js';
import { asDoc, asDocs, asText, type Doc } from '../document.js';
import type { Http } from '../http/client.js';
import { listing } from './listing.js';
import { Outlines } from './outlines.js';
import { SharedReads } from '../documents/shared-reads.js';
import { topics } from '../feed/topics.js';
import { longRead } from '../http/long-reads.js';

const PROCESSES: Collection[] = ['deploymentprocesses', 'runbookprocesses'];
const hasEntries = (collection: Collection) => collection !== 'variables' && !PROCESSES.includes(collection);

/** How many documents one request asks for. Processes hold scripts, and each variable set brings a long list of scopes. */
const [SMALL_AT_ONCE, LARGE_AT_ONCE] = [100, 50];

interface CachedCollection {
  collection: Collection;
  spaceId: string;
  directory: Directory;
  batcher?: Batcher;
}

/** All that is remembered of one server, shared by every resource that uses it. */
export class Cache {
  readonly outlines: Outlines;
  readonly sharedReads = new SharedReads();
  readonly #collections = new Map<string, CachedCollection>();

  constructor(
    private readonly http: Http,
    readonly announce: (topic: string) => void,
  ) {
    this.outlines = new Outlines(announce);
  }

  of(collection: Collection, space: string): CachedCollection {
    const { system, bulk, large } = COLLECTIONS[collection];
    const spaceId = system ? '' : space;
    const key = `${spaceId}/${collection}`;
    const known = this.#collections.get(key);
    if (known) return known;

    const route = routeOf(collection, spaceId);
    const batcher =
      bulk &&
      new Batcher(hasEntries(collection) ? SMALL_AT_ONCE : LARGE_AT_ONCE, async (ids, priority) => {
        const path = bulk === true ? route : routeOf(collection, spaceId, bulk);
        const query = { ids, take: bulk === true ? ids.length : undefined };
        const reply = await this.http.request({ method: 'GET', path, query }, priority);
        return asDocs(Array.isArray(reply) ? reply : asDoc(reply).Items);
      });
    const readOne = batcher ? batcher.read.bind(batcher) : undefined;
    const list = listing(this.http, collection, spaceId);
    const load: Load = (priority, visit, hurry) =>
      large && priority !== 'urgent'
        ? longRead(this.http.url, () => list(priority, visit), hurry)
        : list(priority, visit);
    const directory = new Directory(collection, load, this.announce, readOne);
    const cached = { collection, spaceId, directory, batcher };
    this.#collections.set(key, cached);
    return cached;
  }

  /** Runs a read of one document, and records what it shows. */
  async read(
    collection: Collection,
    spaceId: string,
    id: string,
    read: () => Promise<Doc | undefined>,
    kind: ReadKind,
  ) {
    if (hasEntries(collection)) return this.of(collection, spaceId).directory.read(id, read, kind);
    const doc = await read();
    if (doc || kind.provesAbsence) this.note(collection, spaceId, id, doc);
    return doc;
  }

  /** Records a document as a write has left it; none means that it is gone. */
  note(collection: Collection, spaceId: string, id: string, doc: Doc | undefined): void {
    const gone = !doc && hasEntries(collection) && this.of(collection, spaceId).directory.recent(id, Infinity);
    if (gone) this.outlines.note(asText(gone.DeploymentProcessId ?? gone.RunbookProcessId), undefined);
    if (PROCESSES.includes(collection)) this.outlines.note(id, doc);
    else if (hasEntries(collection)) this.of(collection, spaceId).directory.note(id, doc);
  }

  /** A write of ours may have landed. The change feed passes over those, so it is announced here. */
  written(id: string): void {
    this.sharedReads.forget(id);
    this.announce(topics.saved(id));
  }

  invalidate(): void {
    this.sharedReads.forget();
    this.outlines.invalidate();
    for (const { directory } of this.#collections.values()) directory.invalidate();
  }

  /** Brings up to date whatever is held of documents that someone else changed. */
  async refresh(ids: string[]): Promise<void> {
    // An event may name a document or only its project, so any change counts.
    if (ids.length > 0) this.sharedReads.forget();
    for (const id of ids.filter((candidate) => PROCESSES.some((process) => process === collectionOf(candidate)))) {
      this.outlines.invalidate(id);
      this.announce(topics.entry(id));
    }
    for (const { directory } of this.#collections.values()) directory.expire(ids);
    const inUse = [...this.#collections.values()].filter(({ directory }) => directory.inUse);
    const prefixes = ids.map((id) => prefixOf(id).toLowerCase());
    await Promise.all(
      inUse.map(async ({ collection, directory }) => {
        const prefix = COLLECTIONS[collection].prefix.toLowerCase();
        const changed = ids.filter((id, index) => prefixes[index] === prefix || directory.has(id));
        if (changed.length > 0) await directory.changed(changed);
      }),
    );
  }
}
