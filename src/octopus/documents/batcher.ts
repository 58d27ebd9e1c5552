import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import pLimit from 'p-limit';
import { idOf, type Doc } from '../document.js';
import type { Priority } from '../http/pacer.js';

/** Proxies refuse URLs much over 2,000 characters. */
const MAX_IDS_LENGTH = 1_600;
/** A batch goes when it is full, when no read has joined it for one `quietMs`, or after that many `rounds` of it. */
const GATHER: Record<Priority, { quietMs: number; rounds: number }> = {
  feed: { quietMs: 0, rounds: 1 },
  urgent: { quietMs: 5, rounds: 1 },
  arrival: { quietMs: 50, rounds: 8 },
  background: { quietMs: 15, rounds: 10 },
};

const ignore = () => undefined;

const oneAtATime = pLimit(1);
/** Gives each caller its own turn of the event loop. Fifty comparisons in one would hold up the replies that an edit waits for. */
const ownTurn = () => oneAtATime(() => nextTurn());

interface Batch {
  ids: Set<string>;
  length: number;
  docs: Promise<Map<string, Doc>>;
}

/** Joins reads of single documents, made at about the same time, into one request by `ids`. */
export class Batcher {
  readonly #open = new Map<Priority, Batch>();
  readonly #latest = new Map<Priority, Promise<void>>();

  constructor(
    private readonly maxIds: number,
    private readonly fetch: (ids: string[], priority: Priority) => Promise<Doc[]>,
  ) {}

  /** Undefined when the list left it out, which does not prove that it is gone. */
  async read(id: string, priority: Priority): Promise<Doc | undefined> {
    const open = this.#open.get(priority);
    const fits = open && open.ids.size < this.maxIds && open.length + id.length < MAX_IDS_LENGTH;
    const batch = fits ? open : this.#begin(priority);
    batch.ids.add(id);
    batch.length += encodeURIComponent(id).length + 1;
    const doc = (await batch.docs).get(id);
    if (priority === 'background') await ownTurn();
    // The next batch leaves in this turn, so that the server works on that while we work on this.
    else if (batch.ids.size > 1) await nextTurn();
    return doc;
  }

  async #gather(ids: Set<string>, priority: Priority): Promise<void> {
    const { quietMs, rounds } = GATHER[priority];
    for (let round = 0; round < rounds; round++) {
      const before = Math.max(ids.size, 1);
      await sleep(quietMs);
      // A long turn of the event loop may have kept back replies, and so the reads that follow from them.
      if (rounds > 1) await nextTurn();
      if (ids.size === before || ids.size >= this.maxIds || this.#open.get(priority)?.ids !== ids) return;
    }
  }

  #begin(priority: Priority): Batch {
    const ids = new Set<string>();
    // Gathering goes on while the previous batch is out, so batches grow when the server is slow or limiting us.
    const ready = [this.#gather(ids, priority), this.#latest.get(priority) ?? Promise.resolve()];
    const docs = Promise.all(ready).then(async () => {
      if (this.#open.get(priority)?.ids === ids) this.#open.delete(priority);
      return new Map((await this.fetch([...ids], priority)).map((doc) => [idOf(doc), doc]));
    });
    const settled = docs.then(ignore, ignore);
    this.#latest.set(priority, settled);
    const batch = { ids, length: 0, docs };
    this.#open.set(priority, batch);
    return batch;
  }
}
