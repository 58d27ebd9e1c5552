/** Resources change state by the hundred, and one look will do for each lot. */
const GATHER_MS = 250;

/** Announces a topic once for all the changes of a moment, for those who look at many resources in each run. */
export class Gatherer {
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
    }, GATHER_MS).unref();
  }
}
