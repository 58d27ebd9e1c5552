import { Alarms, type Alarm } from './alarms.js';
import type { Logger } from './logger.js';
import { backoffDelay, finishesWithin, type Backoff } from './time.js';
import { Track, type Family, type Order } from './track.js';

export type { Backoff };

/** Highest first: what someone is waiting for; new things, which may come by the thousand; periodic checks. */
const PRIORITIES = ['urgent', 'arrival', 'background'] as const;
export type Priority = (typeof PRIORITIES)[number];

/** What should happen to a key after a run. Priority defaults to that of the run, and backoff to the queue's. */
export type Outcome =
  | { next: 'done' }
  | { next: 'again'; afterMs: number; priority?: Priority }
  | { next: 'failed'; backoff?: Backoff; priority?: Priority };

export interface Position extends Order {
  /** Keys in one lane share its limits on concurrency, and delay no other lane. */
  lane: string;
}

export interface QueueOptions {
  handler: (key: string, priority: Priority) => Promise<Outcome>;
  /** Asked whenever the key is queued, so a key can change lanes. Default: one lane, and no families. */
  positionOf?: (key: string, priority: Priority) => Position;
  /** How many runs of each priority one lane may have at once. None borrows from another. */
  concurrency: Record<Priority, number>;
  /** For a handler that throws, or fails without naming a backoff. */
  backoff?: Backoff;
  logger: Logger;
}

/** The work of one priority in one lane. */
class LaneTrack extends Track<Item> {
  constructor(
    readonly id: string,
    readonly priority: Priority,
  ) {
    super();
  }
}

interface Spot {
  track: LaneTrack;
  family: Family<Item>;
}

class Item {
  failures = 0;
  /** Set while it is due and waits. */
  priority?: Priority;
  spot?: Spot;
  /** Set during a run. `rerun` notes an add, and `forgotten` voids the run's outcome. */
  run?: { rerun?: Priority; forgotten?: boolean };
  alarm?: Alarm<Item>;
  alarmPriority?: Priority;

  constructor(readonly key: string) {}
}

const DEFAULT_BACKOFF: Backoff = { baseMs: 1000, maxMs: 300_000 };
/** Starting hundreds of lanes in one turn of the event loop would hold up edits, and the Lease. */
const STARTED_PER_TURN = 16;

/**
 * A queue of keys, not of events: adds of a waiting key merge, a key never runs twice at once, and an add during its
 * run makes it run again. No operation scans the queue.
 */
