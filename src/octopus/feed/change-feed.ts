import { DAY_MS, restAfterFailure, type AuditEvent, type EventQuery } from './audit-log.js';
import { failedWith } from '../errors.js';
import { SeenEvents } from './seen-events.js';

/** Nodes commit events out of order, so each poll starts this long before the newest event seen. */
const OVERLAP_MS = 60_000;
const FIRST_PAGE = 30;
const LATER_PAGES = 500;
/** Past this many events in one poll, checking everything is cheaper than reading on. */
const MAX_EVENTS = 10_000;
const DENIED_RETRY_MS = 60_000;

export type FeedState = 'starting' | 'following' | 'denied' | 'failing';

export interface FeedOptions {
  intervalMs: number;
  read: (query: EventQuery) => Promise<{ events: AuditEvent[]; total: number }>;
  /** Waits until a poll may read more than one page, and gives the function to call when it has. */
  takeTurn: () => Promise<() => void>;
  /** The time by the server's clock. */
  now: () => Promise<number>;
  /** Whether the server answers other requests. */
  isUp: () => Promise<boolean>;
  /** New events, oldest first. */
  onEvents: (events: AuditEvent[]) => Promise<void>;
  /** Changes may have been missed. */
  onGap: () => void;
  onState: () => void;
}

/** Follows the audit log. When idle it costs one request an interval, however many objects there are. */
export class ChangeFeed {
  state: FeedState = 'starting';
  /** Why the last poll failed, if the server answers other requests. */
  failure?: string;
  /** Settles after the first poll, and the first after a pause. What is read after this cannot change unnoticed. */
  started: Promise<void>;
  /** The events in the overlap; undefined until the feed has found its place in the log. */
  #seen?: SeenEvents;
  #newest = 0;
  #firstPage = FIRST_PAGE;
  #timer?: NodeJS.Timeout;
  #stopped = false;
  #isPaused = false;
  /** Rises with each pause, so that a poll which was cut short can tell. */
  #pauses = 0;
  #polling: Promise<void>;

  constructor(private readonly options: FeedOptions) {
    this.started = this.#polling = this.#tick();
  }

  /** Keeps its place in the log. */
  pause(): void {
    this.#isPaused = true;
    this.#pauses++;
    clearTimeout(this.#timer);
  }

  resume(): void {
    if (!this.#isPaused) return;
    this.#isPaused = false;
    const pauses = this.#pauses;
    const goOn = () => (pauses === this.#pauses && !this.#stopped ? this.#tick() : undefined);
    this.started = this.#polling = this.#polling.then(goOn);
  }

  stop(): void {
    this.#stopped = true;
    this.state = 'failing';
    clearTimeout(this.#timer);
  }

  async #tick(): Promise<void> {
    const began = performance.now();
    const [before, failedBefore, pauses] = [this.state, this.failure, this.#pauses];
    let rest = 0;
    try {
      await (this.#seen ? this.#poll(this.#seen) : this.#findPlace());
      this.state = 'following';
      this.failure = undefined;
    } catch (error) {
      if (pauses !== this.#pauses) return;
      this.state = failedWith(error, 'forbidden') ? 'denied' : 'failing';
      // Events may be archived, or the server restored, while we cannot see the log.
      if (this.state === 'denied' || before === 'failing') this.#seen = undefined;
      const isTheLog = !this.#stopped && this.state === 'failing' && (await this.options.isUp());
      this.failure = isTheLog && error instanceof Error ? error.message : undefined;
      if (isTheLog) rest = restAfterFailure(began);
    }
    if (this.#stopped) return;
    if (this.state !== before || this.failure !== failedBefore) this.options.onState();
    if (pauses !== this.#pauses) return;
    const period =
      this.state === 'denied' ? Math.min(DENIED_RETRY_MS, this.options.intervalMs * 10) : this.options.intervalMs;
    this.#timer = setTimeout(
      () => void (this.#polling = this.#tick()),
      Math.max(period - (performance.now() - began), period / 4, rest),
    );
  }

  async #findPlace(): Promise<void> {
    // If this is cut short, the next poll must not go on from the old place as though nothing had been missed.
    this.#seen = undefined;
    const { events } = await this.options.read({ from: await this.#earliest(), take: 1 });
    this.#newest = events[0]?.at ?? 0;
    const seen = new SeenEvents();
    if (events.length > 0) this.#remember(seen, (await this.#unseen(seen)) ?? []);
    this.#seen = seen;
    if (this.state !== 'starting') this.options.onGap();
  }

  async #poll(seen: SeenEvents): Promise<void> {
    const events = await this.#unseen(seen);
    if (!events) return this.#findPlace();
    this.#remember(seen, events);
    // Where health checks are logged they keep coming, so the next poll makes room for them in its one request.
    const checks = events.filter((event) => event.isHealthCheck).length;
    this.#firstPage = Math.min(FIRST_PAGE + 2 * checks, LATER_PAGES);
    if (events.length > 0) await this.options.onEvents(events.reverse());
  }

  /** Undefined when the log cannot be followed from here: too much has happened, or events have vanished. */
  async #unseen(seen: SeenEvents): Promise<AuditEvent[] | undefined> {
    const from = Math.max(this.#newest - OVERLAP_MS, await this.#earliest());
    seen.dropBefore(from);
    const found = new Map<string, AuditEvent>();
    let endTurn: (() => void) | undefined;
    try {
      for (let [skip, take] = [0, this.#firstPage]; ;) {
        const { events, total } = await this.options.read({ from, skip, take });
        if (seen.size > 0 && (total === 0 || total - seen.size > MAX_EVENTS)) return undefined;
        for (const event of seen.without(events)) found.set(event.id, event);
        skip += events.length;
        // The count tells when every event in the window is known, so a past burst is not read again on each poll.
        if (seen.size + found.size >= total || events.length === 0 || skip >= total) return [...found.values()];
        if (found.size >= MAX_EVENTS) return seen.size > 0 ? undefined : [...found.values()];
        // The log grows during the wait, which shifts its pages. So it starts again, with room for all that is new.
        [skip, take] = endTurn ? [skip, LATER_PAGES] : [0, Math.min(total - seen.size + FIRST_PAGE, LATER_PAGES)];
        endTurn ??= await this.options.takeTurn();
      }
    } finally {
      endTurn?.();
    }
  }

  /** Where nothing has changed for months, a poll must not search all the deployments since. */
  async #earliest(): Promise<number> {
    return (await this.options.now()) - DAY_MS;
  }

  #remember(seen: SeenEvents, events: AuditEvent[]): void {
    seen.add(events);
    for (const { at } of events) this.#newest = Math.max(this.#newest, at);
  }
}
