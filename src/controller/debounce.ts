/** Long enough that changes to hundreds of resources cause one run. */
const DELAY_MS = 250;

/** Announces a topic once for a burst of changes. Used by reconcilers that read many resources in each run. */
export class Debouncer {
  readonly #due = new Set<string>();

  constructor(private readonly announce: (topic: string) => void) {}

  isDue(topic: string): boolean {
    return this.#due.has(topic);
  }

  announceSoon(topic: string): void {
    if (this.isDue(topic)) return;
    this.#due.add(topic);
    setTimeout(() => {
      this.#due.delete(topic);
      this.announce(topic);
    }, DELAY_MS).unref();
  }
}
