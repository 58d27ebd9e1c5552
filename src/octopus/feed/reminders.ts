const [FIRST_MS, LONGEST_MS] = [2_000, 300_000];
/** A failure this soon after a reminder is the same trouble. */
const RELAPSE_MS = 90_000;

/** Asks for another look at documents whose check could not be finished, less and less often while that goes on. */
export class Reminders {
  readonly #ids = new Set<string>();
  #timer?: NodeJS.Timeout;
  #last = { at: -Infinity, waitedMs: 0 };

  constructor(private readonly remind: (id: string) => void) {}

  /** @param notBefore By `performance.now()`. */
  add(ids: string[], notBefore = 0): void {
    for (const id of ids) this.#ids.add(id);
    if (this.#timer) return;
    const now = performance.now();
    const backoffMs = now - this.#last.at < RELAPSE_MS ? Math.min(2 * this.#last.waitedMs, LONGEST_MS) : FIRST_MS;
    const waitedMs = Math.max(backoffMs, notBefore - now + 1);
    this.#timer = setTimeout(() => {
      const due = [...this.#ids];
      this.clear();
      this.#last = { at: performance.now(), waitedMs };
      due.forEach((id) => this.remind(id));
    }, waitedMs).unref();
  }

  clear(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    this.#ids.clear();
  }
}
