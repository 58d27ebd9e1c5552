import { Fifo, type Link } from './fifo.js';
import type { Logger } from './logger.js';
import { backoffDelay, finishesWithin, type Backoff } from './time.js';

export type { Backoff };

/** `urgent` is for what someone is waiting for, `background` for periodic checks. */
export type Priority = 'urgent' | 'background';

/** What should happen to a key after a run. Priority defaults to that of the run, and backoff to the queue's. */
export type Outcome =
  | { next: 'done' }
  | { next: 'again'; afterMs: number; priority?: Priority }
  | { next: 'failed'; backoff?: Backoff; priority?: Priority };

export interface QueueOptions {
  handler: (key: string, priority: Priority) => Promise<Outcome>;
  /** Names the key's lane. Asked whenever the key is queued, so a key can change lanes. Default: one lane. */
  laneOf?: (key: string) => string;
  /** How many runs of each priority one lane may have at once. Neither borrows from the other. */
  concurrency: Record<Priority, number>;
  /** For a handler that throws, or fails without naming a backoff. */
  backoff?: Backoff;
  logger: Logger;
}

/** The work of one priority in one lane. */
interface Track {
  id: string;
  priority: Priority;
  waiting: Fifo<Item>;
  running: number;
}

interface Item {
  key: string;
  failures: number;
  queued?: { track: Track; link: Link<Item> };
  /** Set during a run. `rerun` notes an add, and `forgotten` voids the run's outcome. */
  run?: { rerun?: Priority; forgotten?: boolean };
  timer?: { dueAt: number; priority: Priority; handle: NodeJS.Timeout };
}

const DEFAULT_BACKOFF: Backoff = { baseMs: 1000, maxMs: 300_000 };
/** Node fires a longer timer at once. */
const MAX_DELAY_MS = 2 ** 31 - 1;

/**
 * A queue of keys, not of events: adds of a waiting key merge, a key never runs twice at once, and an add during its
 * run makes it run again. No operation scans the queue.
 */
export class WorkQueue {
  readonly #options: QueueOptions;
  readonly #items = new Map<string, Item>();
  readonly #tracks = new Map<string, Track>();
  readonly #runs = new Set<Promise<void>>();
  /** Tracks that may start runs on the next tick. The delay merges a burst of adds, and no handler runs inside `add`. */
  readonly #stirred = new Set<Track>();
  readonly #depth: Record<Priority, number> = { urgent: 0, background: 0 };
  #state: 'new' | 'started' | 'stopped' = 'new';

  constructor(options: QueueOptions) {
    this.#options = options;
  }

  /** How many keys are due and wait for a slot. */
  get depth(): number {
    return this.#depth.urgent + this.#depth.background;
  }

  depthOf(priority: Priority): number {
    return this.#depth[priority];
  }

  /** How many keys are being run. */
  get running(): number {
    return this.#runs.size;
  }

