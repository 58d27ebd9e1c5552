import type { KeyRef, ValueSource } from '../../../api/fields.js';
import { slugify } from '../../../api/slug.js';
import { excerpt } from '../../errors.js';
import { BUILT_IN_FEED, isBuiltInFeed, isExpression, isId, type Collection } from '../vocabulary.js';

export interface OclExportOptions {
  /**
   * How OCL should spell a reference, or undefined for the default: the name, slugified. For `actiontemplates`,
   * `gitcredentials` and `certificates` it must give the id; without one the name is written, with a warning.
   */
  slugOf?: (collection: Collection, name: string) => string | undefined;
  /** The text behind `bodyFrom`, `oclFrom` and other references to a ConfigMap. */
  configMapText?: (reference: KeyRef) => string | undefined;
}

/** OCL refers to these by id. */
export const NEED_IDS: Collection[] = ['actiontemplates', 'gitcredentials', 'certificates'];
const SYSTEM_TEAM = 'global/';

/** Where in the manifests an export is, and what it needs there. */
export class Context {
  constructor(
    private readonly options: OclExportOptions,
    private readonly warnings: string[],
    private readonly place: string,
  ) {}

  within(what: string, name: string): Context {
    return new Context(this.options, this.warnings, `${this.place}, ${what} ${excerpt(name)}`);
  }

  warn(message: string): void {
    this.warnings.push(`${this.place}: ${message}`);
  }

  /** Names the fields that remain once those that OCL can hold are taken, so that a new field is never lost quietly. */
  leftOut(rest: object, prefix = ''): void {
    const names = Object.entries(rest).flatMap(([name, value]) => (value === undefined ? [] : [prefix + name]));
    if (names.length > 0) this.warn(`OCL has no place for ${names.join(', ')}; left out.`);
  }

  slug(collection: Collection, given: string): string {
    const name = collection === 'teams' ? given.replace(/^space\//, '') : given;
    if (name === '' || isExpression(name) || name.startsWith('$(')) return name;
    if (collection === 'feeds' && isBuiltInFeed(name)) return BUILT_IN_FEED;
    const known = this.options.slugOf?.(collection, name);
    if (known !== undefined || isId(name)) return known ?? name;
    if (NEED_IDS.includes(collection)) {
      this.warn(`OCL needs the id of ${excerpt(name)}, which only a server knows. Put it in place of the name.`);
      return name;
    }
    const prefix = collection === 'teams' && name.startsWith(SYSTEM_TEAM) ? SYSTEM_TEAM : '';
    return prefix + (slugify(name.slice(prefix.length)) || name);
  }

  optionalSlug(collection: Collection, name: string | undefined): string | undefined {
    return name ? this.slug(collection, name) : undefined;
  }

  slugs(collection: Collection, names: string[] | undefined): string[] | undefined {
    return names?.map((name) => this.slug(collection, name));
  }

  /** The text behind a source, or undefined with a warning. Secrets are never asked for. */
  text({ configMapKeyRef }: ValueSource, what: string): string | undefined {
    if (!configMapKeyRef) {
      this.warn(`${what} is sensitive, and OCL holds no secrets; left out. Set it in Octopus.`);
      return undefined;
    }
    const text = this.options.configMapText?.(configMapKeyRef);
    const { name, key } = configMapKeyRef;
    if (text === undefined)
      this.warn(`${what} comes from key ${excerpt(key)} of ConfigMap ${name}, which is not at hand; left out.`);
    return text;
  }

  /** Plain values together with those from sources. */
  texts(plain: Record<string, string> = {}, sources: Record<string, ValueSource> = {}): Map<string, string> {
    const texts = new Map(Object.entries(plain));
    for (const [key, source] of Object.entries(sources)) {
      const text = this.text(source, excerpt(key));
      if (text !== undefined) texts.set(key, text);
    }
    return texts;
  }
}

/** Gives each of a list of things a slug of its own, and finds it again by name or slug. */
export class Slugs {
  readonly #byThing = new Map<object, string>();
  readonly #byName = new Map<string, string>();
  readonly #taken: Set<string>;

  constructor(things: { name: string; slug?: string }[]) {
    this.#taken = new Set(things.flatMap(({ slug }) => slug ?? []));
    for (const thing of things) {
      const slug = thing.slug ?? this.#unused(slugify(thing.name) || 'unnamed');
      this.#byThing.set(thing, slug);
      this.#byName.set(thing.name, slug);
    }
  }

  of(thing: object): string {
    return this.#byThing.get(thing) ?? '';
  }

  find(reference: string): string | undefined {
    return this.#byName.get(reference) ?? (this.#taken.has(reference) ? reference : undefined);
  }

  #unused(wanted: string): string {
    let slug = wanted;
    for (let suffix = 1; this.#taken.has(slug); suffix++) slug = `${wanted}-${suffix}`;
    this.#taken.add(slug);
    return slug;
  }
}
