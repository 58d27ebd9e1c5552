import { Problem, type Sources } from '../../engine/index.js';
import type { Caller } from '../../octopus/index.js';

/** What Secrets, ConfigMaps and step templates may put into one document, each counted as often as it is used. */
const MAX_COPIED_BYTES = 8_000_000;

const ended = () => new Problem('Progressing', 'It is large, and waits for room in memory');

/** One try at a pass. It counts what the pass copies, and can be ended until the pass begins to write. */
export class Turn implements Caller {
  bytes = 0;
  isEnded = false;
  #copied = 0;
  #hasWritten = false;
  /** By field and source, since a pass renders its spec several times. */
  readonly #counted = new Set<string>();
  readonly #reads = new Set<(error: Error) => void>();

  /** @param most The bytes that it has room for. It ends when it needs more. */
  constructor(private readonly most: number) {}

  /** A small spec can ask for a large document, by using one source many times. */
  readonly reserve: NonNullable<Sources['reserve']> = ({ where, source, bytes, hasOwnLimit }) => {
    if (!this.#counted.has(`${where} ${source}`)) {
      this.#counted.add(`${where} ${source}`);
      this.bytes += bytes;
      if (!hasOwnLimit) this.#copied += bytes;
    }
    if (this.#copied > MAX_COPIED_BYTES) {
      const cause = `with ${source}, it would hold over ${MAX_COPIED_BYTES / 1e6} MB`;
      throw new Problem('InvalidSpec', `${where}: ${cause}. Put what it repeats in one variable or script module`);
    }
    if (this.bytes > this.most) this.end();
    if (this.isEnded) throw ended();
  };

  /** A write is never given up, since nobody would know whether it had landed. */
  end(): void {
    if (this.#hasWritten) return;
    this.isEnded = true;
    for (const giveUp of this.#reads) giveUp(ended());
  }

  read<T>(start: () => Promise<T>): Promise<T> {
    if (this.isEnded) return Promise.reject(ended());
    return new Promise((resolve, reject) => {
      this.#reads.add(reject);
      void start()
        .then(resolve, reject)
        .finally(() => this.#reads.delete(reject));
    });
  }

  beforeWrite(): void {
    if (this.isEnded) throw ended();
    this.#hasWritten = true;
  }
}