  /** Starts running keys. Until then they are only collected, as while caches fill or another replica leads. */
  start(): void {
    if (this.#state !== 'new') return;
    this.#state = 'started';
    for (const track of this.#tracks.values()) this.#stir(track);
  }

  /** Queues the key. An urgent add promotes a key that waits in the background; nothing demotes one. */
  add(key: string, priority: Priority = 'urgent'): void {
    if (this.#state === 'stopped') return;
    const item = this.#item(key);
    if (item.run) item.run.rerun = higher(priority, item.run.rerun);
    else this.#enqueue(item, higher(priority, item.queued?.track.priority));
  }

  /** Queues the key later, unless it starts a run first. Of two such requests, the earlier time and higher priority hold. */
  addAfter(key: string, delayMs: number, priority: Priority = 'urgent'): void {
    if (this.#state === 'stopped') return;
    const item = this.#item(key);
    const delay = Math.min(Math.max(delayMs, 0), MAX_DELAY_MS);
    const dueAt = performance.now() + delay;
    const merged = higher(priority, item.timer?.priority);
    if (item.timer && item.timer.dueAt <= dueAt) {
      item.timer.priority = merged;
      return;
    }

    cancelTimer(item);
    const fire = () => {
      item.timer = undefined;
      this.add(key, timer.priority);
    };
    const timer = { dueAt, priority: merged, handle: setTimeout(fire, delay) };
    item.timer = timer;
  }

  /** Drops the key's place, timer and failures. A run under way finishes, and its outcome is ignored. */
  forget(key: string): void {
    const item = this.#items.get(key);
    if (!item) return;
    this.#dequeue(item);
    cancelTimer(item);
    item.failures = 0;
    if (item.run) item.run = { forgotten: true };
    else this.#items.delete(key);
  }

  /** Drops all waiting work, for good, and waits for the runs under way. Tells whether they finished in time. */
  stop(deadlineMs = 20_000): Promise<boolean> {
    this.#state = 'stopped';
    for (const key of this.#items.keys()) this.forget(key);
    return finishesWithin(Promise.all(this.#runs), deadlineMs);
  }

  #item(key: string): Item {
    let item = this.#items.get(key);
    if (!item) this.#items.set(key, (item = { key, failures: 0 }));
    return item;
  }

  #track(key: string, priority: Priority): Track {
    const id = `${priority}/${this.#laneOf(key)}`;
    let track = this.#tracks.get(id);
    if (!track) this.#tracks.set(id, (track = { id, priority, waiting: new Fifo(), running: 0 }));
    return track;
  }

  #laneOf(key: string): string {
    try {
      return this.#options.laneOf?.(key) ?? '';
    } catch (error) {
      // The key must still run, and this may be called from a timer, where a throw would end the process.
      this.#options.logger.error('Cannot tell the lane of a key', { key, error });
      return '';
    }
  }

  #enqueue(item: Item, priority: Priority): void {
    const track = this.#track(item.key, priority);
    if (item.queued?.track === track) return;
    this.#dequeue(item);
    item.queued = { track, link: track.waiting.push(item) };
    this.#depth[priority]++;
    this.#stir(track);
  }

  #dequeue(item: Item): void {
    if (!item.queued) return;
    const { track, link } = item.queued;
    track.waiting.remove(link);
    item.queued = undefined;
    this.#depth[track.priority]--;
    this.#dropIfIdle(track);
  }

  #dropIfIdle(track: Track): void {
    if (track.running === 0 && !track.waiting.first) this.#tracks.delete(track.id);
  }

  #stir(track: Track): void {
    if (this.#state !== 'started' || this.#stirred.has(track)) return;
    this.#stirred.add(track);
    // Not a microtask: thousands of runs that need no I/O would otherwise keep timers, and so the Lease, waiting.
    setImmediate(() => {
      this.#stirred.delete(track);
      this.#fill(track);
    });
  }

  #fill(track: Track): void {
    const limit = this.#options.concurrency[track.priority];
    for (let item = track.waiting.first; item && track.running < limit; item = track.waiting.first) {
      track.running++;
      this.#dequeue(item);
      cancelTimer(item);
      item.run = {};
      const run: Promise<void> = this.#handle(item.key, track.priority).then((outcome) => {
        this.#runs.delete(run);
        this.#finish(item, track, outcome);
      });
      this.#runs.add(run);
    }
  }

  async #handle(key: string, priority: Priority): Promise<Outcome> {
    try {
      return await this.#options.handler(key, priority);
    } catch (error) {
      this.#options.logger.error('A run failed unexpectedly', { key, error });
      return { next: 'failed' };
    }
  }

  #finish(item: Item, track: Track, outcome: Outcome): void {
    const { rerun, forgotten } = item.run ?? {};
    item.run = undefined;
    track.running--;
    this.#dropIfIdle(track);
    this.#stir(track);

    if (!forgotten) this.#schedule(item, outcome, track.priority);
    if (rerun) this.add(item.key, rerun);
    if (!item.queued && !item.timer) this.#items.delete(item.key);
  }

  #schedule(item: Item, outcome: Outcome, priority: Priority): void {
    item.failures = outcome.next === 'failed' ? item.failures + 1 : 0;
    if (outcome.next === 'done') return;
    const delayMs =
      outcome.next === 'again'
        ? outcome.afterMs
        : backoffDelay(outcome.backoff ?? this.#options.backoff ?? DEFAULT_BACKOFF, item.failures);
    this.addAfter(item.key, delayMs, outcome.priority ?? priority);
  }
}

function higher(a: Priority, b: Priority | undefined): Priority {
  return b === 'urgent' ? b : a;
}

function cancelTimer(item: Item): void {
  clearTimeout(item.timer?.handle);
  item.timer = undefined;
}