export class WorkQueue {
  readonly #options: QueueOptions;
  readonly #items = new Map<string, Item>();
  readonly #tracks = new Map<string, LaneTrack>();
  readonly #runs = new Set<Promise<void>>();
  /** Tracks that may start runs on the next turn. The delay merges a burst of adds, and no handler runs inside `add`. */
  readonly #mayStart = new Set<LaneTrack>();
  readonly #depth: Record<Priority, number> = { urgent: 0, arrival: 0, background: 0 };
  readonly #alarms = new Alarms<Item>((item) => {
    item.alarm = undefined;
    this.add(item.key, item.alarmPriority);
  });
  #state: 'paused' | 'started' | 'stopped' = 'paused';
  #isStartDue = false;

  constructor(options: QueueOptions) {
    this.#options = options;
  }

  /** How many keys are due and wait for a slot. */
  get depth(): number {
    return this.#depth.urgent + this.#depth.arrival + this.#depth.background;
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
    if (this.#state !== 'paused') return;
    this.#state = 'started';
    for (const track of this.#tracks.values()) this.#mayStart.add(track);
    this.#startSoon();
  }

  /** Starts no more runs until `start`. What waits keeps its place. */
  pause(): void {
    if (this.#state === 'started') this.#state = 'paused';
  }

  /** Waits for the runs under way. Tells whether they finished in time. */
  drain(deadlineMs: number): Promise<boolean> {
    return finishesWithin(Promise.all(this.#runs), deadlineMs);
  }

  /** Queues the key. An add promotes a key that waits at a lower priority; nothing demotes one. */
  add(key: string, priority: Priority = 'urgent'): void {
    if (this.#state === 'stopped') return;
    const item = this.#item(key);
    if (item.run) return void (item.run.rerun = higher(priority, item.run.rerun));
    // What is new cannot be finished without the rest of its family.
    const takesFamily = priority === 'urgent' && item.spot?.track.priority === 'arrival';
    for (const each of takesFamily ? item.spot!.family.waiting.map((member) => member.item) : [item])
      this.#enqueue(each, higher(priority, each.priority));
  }

  /** Queues the key later, unless it starts a run first. Of two such requests, the earlier time and higher priority hold. */
  addAfter(key: string, delayMs: number, priority: Priority = 'urgent'): void {
    if (this.#state === 'stopped') return;
    const item = this.#item(key);
    item.alarmPriority = higher(priority, item.alarm && item.alarmPriority);
    if (item.alarm && item.alarm.at <= performance.now() + delayMs) return;
    this.#cancelAlarm(item);
    item.alarm = this.#alarms.set(item, delayMs);
  }

  /** Drops the key's place, timer and failures. A run under way finishes, and its outcome is ignored. */
  forget(key: string): void {
    const item = this.#items.get(key);
    if (!item) return;
    this.#vacate(item);
    this.#endWait(item);
    item.failures = 0;
    if (item.run) item.run = { forgotten: true };
    else this.#items.delete(key);
  }

  /** Drops all waiting work, for good, and waits for the runs under way. Tells whether they finished in time. */
  stop(deadlineMs = 20_000): Promise<boolean> {
    this.#state = 'stopped';
    for (const key of this.#items.keys()) this.forget(key);
    return this.drain(deadlineMs);
  }

  #item(key: string): Item {
    let item = this.#items.get(key);
    if (!item) this.#items.set(key, (item = new Item(key)));
    return item;
  }

  #enqueue(item: Item, priority: Priority): void {
    this.#setPriority(item, priority);
    this.#lineUp(item, priority);
    this.#startSoon();
  }

  #setPriority(item: Item, priority: Priority | undefined): void {
    if (item.priority) this.#depth[item.priority]--;
    if (priority) this.#depth[priority]++;
    item.priority = priority;
  }

  #lineUp(item: Item, priority: Priority): void {
    const position = this.#positionOf(item.key, priority);
    const id = `${priority}/${position.lane}`;
    if (item.spot?.track.id === id) return;
    this.#vacate(item);
    let track = this.#tracks.get(id);
    if (!track) this.#tracks.set(id, (track = new LaneTrack(id, priority)));
    item.spot = { track, family: track.add(item, position) };
    this.#mayStart.add(track);
  }

  #positionOf(key: string, priority: Priority): Position {
    try {
      return this.#options.positionOf?.(key, priority) ?? { lane: '' };
    } catch (error) {
      // The key must still run, and this may be called from a timer, where a throw would end the process.
      this.#options.logger.error('Cannot tell the lane of a key', { key, error });
      return { lane: '' };
    }
  }

  #vacate(item: Item): void {
    if (!item.spot) return;
    const { track, family } = item.spot;
    item.spot = undefined;
    track.remove(item, family);
    if (track.isIdle) this.#tracks.delete(track.id);
  }

  #endWait(item: Item): void {
    this.#setPriority(item, undefined);
    this.#cancelAlarm(item);
  }

  #cancelAlarm(item: Item): void {
    if (item.alarm) this.#alarms.cancel(item, item.alarm);
    item.alarm = undefined;
  }

  #startSoon(): void {
    if (this.#state !== 'started' || this.#isStartDue) return;
    this.#isStartDue = true;
    // Not a microtask: thousands of runs that need no I/O would otherwise keep timers, and so the Lease, waiting.
    setImmediate(() => {
      this.#isStartDue = false;
      if (this.#state === 'started') this.#startRuns();
    });
  }

  #startRuns(): void {
    let started = 0;
    for (const track of [...this.#mayStart]) {
      if (started >= STARTED_PER_TURN) break;
      this.#mayStart.delete(track);
      started += this.#fill(track);
    }
    if (this.#mayStart.size > 0) this.#startSoon();
  }

  /** Gives the number of runs that it started. */
  #fill(track: LaneTrack): number {
    const before = track.running;
    while (track.running < this.#options.concurrency[track.priority]) {
      const item = track.take();
      if (!item) break;
      const spot = item.spot!;
      item.spot = undefined;
      this.#endWait(item);
      item.run = {};
      const run: Promise<void> = this.#handle(item.key, track.priority).then((outcome) => {
        this.#runs.delete(run);
        this.#finish(item, spot, outcome);
      });
      this.#runs.add(run);
    }
    return track.running - before;
  }

  async #handle(key: string, priority: Priority): Promise<Outcome> {
    try {
      return await this.#options.handler(key, priority);
    } catch (error) {
      this.#options.logger.error('A run failed unexpectedly', { key, error });
      return { next: 'failed' };
    }
  }

  #finish(item: Item, { track, family }: Spot, outcome: Outcome): void {
    const { rerun, forgotten } = item.run ?? {};
    item.run = undefined;
    track.finish(family);
    if (track.isIdle) this.#tracks.delete(track.id);
    else this.#mayStart.add(track);
    this.#startSoon();

    if (!forgotten) this.#schedule(item, outcome, track.priority);
    if (rerun) this.add(item.key, rerun);
    if (!item.priority && !item.alarm) this.#items.delete(item.key);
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

const higher = (a: Priority, b: Priority = a) => (PRIORITIES.indexOf(b) < PRIORITIES.indexOf(a) ? b : a);
