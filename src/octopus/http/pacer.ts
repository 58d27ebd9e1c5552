import { OctopusError } from '../errors.js';

/** The change feed goes first, then people's edits, then new resources, then periodic checks. */
export const PRIORITIES = ['feed', 'urgent', 'arrival', 'background'] as const;
export type Priority = (typeof PRIORITIES)[number];

/** The share of the server's burst that each priority leaves unspent, for those above it and for other users of the key. */
const RESERVE: Record<Priority, number> = { feed: 0.1, urgent: 0.2, arrival: 0.25, background: 0.3 };
const MAX_IN_FLIGHT: Record<Priority, number> = { feed: 17, urgent: 16, arrival: 14, background: 8 };
const MAX_PAUSE_MS = 300_000;
/** The change feed alone asks about ten times a minute, and creating a project takes six requests. */
export const LEAST_PER_MINUTE = 30;

function field(header: unknown, key: string): number | undefined {
  const match = typeof header === 'string' ? new RegExp(`(?:^|;)\\s*${key}=(\\d+)`).exec(header) : null;
  return match ? Number(match[1]) : undefined;
}

/** The token bucket that a reply announces, if any. */
export function rateLimitIn(headers: Record<string, unknown>) {
  const burst = field(headers['octopus-ratelimit-policy'], 'l');
  const perMinute = field(headers['octopus-ratelimit-policy'], 'rpm');
  const left = field(headers['octopus-ratelimit'], 'r');
  return burst && perMinute && left !== undefined ? { burst, perMinute, left } : undefined;
}

function retryAfterMs(header: unknown): number {
  const text = typeof header === 'string' ? header.trim() : '';
  const ms = /^\d+$/.test(text) ? Number(text) * 1000 : Date.parse(text) - Date.now();
  return Math.min(Number.isNaN(ms) ? 2_000 : Math.max(ms, 250), MAX_PAUSE_MS);
}

interface Waiter {
  resolve: () => void;
  reject: (error: Error) => void;
}

/** Lets requests go in priority order, no faster than the server's token bucket refills. */
export class Pacer {
  readonly #waiting: Record<Priority, Waiter[]> = { feed: [], urgent: [], arrival: [], background: [] };
  #inFlight = 0;
  #bucket?: { burst: number; perMs: number; tokens: number; at: number };
  #pausedUntil = 0;
  #timer?: NodeJS.Timeout;
  #closed = false;

  /** When the latest pause that the server asked for ends, or ended. */
  get pausedUntil(): number {
    return this.#pausedUntil;
  }

  /** Waits for a turn. Every turn must be ended with `release`. */
  acquire(priority: Priority): Promise<void> {
    return new Promise((resolve, reject) => {
      this.#waiting[priority].push({ resolve, reject });
      if (this.#closed) this.close();
      else this.#pump();
    });
  }

  release(reply?: { status: number; headers: Record<string, unknown> }): void {
    this.#inFlight--;
    if (reply) this.#learn(reply.headers);
    if (reply?.status === 429) {
      this.#pausedUntil = Math.max(this.#pausedUntil, performance.now() + retryAfterMs(reply.headers['retry-after']));
    }
    this.#pump();
  }

  /** Refuses all who wait or come, until `reopen`. */
  close(): void {
    this.#closed = true;
    clearTimeout(this.#timer);
    for (const waiter of PRIORITIES.flatMap((priority) => this.#waiting[priority].splice(0))) {
      waiter.reject(new OctopusError('transient', 'The connection was closed'));
    }
  }

  reopen(): void {
    this.#closed = false;
  }

  #learn(headers: Record<string, unknown>): void {
    const limit = rateLimitIn(headers);
    if (!limit) return;
    const { burst, perMinute, left } = limit;
    // Replies overtake each other, so a count may lower the estimate but not raise it.
    const known = this.#bucket?.burst === burst ? this.#tokens() : Infinity;
    const tokens = Math.min(known, left + 0.99 - this.#inFlight);
    this.#bucket = { burst, perMs: perMinute / 60_000, tokens, at: performance.now() };
  }

  #tokens(): number {
    if (!this.#bucket) return Infinity;
    const { burst, perMs, tokens, at } = this.#bucket;
    return Math.min(burst, tokens + (performance.now() - at) * perMs);
  }

  #delayMs(priority: Priority): number {
    const pause = this.#pausedUntil - performance.now();
    if (!this.#bucket) return pause;
    const needed = 1 + Math.floor(this.#bucket.burst * RESERVE[priority]);
    return Math.max(pause, (needed - this.#tokens()) / this.#bucket.perMs);
  }

  #pump(): void {
    clearTimeout(this.#timer);
    for (;;) {
      const priority = PRIORITIES.find((candidate) => this.#waiting[candidate].length > 0);
      if (!priority || this.#inFlight >= MAX_IN_FLIGHT[priority]) return;
      const delay = this.#delayMs(priority);
      if (delay > 0) {
        this.#timer = setTimeout(() => this.#pump(), Math.ceil(delay));
        return;
      }
      if (this.#bucket) Object.assign(this.#bucket, { tokens: this.#tokens() - 1, at: performance.now() });
      this.#inFlight++;
      this.#waiting[priority].shift()?.resolve();
    }
  }
}
