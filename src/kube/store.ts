import { compareVersions } from './objects.js';

/** A cached object, with the facts about it that a transform may have dropped. */
export interface Entry<T> {
  uid: string | undefined;
  version: string;
  object: T;
}

type Handler<T> = (previous: T | undefined, current: T | undefined) => void;

/**
 * The cache behind one list-watch. What the server reported and the replies to our own writes are kept apart. Readers
 * get the newer of the two, while changes are judged on the server's reports alone: a reply can carry someone else's
 * edit, which must still count as a change when the watch brings it.
 */
export class Store<T> {
  readonly #observed = new Map<string, Entry<T>>();
  /** Our own writes that the watch has yet to reach. */
  readonly #written = new Map<string, Entry<T>>();
  readonly #onChange: Handler<T>;
  readonly #onNews: Handler<T> | undefined;
  #position = '';

  /** @param onNews Told whenever readers get something else for a key, whether from the server or from a reply. */
  constructor(onChange: Handler<T>, onNews?: Handler<T>) {
    this.#onChange = onChange;
    this.#onNews = onNews;
  }

  /** The version up to which every change has been seen. */
  get position(): string {
    return this.#position;
  }

  get(key: string): T | undefined {
    return this.#newest(key)?.object;
  }

  /** What is held of this very version, if anything. A write of ours comes twice: as the reply, and from the watch. */
  atVersion(key: string, uid: string | undefined, version: string): Entry<T> | undefined {
    const entry = this.#newest(key);
    return entry?.version === version && entry.uid === uid ? entry : undefined;
  }

  *values(): Generator<T> {
    for (const [key, entry] of this.#observed) if (!this.#written.has(key)) yield entry.object;
    for (const entry of this.#written.values()) yield entry.object;
  }

  /** Takes in an object from a list or a watch. */
  observe(key: string, entry: Entry<T>): void {
    this.#telling(key, () => this.#observe(key, entry));
  }

  #observe(key: string, entry: Entry<T>): void {
    const written = this.#written.get(key);
    if (written && compareVersions(written.version, entry.version) <= 0) this.#written.delete(key);

    const previous = this.#observed.get(key);
    if (previous?.version === entry.version && previous.uid === entry.uid) return;
    // Deleted and made again while we were not looking: report what an unbroken watch would have.
    const replaced = previous !== undefined && previous.uid !== entry.uid;
    if (replaced) this.#remove(key);
    this.#observed.set(key, entry);
    this.#onChange(replaced ? undefined : previous?.object, entry.object);
  }

  /** Takes in a deletion. If we have since written to a new object of the same name, that one is kept. */
  remove(key: string): void {
    this.#telling(key, () => this.#remove(key));
  }

  #remove(key: string): void {
    const previous = this.#observed.get(key);
    if (!previous) return;
    this.#observed.delete(key);
    if (this.#written.get(key)?.uid === previous.uid) this.#written.delete(key);
    this.#onChange(previous.object, undefined);
  }

  /** Takes in the reply to a write of ours, unless something newer is known, a deletion included. */
  remember(key: string, entry: Entry<T>): void {
    const known = this.#newest(key);
    // An equal version counts: removing the last finalizer is answered with the new content under the old version.
    const isNews = known
      ? compareVersions(entry.version, known.version) >= 0
      : compareVersions(entry.version, this.#position) > 0;
    if (isNews) this.#telling(key, () => this.#written.set(key, entry));
  }

  advance(position: string): void {
    this.#position = position;
  }

  /** Starts a list. Call the result with all that the list held, to remove the rest. */
  beginList(): (listed: Set<string>, position: string) => void {
    // The list replaces what we wrote before it began, even under a higher version: etcd may have been restored.
    const earlier = new Set(this.#written.values());
    return (listed, position) => {
      this.#position = position;
      for (const [key, entry] of this.#written) {
        if (earlier.has(entry) || compareVersions(entry.version, position) <= 0)
          this.#telling(key, () => this.#written.delete(key));
      }
      for (const key of this.#observed.keys()) if (!listed.has(key)) this.remove(key);
    };
  }

  #telling(key: string, change: () => unknown): void {
    const before = this.get(key);
    change();
    const after = this.get(key);
    if (before !== after) this.#onNews?.(before, after);
  }

  #newest(key: string): Entry<T> | undefined {
    return this.#written.get(key) ?? this.#observed.get(key);
  }
}
