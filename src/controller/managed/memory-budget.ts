/** A small spec can ask for a large document, by using one source many times. The operator's memory is every tenant's. */
import { setTimeout as sleep } from 'node:timers/promises';
import { getHeapStatistics } from 'node:v8';
import pLimit from 'p-limit';
import { Problem, type Sources } from '../../engine/index.js';
import { limitByKey } from '../../octopus/index.js';

/** What Secrets, ConfigMaps and step templates may put into one document, each counted as often as it is used. */
const MAX_COPIED_BYTES = 8_000_000;
/** A pass holds its document many times over, so a namespace runs few passes over larger ones at once. */
const SIZES = [
  { over: 500_000, atOnce: 2 },
  { over: 3_000_000, atOnce: 1 },
];
/** A pass that takes longer is waiting for its server. Its memory shows in the heap by then, and is counted there. */
const SHARED_MS = 2_000;
const RECHECK_MS = 250;

function heapHasRoom(): boolean {
  const { used_heap_size: used, heap_size_limit: limit } = getHeapStatistics();
  return used < limit * 0.7;
}

export class MemoryBudget {
  readonly #queues = SIZES.map(({ over, atOnce }) => ({
    over,
    inNamespace: limitByKey(atOnce),
    // Twice what a namespace can take, so that one whose server is slow leaves another its whole share.
    inAll: pLimit(atOnce * 2),
  }));

  constructor(private readonly hasRoom = heapHasRoom) {}

  /** Runs one pass, which calls `reserve` before each copy. Once it counts as large, it does so until it ends. */
  async during<T>(namespace: string, pass: (reserve: NonNullable<Sources['reserve']>) => Promise<T>): Promise<T> {
    // By field and source, since a pass renders its spec several times.
    const counted = new Set<string>();
    let [total, copied] = [0, 0];
    const ahead = [...this.#queues];
    let end = () => {};
    const ended = new Promise<void>((resolve) => (end = resolve));
    try {
      return await pass(async ({ where, source, bytes, hasOwnLimit }) => {
        if (!counted.has(`${where} ${source}`)) {
          counted.add(`${where} ${source}`);
          total += bytes;
          if (!hasOwnLimit) copied += bytes;
        }
        if (copied > MAX_COPIED_BYTES) {
          const cause = `with ${source}, it would hold over ${MAX_COPIED_BYTES / 1e6} MB`;
          throw new Problem('InvalidSpec', `${where}: ${cause}. Put what it repeats in one variable or script module`);
        }
        while (ahead[0] && total > ahead[0].over) {
          const { inNamespace, inAll } = ahead.shift()!;
          await new Promise<void>((begin) => {
            const briefly = () => (begin(), this.#whileCounted(ended));
            void inNamespace(namespace, () => inAll(briefly).then(() => ended));
          });
        }
      });
    } finally {
      end();
    }
  }

  /** A slow pass stops holding up other namespaces as soon as the heap has room for theirs beside it. */
  async #whileCounted(ended: Promise<void>): Promise<void> {
    const endsWithin = (ms: number) => Promise.race([ended.then(() => true), sleep(ms, false, { ref: false })]);
    for (let ms = SHARED_MS; ; ms = RECHECK_MS) if ((await endsWithin(ms)) || this.hasRoom()) return;
  }
}
