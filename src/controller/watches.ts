/** Most topics are about one project, and a short list takes a third of the memory of a Set. */
const FEW = 8;
const SWEPT_FROM = 1024;

interface Topic {
  readonly name: string;
  keys: string[] | Set<string>;
}

/** A server's topic, as the users of one connection watch it. */
export const serverTopic = (connectionKey: string, topic: string) => `${connectionKey}|${topic}`;

/** A topic of an Octopus server has its connection's key as its source. One of the cluster has none. */
export function parseTopic(topic: string): { source: string; name: string } {
  const bar = topic.indexOf('|');
  return { source: topic.slice(0, Math.max(bar, 0)), name: topic.slice(bar + 1) };
}

/** What one source has announced while runs were using it. A run names most topics at its end, and must not miss these. */
class Backlog {
  /** When each of those runs began to use it, oldest first. */
  readonly runs = new Map<string, number>();
  readonly #announced = new Map<string, number>();
  #clock = 0;
  #sweepAt = SWEPT_FROM;

  enter(key: string): void {
    this.runs.set(key, this.#clock);
  }

  add(topic: string): void {
    this.#announced.set(topic, ++this.#clock);
    if (this.#announced.size < this.#sweepAt) return;
    const [oldest = this.#clock] = this.runs.values();
    for (const [each, at] of this.#announced) if (at <= oldest) this.#announced.delete(each);
    this.#sweepAt = SWEPT_FROM + 2 * this.#announced.size;
  }

  cameDuring(key: string, topic: string): boolean {
    return (this.#announced.get(topic) ?? 0) > this.runs.get(key)!;
  }
}

export interface Watching {
  /** A run must name some topic of a connection before it reads through that connection. */
  watch: (topic: string) => void;
  /** Replaces the key's topics with the run's, or with none if the key is gone. */
  end: (isGone?: boolean) => void;
}

/** Which resources want another run when a topic is announced. */
export class Watches {
  readonly #topics = new Map<string, Topic>();
  readonly #watched = new Map<string, Topic[]>();
  readonly #running = new Set<string>();
  /** By source, so that one run which hangs does not keep the news of 500 connections. */
  readonly #backlogs = new Map<string, Backlog>();

  constructor(private readonly wake: (key: string, topic: string) => void) {}

  has(topic: string): boolean {
    return this.#topics.has(topic);
  }

  announce(topic: string): void {
    this.#backlogs.get(parseTopic(topic).source)?.add(topic);
    for (const key of this.#topics.get(topic)?.keys ?? []) if (!this.#running.has(key)) this.wake(key, topic);
  }

  /** Begins a run. */
  begin(key: string): Watching {
    const wanted = new Set<string>();
    const entered = new Map<string, Backlog>();
    const enter = (source: string) => {
      if (entered.has(source) || !this.#running.has(key)) return;
      const backlog = this.#backlogs.get(source) ?? new Backlog();
      this.#backlogs.set(source, backlog);
      entered.set(source, backlog);
      backlog.enter(key);
    };
    this.#running.add(key);
    enter('');
    return {
      watch: (topic) => (wanted.add(topic), enter(parseTopic(topic).source)),
      end: (isGone) => {
        if (isGone) wanted.clear();
        const missed = [...wanted].filter((topic) => entered.get(parseTopic(topic).source)!.cameDuring(key, topic));
        this.#running.delete(key);
        for (const [source, { runs }] of entered) {
          runs.delete(key);
          if (runs.size === 0) this.#backlogs.delete(source);
        }
        this.#replace(key, wanted);
        for (const topic of missed) this.wake(key, topic);
      },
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

  #replace(key: string, wanted: Set<string>): void {
    const before = this.#watched.get(key) ?? [];
    if (before.length === wanted.size && before.every(({ name }) => wanted.has(name))) return;
    this.forget(key);
    const after = [...wanted].map((name) => this.#join(name, key));
    if (after.length > 0) this.#watched.set(key, after);
  }

  #join(name: string, key: string): Topic {
    let topic = this.#topics.get(name);
    if (!topic) this.#topics.set(name, (topic = { name, keys: [] }));
    if (!Array.isArray(topic.keys)) topic.keys.add(key);
    else topic.keys = topic.keys.length < FEW ? topic.keys.concat(key) : new Set([...topic.keys, key]);
    return topic;
  }
}
