import { Fifo, type Link } from './fifo.js';

/** What decides an item's place among those that wait. */
export interface Order {
  /** Items of one family share a place in line, and all run before another family begins. Default: none. */
  family?: string;
  /** In a family, an item starts only when those of lower ranks have finished. Default: 0. */
  rank?: number;
  /** Its family goes ahead of those that are not `soon`. */
  soon?: boolean;
}

export interface Family<T> {
  readonly name: string | undefined;
  /** Lowest rank first. */
  readonly waiting: { item: T; rank: number }[];
  /** Until its first item starts. */
  inLine?: { line: Fifo<Family<T>>; link: Link<Family<T>> };
  running: number;
  /** Of the items that were started last. */
  rank: number;
}

/** Work that shares one limit on concurrency. What has been begun is finished before anything else is begun. */
export class Track<T> {
  running = 0;
  readonly #named = new Map<string, Family<T>>();
  readonly #begun = new Set<Family<T>>();
  readonly #soon = new Fifo<Family<T>>();
  readonly #later = new Fifo<Family<T>>();

  get isIdle(): boolean {
    return this.#begun.size === 0 && !this.#soon.first && !this.#later.first;
  }

  add(item: T, { family: name, rank = 0, soon }: Order): Family<T> {
    let family = name === undefined ? undefined : this.#named.get(name);
    // A family that has begun never returns to a rank, so an item that keeps coming back cannot hold up the others.
    if (!family || (!family.inLine && rank <= family.rank)) {
      family = { name, waiting: [], inLine: undefined, running: 0, rank };
      if (name !== undefined) this.#named.set(name, family);
      this.#lineUp(family, soon ? this.#soon : this.#later);
    } else if (soon && family.inLine?.line === this.#later) {
      this.#lineUp(family, this.#soon);
    }
    family.waiting.splice(family.waiting.findLastIndex((other) => other.rank <= rank) + 1, 0, { item, rank });
    return family;
  }

  remove(item: T, family: Family<T>): void {
    const index = family.waiting.findIndex((each) => each.item === item);
    family.waiting.splice(index, 1);
    this.#endIfEmpty(family);
  }

  /** Takes the next item that may start. Its run must be ended with `finish`. */
  take(): T | undefined {
    const family = this.#readyToGoOn() ?? this.#soon.first ?? this.#later.first;
    if (!family) return undefined;
    this.#lineUp(family, undefined);
    this.#begun.add(family);
    const { item, rank } = family.waiting.shift()!;
    family.rank = rank;
    family.running++;
    this.running++;
    return item;
  }

  finish(family: Family<T>): void {
    family.running--;
    this.running--;
    this.#endIfEmpty(family);
  }

  #readyToGoOn(): Family<T> | undefined {
    for (const family of this.#begun) {
      const next = family.waiting[0];
      if (next && (family.running === 0 || next.rank === family.rank)) return family;
    }
    return undefined;
  }

  #lineUp(family: Family<T>, line: Fifo<Family<T>> | undefined): void {
    family.inLine?.line.remove(family.inLine.link);
    family.inLine = line && { line, link: line.push(family) };
  }

  #endIfEmpty(family: Family<T>): void {
    if (family.running > 0 || family.waiting.length > 0) return;
    this.#lineUp(family, undefined);
    this.#begun.delete(family);
    if (family.name !== undefined && this.#named.get(family.name) === family) this.#named.delete(family.name);
  }
}
