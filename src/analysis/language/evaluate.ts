/** Fills in templates as Octopus does. What only a deployment can tell stays as it is written, and is named. */
import { filterNamed, LEFT_TO_OCTOPUS, MAX_OUTPUT } from './filters.js';
import { memberOf, readJson, textOfJson } from './json.js';
import { parseTemplate } from './parse.js';
import { holdsTemplate, keyOf, spell, type Template } from './syntax.js';
import type { Calculation, Condition, Expression, Name, Node, Part } from './syntax.js';

/** A value that the files cannot tell. */
export interface Unknown {
  name: string;
  /** Completes "It is ...", as in "a secret". */
  why: string;
}

/** A text that may hold templates. */
export interface Source {
  text: string;
  /** Octopus adds members below it, as it does for an account. */
  hasMembers?: boolean;
  /** Kept by `templateOf`. */
  template?: Template;
}

export interface Variables {
  /** @param key As `keyOf` spells it. */
  get(key: string): Source | { why: string } | undefined;
  /** The indexes below a name: `a` and `b` for `Servers[a].Url` and `Servers[b]`. */
  indexes(key: string): readonly string[];
  /** Set when a name that `get` lacks may have a value all the same. It is the `why` of that unknown. */
  absence?: string;
}

/** A name without a value, which Octopus would leave in the result. */
export interface Missing {
  key: string;
  name: Name;
  /** The text that holds the name. */
  source: Source;
}

export interface Evaluation {
  text: string;
  unknown: Set<Unknown>;
  missing: Set<Missing>;
  /** The keys of variables that lead back to the first of them. Octopus fails on that. */
  circle?: string[];
}

const UNKNOWN = Symbol('unknown');
/** Undefined is no value. */
type Value = string | undefined | typeof UNKNOWN;

/** What a loop's name stands for: a variable with all below it, or a text. */
type Item = { alias: Part[] } | { text: string; members?: Map<string, string> };

interface Frame {
  source: Source;
  result: Evaluation;
  items: ReadonlyMap<string, Item>;
}

const MAX_DEPTH = 400;
/** In nodes and in characters read, for one text and all that it refers to. */
const MAX_WORK = 20_000_000;
const WORK_OF_NODE = 50;
const NO_ITEMS = new Map<string, Item>();

class TooLarge extends Error {}

class Circle extends Error {
  constructor(readonly keys: string[]) {
    super();
  }
}

export const isTruthy = (text: string) => text !== '' && text !== '0' && !/^(no|false)$/i.test(text.trim());

const labelOf = (part: Part) => ('field' in part ? part.field : 'index' in part ? part.index : '');
const unfilled = ({ text }: Source): Evaluation => ({ text, unknown: new Set(), missing: new Set() });

export const templateOf = (source: Source) => (source.template ??= parseTemplate(source.text));

/** Works out each variable once, so it serves one unchanging set of values. */
export class Evaluator {
  readonly #filled = new Map<Source, Evaluation>();
  #open: string[] = [];
  #work = 0;
  #depth = 0;

  constructor(private readonly variables: Variables) {}

  /** @param key Of the variable whose value this is. */
  evaluate(source: Source, key?: string): Evaluation {
    [this.#open, this.#work, this.#depth] = [key === undefined ? [] : [key], 0, 0];
    try {
      return this.#fill(source);
    } catch (error) {
      if (error instanceof Circle) return { ...unfilled(source), circle: error.keys };
      // Also from the runtime, for JSON that is nested too deeply to print.
      if (!(error instanceof TooLarge || error instanceof RangeError)) throw error;
      return { ...unfilled(source), unknown: new Set([{ name: 'the result', why: 'too large to work out' }]) };
    }
  }

  #fill(source: Source): Evaluation {
    let result = this.#filled.get(source);
    if (result) return result;
    result = unfilled(source);
    const template = holdsTemplate(source.text) ? templateOf(source) : undefined;
    if (template?.fault?.isLimit) throw new TooLarge();
    if (template && !template.fault) result.text = this.#write(template.nodes, { source, result, items: NO_ITEMS });
    this.#filled.set(source, result);
    return result;
  }

  #spend(work: number): void {
    if ((this.#work += work) > MAX_WORK || this.#depth > MAX_DEPTH) throw new TooLarge();
  }

  #write(nodes: Node[], frame: Frame): string {
    let text = '';
    this.#depth++;
    for (const node of nodes) {
      this.#spend(WORK_OF_NODE);
      const value = this.#node(node, frame);
      text += typeof value === 'string' ? value : frame.source.text.slice(node.start, node.end);
      if (text.length > MAX_OUTPUT) throw new TooLarge();
    }
    this.#depth--;
    return text;
  }

