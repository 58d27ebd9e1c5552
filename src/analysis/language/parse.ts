/** Reads Octopus's template language. It accepts what Octopus accepts, oddities included. */
import type { Branch, Calculation, Condition, Expression, Fault, Filter, Name, Node, Part } from './syntax.js';
import type { Template, Text } from './syntax.js';

/** In steps of the parser, of which a block takes two. */
const MAX_DEPTH = 200;

/** White space belongs to a name, except before a filter, the end, or a keyword. */
const WORDS = /(?:[\p{L}\p{Nd}_\-:/~()@]+|\s(?![|}]|(?:in|==|!=)\s)){1,1000}/uy;
const WORD = /[\p{L}\p{Nd}_\-:/~()@]+/uy;
const SPACE = /\s*/y;
const PLAIN = /[^#]+|#$|##(?=#\{)|##\{|#[^{]/y;
const QUOTED = /"([^"#]*)"|\\"(.*?)\\"/sy;
const KEYWORD = /#\{\s*(if|unless|each|calc)\s+/iy;
const ELSE_IF = /#\{elseif\s/y;
const ELSE = '#{else}';
const NUMBER = /\d+(?:\.\d+)?|\.\d+/y;
const INDEX_TEXT = /[^[\]]+/y;

class TooDeep extends Error {}

/** Each method gives undefined when its form is not next. `attempt` then puts the position back. */
class Parser {
  #at = 0;
  #depth = 0;
  /** An opening that is never closed is read again as a name, and so is all after it. This keeps that cheap. */
  readonly #tags = new Map<number, Node | undefined>();
  /** For each block that was not closed: where its body ended. */
  readonly #stops = new Map<number, { keyword: string; at: number }>();

  constructor(private readonly text: string) {}

  template(): Template {
    try {
      const nodes = this.#body();
      return this.#at === this.text.length ? { nodes } : { nodes, fault: this.#faultAt(this.#at) };
    } catch (error) {
      if (!(error instanceof TooDeep)) throw error;
      const message = 'it is nested too deeply to be checked. Flatten it';
      return { nodes: [], fault: { offset: this.#at, message, isLimit: true } };
    }
  }

  wholeName(): Part[] | undefined {
    const name = this.#name();
    return this.#at === this.text.length ? name?.parts : undefined;
  }

  #faultAt(offset: number): Fault {
    const stop = this.#stops.get(offset);
    const isClosing = (at: number) => this.text.startsWith('#{/', at);
    if (stop && stop.at < this.text.length && !isClosing(stop.at)) return this.#faultAt(stop.at);
    if (stop) return { offset, message: `#{${stop.keyword}} is never closed. Add #{/${stop.keyword}}` };
    if (isClosing(offset)) return { offset, message: 'this closes no block. Remove it, or add its opening' };
    const cause = this.text.includes('}', offset)
      ? 'this is not an expression. Correct it'
      : '#{ is never closed. Add }';
    return { offset, message: `${cause}, or write ##{ for plain text` };
  }

  #match(pattern: RegExp): RegExpExecArray | undefined {
    pattern.lastIndex = this.#at;
    const found = pattern.exec(this.text) ?? undefined;
    if (found) this.#at = pattern.lastIndex;
    return found;
  }

  #take(text: string): boolean {
    const found = this.text.startsWith(text, this.#at);
    if (found) this.#at += text.length;
    return found;
  }

  #attempt<T>(read: () => T | undefined): T | undefined {
    const start = this.#at;
    if (++this.#depth > MAX_DEPTH) throw new TooDeep();
    const result = read();
    this.#depth--;
    if (result === undefined) this.#at = start;
    return result;
  }

  #spaced<T>(read: () => T | undefined): T | undefined {
    return this.#attempt(() => {
      this.#match(SPACE);
      const result = read();
      this.#match(SPACE);
      return result;
    });
  }

  #many<T>(read: () => T | undefined): T[] {
    const items: T[] = [];
    for (let item; (item = this.#attempt(read)) !== undefined;) items.push(item);
    return items;
  }

  #body(isOver?: () => boolean): Node[] {
    return this.#many(() => (isOver?.() ? undefined : (this.#plain() ?? this.#tag())));
  }

  #plain(): Text | undefined {
    const start = this.#at;
    let text = '';
    for (let found; (found = this.#match(PLAIN)?.[0]);) {
      const isEscape = found === '##{' || (found === '##' && this.text.startsWith('#{', this.#at));
      text += isEscape ? found.slice(1) : found;
    }
    return text ? { type: 'text', text, start, end: this.#at } : undefined;
  }

  #tag(): Node | undefined {
    const start = this.#at;
    if (!this.#tags.has(start)) this.#tags.set(start, this.#attempt(() => this.#block()) ?? this.#value());
    const node = this.#tags.get(start);
    this.#at = node?.end ?? start;
    return node;
  }

  #value(): Node | undefined {
    const start = this.#at;
    const expression = !this.#take('#{/') && this.#take('#{') && this.#expression();
    return expression && this.#take('}') ? { type: 'value', expression, start, end: this.#at } : undefined;
  }

  #block(): Node | undefined {
    const start = this.#at;
    const keyword = this.#match(KEYWORD)?.[1]?.toLowerCase();
    if (!keyword) return undefined;
    if (keyword === 'calc') {
      const calculation: Calculation = [];
      const isWhole = this.#sum(calculation) && this.#match(SPACE) && this.#take('}');
      return isWhole ? { type: 'calc', calculation, start, end: this.#at } : undefined;
    }
    const block = keyword === 'each' ? this.#each() : this.#if(keyword);
    if (block && this.#take(`#{/${keyword}}`)) return { ...block, start, end: this.#at };
    if (block) this.#stops.set(start, { keyword, at: this.#at });
    return undefined;
  }

  #each() {
    const item = this.#match(WORDS)?.[0].trim();
    const collection = item && this.#match(/\s*in/iy) && this.#spaced(() => this.#name());
    return collection && this.#take('}') ? { type: 'each' as const, item, collection, body: this.#body() } : undefined;
  }

  #if(keyword: string) {
    const isOver = () => this.text.startsWith(ELSE, this.#at) || (keyword === 'if' && !!this.#match(ELSE_IF));
    const branch = (): Branch | undefined => {
      const condition = this.#condition();
      return condition && this.#take('}') ? { condition, body: this.#body(isOver) } : undefined;
    };
    const first = branch();
    if (!first) return undefined;
    const others = this.#many(() => (keyword === 'if' && this.#match(ELSE_IF) ? branch() : undefined));
    const otherwise = this.#take(ELSE) ? this.#body() : [];
    return keyword === 'if'
      ? { type: 'if' as const, branches: [first, ...others], otherwise }
      : { type: 'if' as const, branches: [{ ...first, body: otherwise }], otherwise: first.body };
  }

  #condition(): Condition | undefined {
    const first = this.#quoted() ?? this.#expression();
    const operator = first && this.#match(/[=!]=/y)?.[0];
    if (!operator) return first && 'filters' in first ? { left: first } : undefined;
    const second = this.#quoted() ?? this.#expression();
    const [left, right] = 'filters' in first ? [first, second] : [second, first];
    return left && right && 'filters' in left ? { left, comparison: { equal: operator === '==', right } } : undefined;
  }

  #quoted(): Text | undefined {
    return this.#spaced(() => this.#literal(QUOTED));
  }

  #literal(pattern: RegExp): Text | undefined {
    const start = this.#at;
    const found = this.#match(pattern);
    return found && { type: 'text', text: found[1] ?? found[2] ?? found[0], start, end: this.#at };
  }

  #expression(): Expression | undefined {
    const name = this.#spaced(() => this.#name());
    this.#match(SPACE);
    const filters = this.#many(() => this.#filter());
    this.#match(SPACE);
    return name || filters.length > 0 ? { name, filters } : undefined;
  }

  #filter(): Filter | undefined {
    const word = this.#take('|') && this.#spaced(() => this.#literal(WORD));
    if (!word) return undefined;
    const options = this.#many(() => this.#tag() ?? this.#spaced(() => this.#literal(WORD)) ?? this.#quoted());
    return { name: word.text, options, start: word.start, end: word.end };
  }

  #name(): Name | undefined {
    const start = this.#at;
    const field = () => {
      const words = this.#match(WORDS)?.[0];
      return words === undefined ? undefined : { field: words.trim() };
    };
    const first = field();
    if (!first) return undefined;
    const parts = [first, ...this.#many<Part>(() => (this.#take('.') ? field() : this.#index()))];
    return { parts, start, end: start + this.text.slice(start, this.#at).trimEnd().length };
  }

  #index(): Part | undefined {
    const lookup = this.#attempt(() => {
      const node = this.#take('[') && this.#spaced(() => this.#tag());
      const isName = node && node.type === 'value' && node.expression.filters.length === 0;
      return isName && this.#take(']') ? node.expression.name : undefined;
    });
    if (lookup) return { lookup };
    const index = this.#bracketed();
    return index === undefined ? undefined : { index: index.slice(1, -1).trimStart() };
  }

  #bracketed(): string | undefined {
    if (!this.#take('[')) return undefined;
    const inner = this.#many(() => this.#match(INDEX_TEXT)?.[0] ?? this.#bracketed());
    return this.#take(']') ? `[${inner.join('')}]` : undefined;
  }

  #sum(into: Calculation): boolean {
    const product = () => this.#chain(/\s*([*/])\s*/y, into, () => this.#operand(into));
    return this.#chain(/\s*([+-])\s*/y, into, product);
  }

  #chain(operators: RegExp, into: Calculation, operand: () => boolean): boolean {
    if (!operand()) return false;
    for (let found; (found = this.#match(operators));) {
      if (!operand()) return false;
      into.push(found[1] as '+');
    }
    return true;
  }

  #operand(into: Calculation): boolean {
    if (this.#take('(')) return !!this.#attempt(() => this.#sum(into) && this.#take(')'));
    const digits = this.#match(NUMBER)?.[0];
    if (digits) return into.push(Number(digits)) > 0;
    // A name may hold "-" and "/", so braces can mark its end.
    const isBraced = this.#take('{');
    const name = this.#spaced(() => this.#name());
    return !!name && into.push(name) > 0 && (!isBraced || this.#take('}'));
  }
}

export const parseTemplate = (text: string): Template => new Parser(text).template();

/** The parts of a variable's name. One that no template could refer to is a single part. */
export function parseName(name: string): Part[] {
  try {
    return new Parser(name).wholeName() ?? [{ field: name }];
  } catch (error) {
    if (error instanceof TooDeep) return [{ field: name }];
    throw error;
  }
}
