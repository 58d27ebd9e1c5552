/** A survey lasts this many times as long as it took, so a run spends at most a fifth of its time on surveys. */
const LIFE = 4;
const MIN_LIFE_MS = 1_000;

/**
 * Lets a run of deletions share what the gate learns by reading a whole space. A survey only says where to look: what it
 * points at is read again for each deletion.
 */
export class Surveys {
  readonly #held = new Map<string, { result: unknown; until: number }>();

  async of<T>(key: string, take: () => Promise<T>): Promise<T> {
    const [held, began] = [this.#held.get(key), performance.now()];
    if (held && began < held.until) return held.result as T;
    const result = await take();
    const ended = performance.now();
    this.#held.set(key, { result, until: ended + Math.max(MIN_LIFE_MS, LIFE * (ended - began)) });
    return result;
  }
}
