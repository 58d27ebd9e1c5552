/** A longer value is seldom repeated, and its key would hold as much again. */
const MAX_KEY_LENGTH = 1500;

/** Gives back one copy of values that were seen lately, to save memory. What it gives must never be changed. */
export class SharedValues {
  #recent = new Map<string, unknown>();
  /** What is not asked for again before `recent` is full is forgotten. */
  #older = new Map<string, unknown>();

  constructor(private readonly maxKept = 2048) {}

  /** @param value Plain JSON. */
  of<T>(value: T): T {
    const key = JSON.stringify(value);
    return key.length > MAX_KEY_LENGTH ? value : this.get(key, () => value);
  }

  get<T>(key: string, make: () => T): T {
    if (this.#recent.has(key)) return this.#recent.get(key) as T;
    const value = this.#older.has(key) ? (this.#older.get(key) as T) : make();
    if (this.#recent.size >= this.maxKept / 2) [this.#older, this.#recent] = [this.#recent, new Map<string, unknown>()];
    this.#recent.set(key, value);
    return value;
  }
}
