import { hash } from 'node:crypto';
import type { Context, MatchPass } from '../../engine/index.js';
import { idOf, type Doc } from '../../octopus/index.js';

const NOTE = /^([\w-]{10})=([\w-]{10})$/;

const short = (text: string) => hash('sha256', text, 'base64url').slice(0, 10);

/**
 * Which entry stood for a label when the spec was last applied, whatever a person has called it since. An id of ours
 * tells that for its first label. Any other entry takes a note in status, made of digests so that it is small.
 */
export class Lineage {
  readonly #byLabel = new Map<string, string>();
  readonly #byId = new Map<string, string>();
  #noted?: Map<string, string>;

  constructor(private readonly context: Context) {}

  record(label: string, doc: Doc): void {
    const id = idOf(doc);
    if (id && !this.context.childIds.isOf(label, id)) this.context.notes.keep(`${short(label)}=${short(id)}`);
  }

  stoodFor(label: string, doc: Doc): boolean {
    return this.#ofLabel(label) === this.#ofEntry(doc);
  }

  /** Whether the entry stood for any label. */
  knows(doc: Doc): boolean {
    return this.context.childIds.isOurs(idOf(doc)) || [...this.#notes().values()].includes(this.#ofEntry(doc));
  }

  pass<Item>(labelOf: (item: Item) => string | undefined): MatchPass<Item> {
    return [
      (item) => {
        const label = labelOf(item);
        return label === undefined ? undefined : this.#ofLabel(label);
      },
      (doc) => this.#ofEntry(doc),
    ];
  }

  #notes(): Map<string, string> {
    return (this.#noted ??= new Map(
      [...this.context.notes.earlier]
        .filter((note) => NOTE.test(note))
        .map((note) => note.split('=') as [string, string]),
    ));
  }

  #ofLabel(label: string): string {
    const { childIds } = this.context;
    return cached(this.#byLabel, label, () => this.#notes().get(short(label)) ?? short(childIds.derive(label)));
  }

  #ofEntry(doc: Doc): string {
    return cached(this.#byId, idOf(doc), () => short(idOf(doc)));
  }
}

function cached(known: Map<string, string>, key: string, compute: () => string): string {
  if (!known.has(key)) known.set(key, compute());
  return known.get(key)!;
}
