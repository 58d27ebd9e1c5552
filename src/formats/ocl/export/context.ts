import type { KeyRef, ValueSource } from '../../../api/fields.js';
import { slugify } from '../../../api/slug.js';
import { excerpt } from '../../errors.js';
import { BUILT_IN_FEED, isBuiltInFeed, isExpression, isId, type Collection } from '../vocabulary.js';

export interface OclExportOptions {
  /**
   * How OCL should spell a reference, or undefined for the default: the name, slugified. For `actiontemplates`,
   * `gitcredentials` and `certificates` it must give the id; without one the export is refused.
   */
  slugOf?: (collection: Collection, name: string) => string | undefined;
  /** The newest version of a step template, for a step that follows it. */
  latestVersion?: (template: string) => number | undefined;
  /** The text behind `bodyFrom`, `oclFrom` and other references to a ConfigMap. */
  configMapText?: (reference: KeyRef) => string | undefined;
}

/** OCL refers to these by id. */
export const NEED_IDS: Collection[] = ['actiontemplates', 'gitcredentials', 'certificates'];
export const ASK_SERVER = 'Set OCTOPUS_URL to a server that has it';
const SYSTEM_TEAM = 'global/';

const namesIn = (rest: object, prefix: string) =>
  Object.entries(rest)
    .flatMap(([name, value]) => (value === undefined ? [] : [prefix + name]))
    .join(', ');

export interface Notes {
  warnings: string[];
  /** Where the files would do something other than the manifests say. With any, they must not be written. */
  refusals: string[];
}

/** Where in the manifests an export is, and what it needs there. */
export class Context {
  constructor(
    private readonly options: OclExportOptions,
    private readonly notes: Notes,
    private readonly place: string,
  ) {}

  within(what: string, name: string): Context {
    return new Context(this.options, this.notes, `${this.place}, ${what} ${excerpt(name)}`);
  }

  warn(message: string): void {
    this.notes.warnings.push(`${this.place}: ${message}`);
  }

  refuse(message: string): void {
    this.notes.refusals.push(`${this.place}: ${message}`);
  }

  /** Names the fields that remain once those that OCL can hold are taken, so that a new field is never lost quietly. */
  leftOut(rest: object, prefix = ''): void {
    const names = namesIn(rest, prefix);
    if (names) this.warn(`OCL has no place for ${names}; left out.`);
  }

  /** The same for a step or a variable, which would be another without them. */
  refuseRest(rest: object, prefix = ''): void {
    const names = namesIn(rest, prefix);
    if (names) this.refuse(`OCL has no place for ${names}. Remove it from the manifest.`);
  }

  /** OCL cannot follow a template, so a step that does is given its newest version. */
  templateVersion({ name, version }: { name: string; version?: number }): number | undefined {
    if (version !== undefined) return version;
    const latest = this.options.latestVersion?.(name);
    const cause = `OCL cannot follow the latest version of step template ${excerpt(name)}`;
    if (latest === undefined) this.refuse(`${cause}. ${ASK_SERVER}, or set stepTemplate.version.`);
    else this.warn(`${cause}, so the step stays on version ${latest}.`);
    return latest;
  }

  slug(collection: Collection, given: string): string {
    const name = collection === 'teams' ? given.replace(/^space\//, '') : given;
    if (name === '' || isExpression(name) || name.startsWith('$(')) return name;
    if (collection === 'feeds' && isBuiltInFeed(name)) return BUILT_IN_FEED;
    const known = this.options.slugOf?.(collection, name);
    if (known !== undefined || isId(name)) return known ?? name;
    if (NEED_IDS.includes(collection)) {
      this.refuse(`OCL needs the id of ${excerpt(name)}. ${ASK_SERVER}, or write the id in place of the name.`);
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

  /** The text behind a source, or undefined for a secret or a refusal. Secrets are never asked for. */
  text({ configMapKeyRef }: ValueSource, what: string): string | undefined {
    if (!configMapKeyRef) {
      this.warn(`${what} is sensitive, and OCL holds no secrets; left out. Set it in Octopus.`);
      return undefined;
    }
    const text = this.options.configMapText?.(configMapKeyRef);
    const { name, key } = configMapKeyRef;
    if (text) return text;
    const source = `key ${excerpt(key)} of ConfigMap ${name}`;
    this.refuse(`${what} comes from ${source}, which is empty or not among the files. Add it with -f.`);
    return undefined;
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
