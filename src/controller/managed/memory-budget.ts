/** A small spec can ask for a large document, by using one source many times. The operator's memory is every tenant's. */
import { setTimeout as sleep } from 'node:timers/promises';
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
/** A pass that takes longer is waiting for its server. From then on it holds up only its own namespace. */
const SHARED_MS = 2_000;

export class MemoryBudget {
  readonly #queues = SIZES.map(({ over, atOnce }) => ({
    over,
    inNamespace: limitByKey(atOnce),
    // One more than a namespace can take, so that none holds up another.
    inAll: pLimit(atOnce + 1),
  }));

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
        if (counted.has(`${where} ${source}`)) return;
        counted.add(`${where} ${source}`);
        total += bytes;
        if (!hasOwnLimit) copied += bytes;
        if (copied > MAX_COPIED_BYTES) {
          const cause = `with ${source}, it would hold over ${MAX_COPIED_BYTES / 1e6} MB`;
          throw new Problem('InvalidSpec', `${where}: ${cause}. Put what it repeats in one variable or script module`);
        }
        while (ahead[0] && total > ahead[0].over) {
          const { inNamespace, inAll } = ahead.shift()!;
          await new Promise<void>((begin) => {
            const briefly = () => (begin(), Promise.race([ended, sleep(SHARED_MS, undefined, { ref: false })]));
            void inNamespace(namespace, () => inAll(briefly).then(() => ended));
          });
        }
      });
    } finally {
      end();
    }
  }
}
