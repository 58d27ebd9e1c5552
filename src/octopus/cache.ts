import { Batcher } from './batcher.js';
import { collectionOf, COLLECTIONS, prefixOf, routeOf, type Collection } from './collections.js';
import { Directory } from './directory.js';
import { asDoc, asDocs, type Doc } from './document.js';
import type { Http } from './http.js';
import { listing } from './listing.js';
import { Outlines } from './outlines.js';
import { SharedReads } from './shared-reads.js';
import { topics } from './topics.js';

const PROCESSES: Collection[] = ['deploymentprocesses', 'runbookprocesses'];
/** Up to this size, listing a collection again is one request, like reading the changed entries. */
const SMALL_DIRECTORY = 100;

interface Shelf {
  collection: Collection;
  spaceId: string;
  directory: Directory;
  batcher?: Batcher;
}

/** All that is remembered of one server, shared by every resource that uses it. */
export class Cache {
  readonly outlines: Outlines;
  readonly sharedReads = new SharedReads();
  readonly #shelves = new Map<string, Shelf>();

  constructor(
    private readonly http: Http,
    readonly announce: (topic: string) => void,
  ) {
    this.outlines = new Outlines(announce);
  }

  shelf(collection: Collection, space: string): Shelf {
    const { system, bulk } = COLLECTIONS[collection];
    const spaceId = system ? '' : space;
    const key = `${spaceId}/${collection}`;
    const known = this.#shelves.get(key);
    if (known) return known;

    const route = routeOf(collection, spaceId);
    const directory = new Directory(collection, listing(this.http, collection, spaceId), this.announce);
    const batcher =
      bulk &&
      new Batcher(async (ids, priority) => {
        const path = bulk === true ? route : routeOf(collection, spaceId, bulk);
        const query = { ids, take: bulk === true ? ids.length : undefined };
        const reply = await this.http.request({ method: 'GET', path, query }, priority);
        return asDocs(Array.isArray(reply) ? reply : asDoc(reply).Items);
      });
    const shelf = { collection, spaceId, directory, batcher };
    this.#shelves.set(key, shelf);
    return shelf;
  }

  /** Records a document as it now is; none means that it is gone. */
  note(collection: Collection, spaceId: string, id: string, doc: Doc | undefined): void {
    if (PROCESSES.includes(collection)) this.outlines.note(id, doc);
    else if (collection !== 'variables') this.shelf(collection, spaceId).directory.note(id, doc);
  }

  /** A write of ours may have landed. The change feed passes over those, so it is announced here. */
  written(id: string): void {
    this.sharedReads.forget(id);
    this.announce(topics.saved(id));
  }

  invalidate(): void {
    this.sharedReads.forget();
    this.outlines.invalidate();
    for (const { directory } of this.#shelves.values()) directory.invalidate();
  }

  /** Brings up to date whatever is held of documents that someone else changed. */
  async refresh(ids: string[]): Promise<void> {
    // An event may name a document or only its project, so any change counts.
    if (ids.length > 0) this.sharedReads.forget();
    for (const id of ids.filter((candidate) => PROCESSES.some((process) => process === collectionOf(candidate)))) {
      this.outlines.invalidate(id);
      this.announce(topics.entry(id));
    }
    for (const { directory } of this.#shelves.values()) directory.doubt(ids);
    const shelves = [...this.#shelves.values()].filter(({ directory }) => directory.inUse);
    await Promise.all(
      shelves.map(async (shelf) => {
        const prefix = COLLECTIONS[shelf.collection].prefix.toLowerCase();
        const changed = ids.filter((id) => shelf.directory.has(id) || prefixOf(id).toLowerCase() === prefix);
        if (changed.length > 0) await this.#refreshShelf(shelf, changed).catch(() => shelf.directory.invalidate());
      }),
    );
  }

  async #refreshShelf({ directory, batcher }: Shelf, ids: string[]): Promise<void> {
    if (batcher && directory.size > SMALL_DIRECTORY) {
      const docs = await Promise.all(ids.map((id) => batcher.read(id, 'urgent')));
      docs.forEach((doc, index) => doc && directory.note(ids[index]!, doc));
      // Only the full list can show that a known one is gone.
      if (ids.every((id, index) => docs[index] ?? !directory.has(id))) return;
    }
    directory.invalidate();
    await directory.entries('urgent', Infinity);
  }
}
