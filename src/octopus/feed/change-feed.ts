import { DAY_MS, isImport, keyOfEvent, restAfterFailure, type AuditEvent, type EventQuery } from './audit-log.js';
import type { Doc } from '../document.js';
import { failedWith } from '../errors.js';
import { interner } from '../intern.js';
import { UnloggedSaves } from './unlogged.js';

/** Nodes commit events out of order, so each poll starts this long before the newest event seen. */
const OVERLAP_MS = 60_000;
const FIRST_PAGE = 30;
const LATER_PAGES = 500;
/** Past this many events in one poll, checking everything is cheaper than reading on. */
const MAX_EVENTS = 10_000;
const DENIED_RETRY_MS = 60_000;

type Seen = Pick<AuditEvent, 'id' | 'at'>;
/** After a burst, each of hundreds of connections to one server remembers the same thousands of events. */
const intern = interner(MAX_EVENTS);

export type FeedState = 'starting' | 'following' | 'denied' | 'failing';

export interface FeedOptions {
  intervalMs: number;
  read: (query: EventQuery) => Promise<{ events: AuditEvent[]; total: number }>;
  /** Runs a read of many pages. */
  longRead: <T>(read: () => Promise<T>) => Promise<T>;
  /** The time by the server's clock. */
  now: () => Promise<number>;
  /** Whether the server answers other requests. */
  isUp: () => Promise<boolean>;
  /** New events, oldest first. */
  onEvents: (events: AuditEvent[]) => Promise<void>;
  /** Documents whose saves the log does not show, and which may have been taken back. */
  onUnlogged: (ids: string[]) => Promise<void>;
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
  #seen?: Seen[];
  readonly #unlogged = new UnloggedSaves();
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

  /** Tells it of a write of ours that may have landed, and that the log should then soon show. */
  expect(route: string[], doc: Doc): void {
    if (this.#seen) this.#unlogged.add(route, doc);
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
    this.#unlogged.clear();
    const { events } = await this.options.read({ from: await this.#earliest(), take: 1 });
    this.#newest = events[0]?.at ?? 0;
    const seen = events.length > 0 ? await this.#unseen([], await this.#windowStart()) : [];
    this.#remember([], seen ?? []);
    if (this.state === 'starting') return;
    // Greets it anew, since it may be another server now.
    await this.options.isUp();
    this.options.onGap();
  }

  async #poll(before: Seen[]): Promise<void> {
    const from = await this.#windowStart();
    const seen = before.filter(({ at }) => at >= from);
    const events = await this.#unseen(seen, from);
    if (!events) return this.#findPlace();
    this.#remember(seen, events);
    // Where health checks are logged they keep coming, so the next poll makes room for them in its one request.
    const checks = events.filter((event) => event.isHealthCheck).length;
    this.#firstPage = Math.min(FIRST_PAGE + 2 * checks, LATER_PAGES);
    const unlogged = this.#unlogged.afterPoll(events.reverse());
    if (events.length > 0) await this.options.onEvents(events);
    if (unlogged.length > 0) await this.options.onUnlogged(unlogged);
    if (events.some(isImport)) this.options.onGap();
  }

  /** Undefined when the log cannot be followed from here: too much has happened, or events have vanished. */
  async #unseen(seen: Seen[], from: number): Promise<AuditEvent[] | undefined> {
    const known = new Set(seen.map(keyOfEvent));
    const found = new Map<string, AuditEvent>();
    let [skip, total, isLost] = [0, 0, false];
    const readOn = async (take: number) => {
      const page = await this.options.read({ from, skip, take });
      for (const event of page.events) if (!known.has(keyOfEvent(event))) found.set(event.id, event);
      [skip, total] = [skip + page.events.length, page.total];
      // Fewer events than we have seen: the server was restored, or replaced.
      isLost = known.size > 0 && (total < known.size + found.size || total - known.size > MAX_EVENTS);
      // The count tells when every event in the window is known, so a past burst is not read again on each poll.
      const isComplete = known.size + found.size >= total || page.events.length === 0 || skip >= total;
      return !isLost && !isComplete && found.size < MAX_EVENTS;
    };
    if (await readOn(this.#firstPage)) {
      await this.options.longRead(async () => {
        // The log grows during the wait, which shifts its pages. So start again, with room for all that is new.
        skip = 0;
        let take = Math.min(total - known.size + FIRST_PAGE, LATER_PAGES);
        while (await readOn(take)) take = LATER_PAGES;
      });
    }
    return isLost || (known.size > 0 && found.size >= MAX_EVENTS) ? undefined : [...found.values()];
  }

  async #windowStart(): Promise<number> {
    // Once the clock is put back, new events are dated before the newest. A reply shows that a poll late.
    const now = await this.options.now();
    if (this.#newest > now + OVERLAP_MS / 2) this.#newest = now - 2 * this.options.intervalMs;
    return Math.max(this.#newest - OVERLAP_MS, await this.#earliest());
  }

  /** Where nothing has changed for months, a poll must not search all the deployments since. */
  async #earliest(): Promise<number> {
    return (await this.options.now()) - DAY_MS;
  }

  #remember(seen: Seen[], events: AuditEvent[]): void {
    this.#seen = seen.concat(events.map(({ id, at }) => intern({ id, at })));
    for (const { at } of events) this.#newest = Math.max(this.#newest, at);
  }
}
