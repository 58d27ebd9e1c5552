import { failedWith, type OctopusError } from '../errors.js';

// One object's slow request must not cut off the rest, so it takes a run of failures to open.
const THRESHOLD = 3;
const FIRST_WAIT_MS = 500;
const LONGEST_WAIT_MS = 15_000;

/** Backs off an outage for the whole connection: while it lasts, one request at a time finds out if it is over. */
export class Breaker {
  #failures = 0;
  #open?: { error: OctopusError; waitMs: number; until: number; probing: boolean };

  constructor(private readonly onChange: () => void) {}

  get outage(): OctopusError | undefined {
    return this.#open?.error;
  }

  async run<T>(attempt: () => Promise<T>): Promise<T> {
    const open = this.#open;
    if (open && (open.probing || performance.now() < open.until)) throw open.error;
    if (open) open.probing = true;
    try {
      const result = await attempt();
      this.#answered();
      return result;
    } catch (error) {
      if (failedWith(error, 'unreachable', 'unauthorized')) this.#failed(error, open?.waitMs);
      else if (failedWith(error, 'forbidden', 'notFound', 'stale', 'rejected')) this.#answered();
      throw error;
    } finally {
      if (open) open.probing = false;
    }
  }

  #answered(): void {
    const wasOpen = this.#open !== undefined;
    this.#failures = 0;
    this.#open = undefined;
    if (wasOpen) this.onChange();
  }

  #failed(error: OctopusError, probedAfterMs: number | undefined): void {
    const wasOpen = this.#open !== undefined;
    // Requests that were already under way when it opened say nothing new.
    if (++this.#failures < THRESHOLD || (wasOpen && probedAfterMs === undefined)) return;
    const waitMs = probedAfterMs ? Math.min(probedAfterMs * 2, LONGEST_WAIT_MS) : FIRST_WAIT_MS;
    this.#open = { error, waitMs, until: performance.now() + waitMs, probing: false };
    if (!wasOpen) this.onChange();
  }
}
