import { LRUCache } from 'lru-cache';
import type { Doc } from '../document.js';

/** Long enough for a burst of passes. It also bounds the harm of an event that the log never shows. */
const KEEP_MS = 10_000;

/** Lets a burst of readers share one read of a document, until anything is known to have changed. */
export class SharedReads {
  readonly #held = new LRUCache<string, Promise<Doc | undefined>>({ ttl: KEEP_MS, ttlAutopurge: true });

  read(id: string, load: () => Promise<Doc | undefined>): Promise<Doc | undefined> {
    const held = this.#held.get(id);
    if (held) return held;
    const loading = load();
    this.#held.set(id, loading);
    loading.catch(() => this.#held.get(id) === loading && this.#held.delete(id));
    return loading;
  }

  /** Also forgets a read that is under way, since it may have begun before the change. */
  forget(id?: string): void {
    if (id === undefined) this.#held.clear();
    else this.#held.delete(id);
  }
}
