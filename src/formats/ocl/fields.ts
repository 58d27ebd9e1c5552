import type { z } from 'zod';
import { describeIssues } from '../../api/validate.js';
import { nearest } from '../../text/words.js';
import { excerpt, FormatError, located, type Location } from '../errors.js';
import { OclNumber, type OclBlock, type OclLiteral, type OclNode, type OclValue } from './syntax.js';

/**
 * Typed access to the body of a block. It remembers what was asked for, so that `finish` can name all the rest:
 * nothing is dropped in silence, whatever a later Octopus adds. Defaults (false, empty) are returned as undefined.
 */
export class Fields {
  readonly name: string;
  readonly label: string | undefined;
  readonly location: Location;
  readonly #body: OclNode[];
  readonly #unread: Set<OclNode>;
  /** The names that were asked for, which are those that the block can have. */
  readonly #known = new Map<string, OclNode['kind']>();
  readonly #children: Fields[] = [];
  readonly #warnings: string[];

  constructor({ name, labels, body, location = {} }: Omit<OclBlock, 'kind'>, warnings: string[]) {
    if (labels.length > 1) throw new FormatError(location, `${name} has ${labels.length} labels`, 'Give it one');
    this.name = name;
    this.label = labels[0];
    this.location = location;
    this.#body = body;
    this.#unread = new Set(body);
    this.#warnings = warnings;
  }

  /** Text that may be empty on purpose. */
  exactText(name: string): string | undefined {
    return this.#read(name, 'text in quotes', (value) => (value instanceof Map ? undefined : asText(value)));
  }

  text(name: string): string | undefined {
    return this.exactText(name) || undefined;
  }

  flag(name: string): true | undefined {
    return this.#read(name, 'true or false', (value) => (typeof value === 'boolean' ? value : undefined)) || undefined;
  }

