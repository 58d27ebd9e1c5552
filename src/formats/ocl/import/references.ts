import { excerpt } from '../../errors.js';
import type { Fields } from '../fields.js';
import { isBuiltInFeed, isId, mapReferences, type Collection } from '../vocabulary.js';

/** Gives the name behind an id of the server that the OCL came from, or undefined if it is not known. */
export type NameOf = (collection: Collection, id: string) => string | undefined;

/** Reads the references of one import. Slugs and names stay as they are; ids become names where possible. */
export class References {
  readonly #nameOf?: NameOf;
  readonly #quiet: boolean;
  readonly #reported = new Set<string>();

  constructor(nameOf?: NameOf, quiet = false) {
    this.#nameOf = nameOf;
    this.#quiet = quiet;
  }

  name(at: Fields, collection: Collection, reference: string): string {
    if (!isId(reference)) return reference;
    const name = this.#nameOf?.(collection, reference);
    if (name === undefined)
      this.#report(at, reference, 'It was kept; for any other server, put its name in its place.');
    return name ?? reference;
  }

  attribute(at: Fields, attribute: string, collection: Collection): string | undefined {
    const reference = at.text(attribute);
    return reference && this.name(at, collection, reference);
  }

  list(at: Fields, attribute: string, collection: Collection): string[] | undefined {
    return at.list(attribute)?.map((reference) => this.name(at, collection, reference));
  }

  /** A package's feed; undefined for the built-in one. */
  feed(at: Fields): string | undefined {
    const feed = this.attribute(at, 'feed', 'feeds');
    return feed === undefined || isBuiltInFeed(feed) ? undefined : feed;
  }

  property(at: Fields, key: string, value: string): string {
    return mapReferences(key, value, (collection, id) => this.name(at, collection, id)) ?? this.opaque(at, key, value);
  }

  /** A value that is sent to Octopus as it stands, so that a name in place of an id would not work. */
  opaque(at: Fields, key: string, value: string): string {
    if (isId(value)) this.#report(at, value, `It was kept in ${excerpt(key)}; for any other server, change it.`);
    return value;
  }

  #report(at: Fields, id: string, advice: string): void {
    if (this.#quiet || this.#reported.has(id + advice)) return;
    this.#reported.add(id + advice);
    at.warn(`${id} is an id of the server that this came from. ${advice}`);
  }
}
