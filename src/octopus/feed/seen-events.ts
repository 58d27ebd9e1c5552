interface Event {
  id: string;
  at: number;
}

/** For more events than this, a search of the text for each takes longer than to split it. */
const FEW = 50;

/** The events that a change feed has dealt with. Each connection has thousands after a burst, so their ids are one text. */
export class SeenEvents {
  /** Each id stands between line breaks, in the order of `times`. */
  #ids = '\n';
  #times: number[] = [];

  get size(): number {
    return this.#times.length;
  }

  /** Those that have not been seen. */
  without<T extends Event>(events: T[]): T[] {
    const all = events.length > FEW ? new Set(this.#list()) : undefined;
    return events.filter(({ id }) => !(all ? all.has(keyOf(id)) : this.#ids.includes(`\n${keyOf(id)}\n`)));
  }

  /** @param events None has been seen before. */
  add(events: Event[]): void {
    if (events.length === 0) return;
    this.#ids = ['', ...events.map(({ id }) => keyOf(id)), this.#ids.slice(1)].join('\n');
    this.#times = events.map(({ at }) => at).concat(this.#times);
  }

  dropBefore(time: number): void {
    if (!this.#times.some((at) => at < time)) return;
    this.#ids = ['', ...this.#list().filter((_, index) => this.#times[index]! >= time), ''].join('\n');
    this.#times = this.#times.filter((at) => at >= time);
  }

  #list(): string[] {
    return this.#ids.split('\n').slice(1, -1);
  }
}

const keyOf = (id: string) => (id.includes('\n') ? JSON.stringify(id) : id);
