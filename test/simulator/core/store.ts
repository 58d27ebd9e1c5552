import type { Doc } from './types.js';

export interface Entry {
  kind: string;
  doc: Doc;
  refs: Set<string>;
}

/** Documents by id, with an index of who refers to whom. Ids ignore case. */
export class Store {
  readonly #entries = new Map<string, Entry>();
  readonly #byKind = new Map<string, Map<string, Doc>>();
  readonly #referrers = new Map<string, Set<string>>();
  readonly #counters = new Map<string, number>();
  readonly #changes = new Map<string, number>();

  constructor(private readonly idOffset: number) {}

  nextId(prefix: string): string {
    const count = (this.#counters.get(prefix) ?? this.idOffset) + 1;
    this.#counters.set(prefix, count);
    return `${prefix}-${count}`;
  }

  entry(id: string): Entry | undefined {
    return this.#entries.get(id.toLowerCase());
  }

  entries(): Entry[] {
    return [...this.#entries.values()];
  }

  /** With a space, documents of other spaces are not found; those outside spaces are. */
  find(kind: string, id: string | null | undefined, spaceId?: string): Doc | undefined {
    const doc = this.#byKind.get(kind)?.get(String(id).toLowerCase());
    return doc && (!spaceId || !doc.SpaceId || doc.SpaceId === spaceId) ? doc : undefined;
  }

  all(kind: string, spaceId?: string): Doc[] {
    const docs = [...(this.#byKind.get(kind)?.values() ?? [])];
    return spaceId ? docs.filter((doc) => !doc.SpaceId || doc.SpaceId === spaceId) : docs;
  }

  referrers(id: string): Entry[] {
    return [...(this.#referrers.get(id) ?? [])].map((referrer) => this.entry(referrer)!);
  }

  /** The documents of one kind that refer to an id. */
  referring(kind: string, id: string): Doc[] {
    return this.referrers(id)
      .filter((entry) => entry.kind === kind)
      .map((entry) => entry.doc);
  }

  /** Grows whenever a document of these kinds is stored or removed. */
  changesTo(kinds: string[]): number {
    return kinds.reduce((sum, kind) => sum + (this.#changes.get(kind) ?? 0), 0);
  }

  /** Gives a function that brings back the documents and the next ids as they are now. */
  checkpoint(): () => void {
    const [entries, counters] = [new Map(this.#entries), new Map(this.#counters)];
    return () => {
      for (const key of this.#entries.keys()) if (!entries.has(key)) this.remove(key);
      for (const [key, { kind, doc, refs }] of entries)
        if (this.#entries.get(key)?.doc !== doc) this.put(kind, doc, refs);
      this.#counters.clear();
      for (const [prefix, count] of counters) this.#counters.set(prefix, count);
    };
  }

  put(kind: string, doc: Doc, refs: Set<string>): void {
    const key = doc.Id.toLowerCase();
    for (const old of this.#entries.get(key)?.refs ?? []) if (!refs.has(old)) this.#referrers.get(old)?.delete(doc.Id);
    for (const target of refs) this.#referrers.set(target, (this.#referrers.get(target) ?? new Set()).add(doc.Id));
    this.#changes.set(kind, this.changesTo([kind]) + 1);
    this.#entries.set(key, { kind, doc, refs });
    this.#byKind.set(kind, (this.#byKind.get(kind) ?? new Map()).set(key, doc));
  }

  remove(id: string): void {
    const entry = this.entry(id);
    if (!entry) return;
    for (const target of entry.refs) this.#referrers.get(target)?.delete(entry.doc.Id);
    this.#changes.set(entry.kind, this.changesTo([entry.kind]) + 1);
    this.#entries.delete(id.toLowerCase());
    this.#byKind.get(entry.kind)?.delete(id.toLowerCase());
  }
}
