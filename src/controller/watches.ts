/** Which resources want another run when a topic is announced. */
export class Watches {
  readonly #keys = new Map<string, Set<string>>();
  readonly #topics = new Map<string, string[]>();
  /** What was announced during each run under way. A run names its topics only at its end, and must not miss these. */
  readonly #runs = new Set<Set<string>>();

  constructor(private readonly wake: (key: string, topic: string) => void) {}

  has(topic: string): boolean {
    return this.#keys.has(topic);
  }

  announce(topic: string): void {
    for (const missed of this.#runs) missed.add(topic);
    for (const key of this.#keys.get(topic) ?? []) this.wake(key, topic);
  }

  /** Begins a run. The function ends it, and replaces the key's topics with the run's. */
  begin(key: string): (topics: Iterable<string>) => void {
    const missed = new Set<string>();
    this.#runs.add(missed);
    this.forget(key);
    return (topics) => {
      this.#runs.delete(missed);
      const list = [...topics];
      if (list.length > 0) this.#topics.set(key, list);
      for (const topic of list) {
        this.#keys.set(topic, (this.#keys.get(topic) ?? new Set<string>()).add(key));
        if (missed.has(topic)) this.wake(key, topic);
      }
    };
  }

  forget(key: string): void {
    for (const topic of this.#topics.get(key) ?? []) {
      const keys = this.#keys.get(topic);
      keys?.delete(key);
      if (keys?.size === 0) this.#keys.delete(topic);
    }
    this.#topics.delete(key);
  }
}
