/** A slow reply can arrive after a later read or a write has shown more. It must not put the older state back. */
export class OpenReads {
  readonly #byId = new Map<string, { open: number; newest: number }>();
  #clock = 0;

  /** Runs a read of one document, and calls `record` unless something newer has come meanwhile. */
  async run<T>(id: string, read: () => Promise<T>, record: (reply: T) => void): Promise<T> {
    const reads = this.#byId.get(id) ?? { open: 0, newest: 0 };
    const began = ++this.#clock;
    this.#byId.set(id, reads);
    reads.open++;
    try {
      const reply = await read();
      if (began > reads.newest) {
        reads.newest = began;
        record(reply);
      }
      return reply;
    } finally {
      if (--reads.open === 0) this.#byId.delete(id);
    }
  }

  /** The reads under way of this document, or of any, are out of date. */
  outdate(id?: string): void {
    for (const reads of id === undefined ? this.#byId.values() : [this.#byId.get(id)])
      if (reads) reads.newest = ++this.#clock;
  }
}
