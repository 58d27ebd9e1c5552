/** Node fires a longer timer at once. */
const MAX_DELAY_MS = 2 ** 31 - 1000;
/** A delay of over this much may be rounded up by a hundredth of it. */
const LONG_MS = 5_000;

export interface Alarm<T> {
  /** By `performance.now()`. */
  readonly at: number;
  readonly items: Set<T>;
  readonly timer: NodeJS.Timeout;
}

/** Timers for many items. Periodic checks fall due together by the ten thousand, so those that do share one. */
export class Alarms<T> {
  readonly #byTime = new Map<number, Alarm<T>>();

  constructor(private readonly ring: (item: T) => void) {}

  set(item: T, delayMs: number): Alarm<T> {
    const now = performance.now();
    const step = delayMs > LONG_MS ? LONG_MS / 100 : 1;
    const at = Math.ceil((now + Math.min(Math.max(delayMs, 0), MAX_DELAY_MS)) / step) * step;
    let alarm = this.#byTime.get(at);
    if (!alarm) {
      const items = new Set<T>();
      const timer = setTimeout(() => {
        this.#byTime.delete(at);
        for (const due of items) this.ring(due);
      }, at - now);
      this.#byTime.set(at, (alarm = { at, items, timer }));
    }
    alarm.items.add(item);
    return alarm;
  }

  cancel(item: T, alarm: Alarm<T>): void {
    alarm.items.delete(item);
    if (alarm.items.size > 0) return;
    clearTimeout(alarm.timer);
    this.#byTime.delete(alarm.at);
  }
}
