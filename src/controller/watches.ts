/** Most topics are about one project, and a short list takes a third of the memory of a Set. */
const FEW = 8;
const SWEEP_EVERY = 1024;

interface Topic {
  readonly name: string;
  keys: string[] | Set<string>;
}

/** Which resources want another run when a topic is announced. */
export class Watches {
  readonly #topics = new Map<string, Topic>();
  readonly #watched = new Map<string, Topic[]>();
  /** Counts announcements. */
  #clock = 0;
  /** When each run under way began, oldest first. */
  readonly #runs = new Map<string, number>();
  /** When topics were last announced. A run names its topics only at its end, and must not miss these. */
  readonly #announced = new Map<string, number>();

  constructor(private readonly wake: (key: string, topic: string) => void) {}

  has(topic: string): boolean {
    return this.#topics.has(topic);
  }

  /** Those of the key's last run. */
  topicsOf(key: string): string[] {
    return this.#watched.get(key)?.map(({ name }) => name) ?? [];
  }

  announce(topic: string): void {
    if (this.#runs.size > 0) this.#announced.set(topic, ++this.#clock);
    if (this.#clock % SWEEP_EVERY === 0) this.#sweep();
    for (const key of this.#topics.get(topic)?.keys ?? []) if (!this.#runs.has(key)) this.wake(key, topic);
  }

  /** Begins a run. The function ends it, and replaces the key's topics with the run's. */
  begin(key: string): (topics: Iterable<string>) => void {
    const began = this.#clock;
    this.#runs.set(key, began);
    return (topics) => {
      this.#runs.delete(key);
      const wanted = new Set(topics);
      const before = this.#watched.get(key) ?? [];
      if (before.length !== wanted.size || before.some(({ name }) => !wanted.has(name))) {
        this.forget(key);
        const after = [...wanted].map((name) => this.#join(name, key));
        if (after.length > 0) this.#watched.set(key, after);
      }
      for (const topic of wanted) if ((this.#announced.get(topic) ?? 0) > began) this.wake(key, topic);
    };
  }

  forget(key: string): void {
    for (const topic of this.#watched.get(key) ?? []) {
      if (Array.isArray(topic.keys)) topic.keys = topic.keys.toSpliced(topic.keys.indexOf(key), 1);
      else topic.keys.delete(key);
      if ((Array.isArray(topic.keys) ? topic.keys.length : topic.keys.size) === 0) this.#topics.delete(topic.name);
    }
    this.#watched.delete(key);
  }

  #sweep(): void {
    const [oldest = this.#clock] = this.#runs.values();
    for (const [topic, at] of this.#announced) if (at <= oldest) this.#announced.delete(topic);
  }

  #join(name: string, key: string): Topic {
    let topic = this.#topics.get(name);
    if (!topic) this.#topics.set(name, (topic = { name, keys: [] }));
    if (!Array.isArray(topic.keys)) topic.keys.add(key);
    else topic.keys = topic.keys.length < FEW ? topic.keys.concat(key) : new Set([...topic.keys, key]);
    return topic;
  }
}