  #node(node: Node, frame: Frame): Value {
    switch (node.type) {
      case 'text':
        return node.text;
      case 'value':
        return this.#expression(node.expression, frame, true);
      case 'calc':
        return this.#calculate(node.calculation, frame);
      case 'each':
        return this.#loop(node, frame);
      case 'if':
        for (const { condition, body } of node.branches) {
          const holds = this.#holds(condition, frame);
          if (holds !== false) return holds === true ? this.#write(body, frame) : holds;
        }
        return this.#write(node.otherwise, frame);
    }
  }

  #holds({ left, comparison }: Condition, frame: Frame): boolean | undefined | typeof UNKNOWN {
    const side = (expression: Expression) =>
      this.#whole(frame, (inner) => this.#expression(expression, inner) ?? (expression.filters[0] ? undefined : ''));
    const value = side(left);
    if (typeof value !== 'string') return value;
    if (!comparison) return isTruthy(value);
    const other = 'filters' in comparison.right ? side(comparison.right) : comparison.right.text;
    return typeof other === 'string' ? (value === other) === comparison.equal : other;
  }

  /** A text with a hole in it can be shown, but nothing can be worked out from it. */
  #whole<T>(frame: Frame, read: (frame: Frame) => T): T | typeof UNKNOWN {
    const result = { ...frame.result, unknown: new Set<Unknown>() };
    const value = read({ ...frame, result });
    for (const each of result.unknown) frame.result.unknown.add(each);
    return result.unknown.size > 0 ? UNKNOWN : value;
  }

  #expression({ name, filters }: Expression, frame: Frame, isNeeded = false): Value {
    const read = (inner: Frame) => name && this.#lookUp(name.parts, inner);
    const first = filters.length > 0 ? this.#whole(frame, read) : read(frame);
    let value = first;
    for (const filter of filters) {
      const options = this.#whole(frame, (inner) => filter.options.map((option) => this.#write([option], inner)));
      if (value === UNKNOWN || options === UNKNOWN) return UNKNOWN;
      this.#spend(options.reduce((sum, { length }) => sum + length, value?.length ?? 0));
      const result = filterNamed(filter.name)?.(value, options);
      value =
        result === LEFT_TO_OCTOPUS
          ? this.#unknown(filter.name, 'a filter that only Octopus can work out', frame)
          : result;
    }
    if (isNeeded && name && first === undefined && value === undefined) this.#miss(name, frame);
    return value;
  }

  #miss(name: Name, { source, result }: Frame): void {
    result.missing.add({ key: keyOf(name.parts), name, source });
  }

  #unknown(name: string, why: string, frame: Frame): typeof UNKNOWN {
    frame.result.unknown.add({ name, why });
    return UNKNOWN;
  }

  #calculate(calculation: Calculation, frame: Frame): Value {
    const stack: number[] = [];
    this.#spend(calculation.length);
    for (const term of calculation) {
      if (typeof term === 'number') stack.push(term);
      else if (typeof term === 'string') {
        const [b, a] = [stack.pop()!, stack.pop()!];
        stack.push({ '+': a + b, '-': a - b, '*': a * b, '/': a / b }[term]);
      } else {
        const value = this.#whole(frame, (inner) => this.#lookUp(term.parts, inner));
        if (value === undefined) this.#miss(term, frame);
        if (typeof value !== 'string') return value;
        if (!/^[-+]?(\d[\d,]*(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i.test(value.trim())) return undefined;
        stack.push(Number(value.replaceAll(',', '')));
      }
    }
    const size = Math.abs(stack[0]!);
    const isPlain = size === 0 || (size >= 1e-4 && size < 1e15);
    return isPlain ? String(stack[0]) : this.#unknown('calc', 'a number that .NET prints in its own way', frame);
  }

  #loop({ item, collection, body }: Extract<Node, { type: 'each' }>, frame: Frame): Value {
    const all = this.#whole(frame, (inner) => this.#itemsOf(collection.parts, inner));
    if (all === UNKNOWN) return all;
    let text = '';
    for (const [index, each] of all.entries()) {
      this.#spend(WORK_OF_NODE + frame.items.size);
      const items = new Map(frame.items)
        .set('octopus.template.each.index', { text: String(index) })
        .set('octopus.template.each.first', { text: textOfJson(index === 0) })
        .set('octopus.template.each.last', { text: textOfJson(index === all.length - 1) })
        .set(item.toLowerCase(), each);
      text += this.#write(body, { ...frame, items });
      if (text.length > MAX_OUTPUT) throw new TooLarge();
    }
    return text;
  }

  #itemsOf(written: Part[], frame: Frame): Item[] {
    const parts = this.#resolve(written, frame);
    if (!Array.isArray(parts)) return [];
    const indexes = this.variables.indexes(keyOf(parts));
    if (indexes.length > 0) return indexes.map((index) => ({ alias: [...parts, { index }] }));
    const text = this.#lookUp(written, frame);
    if (typeof text !== 'string') return [];
    this.#spend(text.length);
    const json = readJson(text);
    if (Array.isArray(json)) return json.map((member) => ({ text: textOfJson(member) }));
    if (typeof json !== 'object' || json === null) return text.split(',').map((each) => ({ text: each }));
    return Object.entries(json).map(([key, value]) => ({
      text: key,
      members: new Map(Object.entries({ key, value: textOfJson(value) })),
    }));
  }

  /** The parts with a loop's name and each index that is looked up put in their places. */
  #resolve(written: Part[], frame: Frame): Part[] | Exclude<Value, string> {
    const item = frame.items.get(labelOf(written[0]!).toLowerCase());
    const parts = item && 'alias' in item ? [...item.alias] : written.slice(0, 1);
    for (const part of written.slice(1)) {
      const index = 'lookup' in part ? this.#whole(frame, (inner) => this.#lookUp(part.lookup.parts, inner)) : null;
      if (index === undefined || index === UNKNOWN) return index;
      if ('index' in part && part.index === '*') parts.push({ index: this.variables.indexes(keyOf(parts))[0] ?? '*' });
      else parts.push(index === null ? part : { index });
    }
    return parts;
  }

  #lookUp(written: Part[], frame: Frame): Value {
    this.#spend(WORK_OF_NODE * written.length ** 2);
    const parts = this.#resolve(written, frame);
    if (!Array.isArray(parts)) return parts;
    const own = frame.items.get(keyOf(written));
    if (own && 'text' in own) return own.text;
    const item = frame.items.get(labelOf(written[0]!).toLowerCase());
    if (!item || 'alias' in item)
      return this.#variable(parts, frame) ?? (item && this.#lookUp(written, { ...frame, items: NO_ITEMS }));
    const member = item.members?.get(labelOf(parts[1]!).toLowerCase());
    const found = member === undefined ? this.#below(item.text, parts.slice(1)) : this.#below(member, parts.slice(2));
    return found ?? this.#variable(parts, frame);
  }

  /** The variable of that name, or else a member of the JSON in the longest part of the name that is one. */
  #variable(parts: Part[], frame: Frame): Value {
    for (let length = parts.length; length > 0; length--) {
      const key = keyOf(parts.slice(0, length));
      const found = this.variables.get(key);
      const isWhole = length === parts.length;
      if (!found) {
        const index = isWhole ? this.#indexAtEnd(parts) : undefined;
        if (index === undefined) continue;
        return index;
      }
      if ('why' in found) return this.#unknown(spell(parts), found.why, frame);
      if (isWhole) return this.#enter(key, found, frame);
      if (found.hasMembers) return this.#unknown(spell(parts), 'filled in by Octopus', frame);
      // JSON may refer to its own members.
      const text = this.#open.includes(key)
        ? found.text
        : this.#whole(frame, (inner) => this.#enter(key, found, inner));
      return typeof text === 'string' ? this.#below(text, parts.slice(length)) : text;
    }
    const { absence } = this.variables;
    return absence === undefined ? undefined : this.#unknown(spell(parts), absence, frame);
  }

  /** `Servers[a]` is "a" when only `Servers[a].Url` has a value. */
  #indexAtEnd(parts: Part[]): string | undefined {
    const last = parts.at(-1)!;
    if (!('index' in last)) return undefined;
    return this.variables
      .indexes(keyOf(parts.slice(0, -1)))
      .find((each) => each.toLowerCase() === last.index.toLowerCase());
  }

  #below(json: string, parts: Part[]): string | undefined {
    this.#spend(json.length * parts.length);
    return parts.reduce<string | undefined>((text, part) => (text ? memberOf(text, labelOf(part)) : undefined), json);
  }

  #enter(key: string, source: Source, { result }: Frame): string {
    if (!holdsTemplate(source.text)) return source.text;
    if (this.#open.includes(key)) throw new Circle(this.#open.slice(this.#open.indexOf(key)));
    this.#open.push(key);
    const { text, unknown, missing } = this.#fill(source);
    this.#open.pop();
    this.#spend(unknown.size + missing.size);
    for (const each of unknown) result.unknown.add(each);
    for (const each of missing) result.missing.add(each);
    return text;
  }
}