  count(name: string): number | undefined {
    return this.#read(name, 'a whole number', (value) =>
      value instanceof OclNumber && /^\d+$/.test(value.text) ? Number(value.text) : undefined,
    );
  }

  /** One of `values`, or undefined for `byDefault`. */
  choice<T extends string>(name: string, values: readonly T[], byDefault?: T): T | undefined {
    const choice = this.#read(name, `one of ${values.join(', ')}`, (value) =>
      values.find((known) => typeof value === 'string' && known.toLowerCase() === value.toLowerCase()),
    );
    return choice === byDefault ? undefined : choice;
  }

  list(name: string): string[] | undefined {
    const list = this.#read(name, 'a list such as ["a", "b"]', (value) =>
      Array.isArray(value) ? value.map((item) => (typeof item === 'string' ? item : item.text)) : undefined,
    );
    return list?.length ? list : undefined;
  }

  /** A fresh map, from which the caller may take entries. */
  dictionary(name: string): Map<string, string> {
    const found = this.#read(name, 'a dictionary', (value) => (value instanceof Map ? value : undefined));
    const texts = new Map<string, string>();
    for (const [key, value] of found ?? []) {
      const text = asText(value);
      if (text !== undefined) texts.set(key, text);
      else if (value === null) this.warn(`${excerpt(key)} in ${name} is null, and was left out.`);
      else {
        const fix = 'Give text in quotes, with commas between the items of a list';
        throw new FormatError(this.location, `${excerpt(key)} in ${name} is not text`, fix);
      }
    }
    return texts;
  }

  /** The blocks with any of these names, in order. */
  blocks(...names: string[]): Fields[] {
    const blocks = this.#take('block', names).map((block) => new Fields(block, this.#warnings));
    for (const block of blocks) this.#children.push(block);
    return blocks;
  }

  block(name: string): Fields | undefined {
    const block = this.rawBlock(name);
    const fields = block && new Fields(block, this.#warnings);
    if (fields) this.#children.push(fields);
    return fields;
  }

  /** A block whose content the caller takes care of whole. */
  rawBlock(name: string): OclBlock | undefined {
    return single(this.#take('block', [name]));
  }

  requireLabel(): string {
    if (this.label) return this.label;
    throw new FormatError(this.location, `${this.name} has no label`, `Write ${this.name} "name" { ... }`);
  }

  warn(message: string): void {
    this.#warnings.push(located(this.location, message));
  }

  /** Holds what was made of this block to its schema, so that the error points at the OCL. */
  checked<T>(schema: z.ZodType, value: T): T {
    const { error } = schema.safeParse(value);
    if (!error) return value;
    const cause = `this does not make a valid manifest (${describeIssues(error.issues, this.name)})`;
    throw new FormatError(this.location, cause, 'Correct it in the OCL');
  }

  /** For a list of steps or variables, where leaving one out would remove it from Octopus. */
  refuseUnread(expected: string, fix: string): void {
    const [node] = this.#unread;
    if (node) throw new FormatError(node.location ?? {}, `expected ${expected}, but found ${node.name}`, fix);
  }

  /** Lists limit where a step or value applies. Without a misspelt one it would apply everywhere, production included. */
  refuseUnreadLists(fix: string): void {
    for (const node of this.#unread) {
      if (node.kind !== 'attribute' || !Array.isArray(node.value) || node.value.length === 0) continue;
      throw new FormatError(node.location ?? {}, `${this.name} has no list ${node.name}`, fix);
    }
  }

  /** For a step and its actions, or a variable and its values, once all are read: a field on the wrong side of a brace. */
  refuseMisplaced(children: Fields[]): void {
    for (const child of children) {
      this.#refuseMeantFor(child);
      child.#refuseMeantFor(this);
    }
  }

  /** Passes over whatever has not been asked for here, with one warning for all of it. */
  skipUnread(why: string): void {
    if (this.#unread.size > 0) this.warn(`${why}, not ${[...this.#unread].map(({ name }) => name).join(', ')}.`);
    this.#unread.clear();
  }

  /**
   * Gives the attributes here and below that nobody asked for, which a newer Octopus may have written.
   * @throws FormatError for one that is likely misspelt, and for a block, which may hold whole steps.
   */
  finish(): OclNode[] {
    this.#refuseMeantFor(this);
    for (const node of this.#unread) {
      if (node.kind !== 'block') continue;
      const fix = 'Check its spelling. If a newer Octopus wrote it, keep this project in Config as Code';
      throw new FormatError(node.location ?? {}, `the block ${node.name} is not known, and would be lost`, fix);
    }
    return [...this.#unread, ...this.#children.flatMap((child) => child.finish())];
  }

  /** Without a field that it was meant to have, a step or a value could apply where it should not. */
  #refuseMeantFor(holder: Fields): void {
    const likeliest = (name: string, of: Fields) => nearest(name, [...of.#known.keys()]);
    for (const { kind, name, location = {} } of this.#unread) {
      const meant = kind === 'attribute' && likeliest(name, holder);
      if (!meant || (holder !== this && likeliest(name, this))) continue;
      const written = holder.#known.get(meant) === 'block' ? `the block ${meant} { ... }` : meant;
      const where = holder === this ? '' : ` in ${holder.name}`;
      throw new FormatError(
        location,
        `there is no field ${name} here`,
        `Did you mean ${written}${where}? If not, remove it`,
      );
    }
  }

  #take<Kind extends OclNode['kind']>(kind: Kind, names: string[]): Extract<OclNode, { kind: Kind }>[] {
    for (const name of names) if (!this.#known.has(name)) this.#known.set(name, kind);
    const nodes = this.#body.filter(
      (node): node is Extract<OclNode, { kind: Kind }> => node.kind === kind && names.includes(node.name),
    );
    for (const node of nodes) this.#unread.delete(node);
    return nodes;
  }

  #read<T>(name: string, expected: string, convert: (value: OclValue) => T | undefined): T | undefined {
    const attribute = single(this.#take('attribute', [name]));
    // Left to a warning, `properties {` for `properties = {` would deploy a step without its properties.
    const [block] = this.#take('block', [name]);
    if (block) throw new FormatError(block.location ?? {}, `${name} is not a block`, `Write ${name} = and ${expected}`);
    if (!attribute || attribute.value === null) return undefined;
    const value = convert(attribute.value);
    if (value !== undefined) return value;
    throw new FormatError(attribute.location ?? {}, `${name} has the wrong kind of value`, `Give ${expected}`);
  }
}

function single<Node extends OclNode>([first, second]: Node[]): Node | undefined {
  if (second) throw new FormatError(second.location ?? {}, `${second.name} is given twice`, 'Remove one');
  return first;
}

function asText(value: OclLiteral): string | undefined {
  if (value instanceof OclNumber) return value.text;
  return typeof value === 'string' || typeof value === 'boolean' ? String(value) : undefined;
}
