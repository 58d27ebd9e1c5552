import { hash } from 'node:crypto';

const sha = (text: string) => hash('sha256', text);

/** Whether an id has the form that any resource's ids have. Three random GUIDs in four do not. */
export const mayBeDerived = (id: string) => /^.{14}4.{4}8.{16}$/.test(id);

/**
 * Ids for the steps, variables and other entries that a resource creates. Each is a GUID whose first part follows from
 * the entry's first name and whose last part signs it. So, with no status to go by, the engine can still tell its own
 * entries from people's, and find one that somebody renamed. Octopus stores these ids: the scheme is permanent.
 */
export class ChildIds {
  /** An attempt asks for each id several times. */
  readonly #derived = new Map<string, string>();
  readonly #signed = new Set<string>();

  /** @param resource `namespace/name`, without the installation, so that a replacement cluster knows its entries. */
  constructor(private readonly resource: string) {}

  derive(label: string, attempt = 0): string {
    const known = attempt === 0 && this.#derived.get(label);
    if (known) return known;
    const head = this.#head(label, attempt);
    const id = `${head}-${this.#signature(head)}`;
    if (attempt === 0) this.#derived.set(label, id);
    this.#signed.add(id);
    return id;
  }

  /** Whether this is the id that `derive` gives. Its first part is long enough to tell. */
  isOf(label: string, id: string): boolean {
    const isSame = mayBeDerived(id) && id.startsWith(this.#derived.get(label) ?? this.#head(label, 0));
    if (isSame) this.#signed.add(id);
    return isSame;
  }

  /** The first id for this label that is not in `taken`, which it joins. */
  allocate(label: string, taken: Set<string>): string {
    for (let attempt = 0; ; attempt++) {
      const id = this.derive(label, attempt);
      if (taken.has(id)) continue;
      taken.add(id);
      return id;
    }
  }

  isOurs(id: string): boolean {
    return this.#signed.has(id) || (id.length === 36 && id.slice(24) === this.#signature(id.slice(0, 23)));
  }

  #head(label: string, attempt: number): string {
    const hex = sha(`${this.resource}\n${label}\n${attempt}`);
    return `${hex.slice(0, 8)}-${hex.slice(8, 12)}-4${hex.slice(12, 15)}-8${hex.slice(15, 18)}`;
  }

  #signature(head: string): string {
    return sha(`${this.resource}\n${head}`).slice(0, 12);
  }
}

const ADDING = 'adding ';

/** Marks an entry that a write is about to add. It shows that the entry is ours if the server gives it another id. */
export const addingNote = (key: string) => ADDING + hash('sha256', key, 'base64url').slice(0, 10);
export const isAddingNote = (note: string) => note.startsWith(ADDING);
