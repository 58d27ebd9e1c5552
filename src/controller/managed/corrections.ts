/** How many times in a row a change is undone at once. After that the pauses between corrections grow. */
const FREE_CORRECTIONS = 3;
const LONGEST_PAUSE_MS = 600_000;
/** A path that has been left alone this long, beyond its pause, starts afresh. */
const QUIET_MS = 300_000;
const MAX_PATHS = 100;

/** Corrects a path less and less often while something, such as a script, keeps changing it back. */
export class Corrections {
  readonly #history = new Map<string, Map<string, { count: number; at: number }>>();

  constructor(
    private readonly firstPauseMs: number,
    private readonly now = () => performance.now(),
  ) {}

  /** How long until these paths may be corrected. One write corrects them all, so the shortest wait counts. */
  waitMs(key: string, paths: string[]): number {
    const waits = paths.slice(0, MAX_PATHS).map((path) => {
      const { count, at } = this.#history.get(key)?.get(path) ?? { count: 0, at: -Infinity };
      return at + this.#pauseMs(count) - this.now();
    });
    return waits.length > 0 ? Math.max(0, Math.min(...waits)) : 0;
  }

  record(key: string, paths: string[]): void {
    const recent = [...(this.#history.get(key) ?? [])].filter(
      ([, { count, at }]) => this.now() - at < this.#pauseMs(count) + QUIET_MS,
    );
    const history = new Map(recent);
    for (const path of paths.slice(0, MAX_PATHS))
      history.set(path, { count: (history.get(path)?.count ?? 0) + 1, at: this.now() });
    this.#history.set(key, history);
  }

  forget(key: string): void {
    this.#history.delete(key);
  }

  #pauseMs(count: number): number {
    const doublings = Math.min(count - FREE_CORRECTIONS, 20);
    return doublings < 0 ? 0 : Math.min(this.firstPauseMs * 2 ** doublings, LONGEST_PAUSE_MS);
  }
}
