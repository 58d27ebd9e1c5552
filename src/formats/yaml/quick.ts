/**
 * Reads the plain YAML that nearly all manifests are written in, ten times faster than the library does. It reports no
 * errors and guesses nothing: at anything that it is not sure of, it gives up, and the library reads the file.
 */
import { LIMITS } from '../limits.js';
import { readPlainScalar } from './scalars.js';

/** Tabs, control characters and unusual line breaks all have rules of their own. */
const ODD_CHARACTER = /[^\n\x20-\x7e\xa1-\u2027\u202a-\ufefe\uff00-\ufffd]/;
const KEY = /([A-Za-z_][\w./-]{0,200}):(?= |$)/y;
const QUOTED = /"(?:[^"\\]|\\["\\nt])*"|'(?:[^']|'')*'/y;
/** Up to a comment, a colon before a space or the end, and in brackets also up to their signs. */
const PLAIN = /[^-?:,[\]{}#&*!|>'"%@` ](?:[^: ]|:(?=[^ ])| +(?=[^ #:]))*/y;
const PLAIN_IN_BRACKETS = /[^-?:,[\]{}#&*!|>'"%@` ](?:[^:,[\]{} ]| +(?=[^ #:,[\]{}]))*/y;
const LINE_END = /(?: *| +#.*)$/y;
/** A longer line could overflow the stack of those expressions. */
const MAX_LINE = 20_000;

const UNSURE = new Error('Not plain YAML');

/** The documents of a text with `\n` for line breaks, each a map. Undefined when the library must read it. */
export function quickRead(text: string): Record<string, unknown>[] | undefined {
  // No text has more tokens than twice its characters.
  if (text.length > LIMITS.yamlTokens / 2 || ODD_CHARACTER.test(text)) return undefined;
  try {
    return new QuickReader(text.split('\n')).documents();
  } catch (error) {
    if (error === UNSURE) return undefined;
    throw error;
  }
}

function indentOf(line: string): number {
  let indent = 0;
  while (line[indent] === ' ') indent++;
  return indent;
}

/** What reading would change, such as `no` or `1.10`, needs the library's report. */
function plainValue(source: string): unknown {
  const value = readPlainScalar(source);
  if (String(value) !== source || (typeof value === 'number' && !Number.isFinite(value))) throw UNSURE;
  return value;
}

class QuickReader {
  #row = -1;
  #line = '';
  /** Where reading stands in the line. */
  #column = 0;
  /** Of the line's first sign; -1 at the end of a document. */
  #indent = -1;

  constructor(private readonly lines: string[]) {}

  documents(): Record<string, unknown>[] {
    const documents: Record<string, unknown>[] = [];
    while (this.#row < this.lines.length) {
      this.#nextLine();
      if (this.#indent === 0) documents.push(this.#map(0, 1));
      if (this.#indent >= 0) throw UNSURE;
    }
    return documents;
  }

  /** Goes on to the next line that holds more than a comment. */
  #nextLine(): void {
    for (;;) {
      const line = this.lines[++this.#row];
      if (line === undefined || line === '---') return void (this.#indent = -1);
      if (line.length > MAX_LINE) throw UNSURE;
      this.#line = line;
      this.#column = this.#indent = indentOf(line);
      if (this.#indent < line.length && line[this.#indent] !== '#') return;
    }
  }

  #match(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.#column;
    const found = pattern.exec(this.#line);
    if (found) this.#column = pattern.lastIndex;
    return found;
  }

  #skipSpaces(): void {
    while (this.#line[this.#column] === ' ') this.#column++;
  }

  #isAtItem(): boolean {
    return this.#line.startsWith('- ', this.#column);
  }

  #key(map: object): string {
    const key = this.#match(KEY)?.[1];
    if (key === undefined || key in map || plainValue(key) !== key) throw UNSURE;
    return key;
  }

  #map(indent: number, depth: number): Record<string, unknown> {
    if (depth > LIMITS.depth / 2) throw UNSURE;
    const map: Record<string, unknown> = {};
    do {
      const key = this.#key(map);
      map[key] = this.#match(LINE_END) ? this.#below(indent, depth + 1) : this.#inLine(indent, depth + 1);
    } while (this.#indent === indent);
    if (this.#indent > indent) throw UNSURE;
    return map;
  }

  /** The value of a key that ends its line. A list may stand as far left as the key. */
  #below(indent: number, depth: number): unknown {
    this.#nextLine();
    if (this.#indent >= indent && this.#isAtItem()) return this.#list(this.#indent, depth);
    if (this.#indent <= indent) throw UNSURE;
    return this.#map(this.#indent, depth);
  }

  #list(indent: number, depth: number): unknown[] {
    const items: unknown[] = [];
    do {
      this.#column++;
      this.#skipSpaces();
      KEY.lastIndex = this.#column;
      items.push(KEY.test(this.#line) ? this.#map(this.#column, depth + 1) : this.#inLine(indent, depth + 1));
    } while (this.#indent === indent && this.#isAtItem());
    if (this.#indent > indent) throw UNSURE;
    return items;
  }

  /** A value that begins on this line. It leaves the reader at the next. */
  #inLine(indent: number, depth: number): unknown {
    this.#skipSpaces();
    const value = this.#line[this.#column] === '|' ? this.#literal(indent) : this.#flow(PLAIN, depth);
    if (!this.#match(LINE_END)) throw UNSURE;
    this.#nextLine();
    return value;
  }

  #literal(parent: number): string {
    const header = this.#line.slice(this.#column);
    this.#column = this.#line.length;
    const first = this.lines[this.#row + 1] ?? '';
    const indent = indentOf(first);
    if ((header !== '|' && header !== '|-') || indent <= parent || indent === first.length) throw UNSURE;
    const body: string[] = [];
    // The last piece is what follows the last line break.
    while (this.#row + 2 < this.lines.length) {
      const line = this.lines[this.#row + 1]!;
      const spaces = indentOf(line);
      if (spaces < line.length && spaces < indent) break;
      if (spaces === line.length && spaces > indent) throw UNSURE;
      body.push(line.slice(indent));
      this.#row++;
    }
    const next = this.lines[this.#row + 1]!;
    if (body.length === 0 || indentOf(next) > parent) throw UNSURE;
    while (body.at(-1) === '') body.pop();
    return body.join('\n') + (header === '|' ? '\n' : '');
  }

  /** A scalar, or brackets that close on this line. */
  #flow(plain: RegExp, depth: number): unknown {
    const sign = this.#line[this.#column];
    if (sign === '[' || sign === '{') return this.#brackets(sign, depth);
    const source = this.#match(sign === '"' || sign === "'" ? QUOTED : plain)?.[0];
    if (source === undefined) throw UNSURE;
    if (sign === '"') return JSON.parse(source);
    return sign === "'" ? source.slice(1, -1).replaceAll("''", "'") : plainValue(source);
  }

  #brackets(opening: '[' | '{', depth: number): unknown {
    if (depth > LIMITS.depth / 2) throw UNSURE;
    const [items, map] = [[] as unknown[], {} as Record<string, unknown>];
    const closing = opening === '[' ? ']' : '}';
    this.#column++;
    this.#skipSpaces();
    for (let isFirst = true; this.#line[this.#column] !== closing; isFirst = false) {
      if (!isFirst && this.#line[this.#column++] !== ',') throw UNSURE;
      this.#skipSpaces();
      const key = opening === '{' ? this.#key(map) : undefined;
      this.#skipSpaces();
      const value = this.#flow(PLAIN_IN_BRACKETS, depth + 1);
      if (key === undefined) items.push(value);
      else map[key] = value;
      this.#skipSpaces();
    }
    this.#column++;
    return opening === '[' ? items : map;
  }
}
