import { excerpt, FormatError, located, type Location } from '../errors.js';
import { LIMITS, overLimit } from '../limits.js';
import { decodeText, type DecodeOptions, type Source } from '../text.js';
import { closesHeredoc, heredocValue } from './heredoc.js';
import { Scanner } from './scanner.js';
import {
  OclNumber,
  type OclBlock,
  type OclDictionary,
  type OclLiteral,
  type OclNode,
  type OclValue,
} from './syntax.js';

// Octopus's writer lets a hyphen through, though its parser does not.
const NAME = /[\p{L}\p{Nd}_-]{1,1024}/uy;
const BARE_KEY = /[^\s"]+(?=[^\S\n]*=)/y;
const NUMBER = /-?\d+(?:\.\d+)?/y;
const KEYWORD = /true|false|null/y;
const END_OF_WORD = /^[\s,\]}]?$/;
const UNESCAPED = /[^"\\\r\n]*/y;
const HEREDOC_TAG = /\S+/y;
const ESCAPES = new Map(Object.entries({ r: '\r', n: '\n', t: '\t', '\\': '\\', '"': '"' }));

export interface OclFile {
  nodes: OclNode[];
  warnings: string[];
}

/**
 * Parses OCL, the language of Octopus's Config as Code, in one pass and without recursion.
 *
 * @throws FormatError with the line and column.
 */
export function parseOcl(source: Source, options: DecodeOptions = {}): OclFile {
  const { text, warnings } = decodeText(source, options);
  // A file with no LF at all can only have meant its CRs as line ends.
  const scanner = new Scanner(text.includes('\n') ? text : text.replaceAll('\r', '\n'), options.file);
  const nodes: OclNode[] = [];
  const open: OclBlock[] = [];
  for (scanner.skipSpace(); scanner.next !== ''; scanner.skipSpace()) {
    if (open.length > 0 && scanner.take('}')) {
      open.pop();
      continue;
    }
    const node = readNodeHead(scanner);
    (open.at(-1)?.body ?? nodes).push(node);
    if (node.kind === 'block' && open.push(node) > LIMITS.depth) {
      throw overLimit(scanner.location(), 'the nesting', 'depth', 'Flatten the blocks');
    }
  }
  const unclosed = open.at(-1);
  if (unclosed) throw new FormatError(unclosed.location ?? {}, `the ${unclosed.name} block is not closed`, 'Add its }');
  return { nodes, warnings: [...warnings, ...lineEndWarnings(text, options.file)] };
}

/** A heredoc keeps its CRLFs, as in Octopus. Where every line has one, a checkout on Windows may have put them there. */
function lineEndWarnings(text: string, file?: string): string[] {
  if (/(?<!\r)\n/.test(text) || !/= *<<\S{1,100}\r\n/.test(text)) return [];
  const message =
    'every line ends in CRLF, so text of several lines, such as a script, has CRLF too. ' +
    'If Git converted the file, check it out with core.autocrlf=false.';
  return [located({ file }, message)];
}

/** Reads a whole attribute, or a block up to its `{`. */
function readNodeHead(scanner: Scanner): OclNode {
  const location = scanner.location();
  const name = scanner.match(NAME);
  if (name === '') throw scanner.unexpected('a name', 'Start an attribute or a block here, and check the braces above');
  scanner.skipSpaceInLine();
  if (scanner.take('=')) {
    scanner.skipSpace();
    return {
      kind: 'attribute',
      name,
      value: scanner.next === '{' ? readDictionary(scanner) : readLiteral(scanner),
      location,
    };
  }
  const labels: string[] = [];
  for (; scanner.next === '"'; scanner.skipSpaceInLine()) labels.push(readQuoted(scanner));
  scanner.skipSpace();
  if (!scanner.take('{')) {
    throw scanner.unexpected(labels.length > 0 ? '{' : '= or {', 'Write name = value, or name "label" { ... }');
  }
  return { kind: 'block', name, labels, body: [], location };
}

const keyLocations = new WeakMap<object, Map<string, Location>>();

/** Where the parser found a key of a dictionary. */
export const locationOfKey = (value: OclValue, key: string) =>
  value instanceof Map ? keyLocations.get(value)?.get(key) : undefined;

function readDictionary(scanner: Scanner): OclDictionary {
  const dictionary: OclDictionary = new Map();
  const locations = new Map<string, Location>();
  keyLocations.set(dictionary, locations);
  scanner.take('{');
  for (scanner.skipSpace(); !scanner.take('}'); scanner.skipSpace()) {
    const location = scanner.location();
    const quoted = scanner.next === '"';
    const key = quoted ? readQuoted(scanner) : scanner.match(BARE_KEY);
    scanner.skipSpaceInLine();
    if ((key === '' && !quoted) || !scanner.take('=')) {
      throw scanner.unexpected('key = value or }', 'Quote a key that holds a space, and close the dictionary with }');
    }
    if (dictionary.has(key)) throw new FormatError(location, `the key ${excerpt(key)} is given twice`, 'Remove one');
    scanner.skipSpaceInLine();
    locations.set(key, location);
    dictionary.set(key, readLiteral(scanner));
  }
  return dictionary;
}

function readLiteral(scanner: Scanner): OclLiteral {
  if (scanner.next === '"') return readQuoted(scanner);
  if (scanner.next === '<') return readHeredoc(scanner);
  if (scanner.next === '[') return readArray(scanner);
  const keyword = scanner.match(KEYWORD);
  if (keyword === '') return readNumber(scanner);
  checkEndOfWord(scanner);
  return keyword === 'null' ? null : keyword === 'true';
}

function readNumber(scanner: Scanner): OclNumber {
  const digits = scanner.match(NUMBER);
  if (digits === '') {
    throw scanner.unexpected(
      'a value',
      scanner.next === '{' ? 'Dictionaries do not nest: use a block' : 'Put text in double quotes',
    );
  }
  checkEndOfWord(scanner);
  return new OclNumber(digits);
}

function checkEndOfWord(scanner: Scanner): void {
  if (!END_OF_WORD.test(scanner.next)) throw scanner.unexpected('the end of the value', 'Put text in double quotes');
}

function readArray(scanner: Scanner): string[] | OclNumber[] {
  scanner.take('[');
  scanner.skipSpace();
  return scanner.next === '"' ? readItems(scanner, readQuoted) : readItems(scanner, readNumber);
}

function readItems<T>(scanner: Scanner, readItem: (scanner: Scanner) => T): T[] {
  const items: T[] = [];
  while (!scanner.take(']')) {
    items.push(readItem(scanner));
    scanner.skipSpace();
    if (!scanner.take(',') && scanner.next !== ']') throw scanner.unexpected(', or ]', 'Put commas between the items');
    scanner.skipSpace();
  }
  return items;
}

function readQuoted(scanner: Scanner): string {
  if (!scanner.take('"')) throw scanner.unexpected('a quoted string', 'An array holds only strings, or only numbers');
  const parts = [scanner.match(UNESCAPED)];
  while (!scanner.take('"')) {
    if (!scanner.take('\\'))
      throw scanner.unexpected('a closing quote', 'Close the string, or use a heredoc for several lines');
    const escaped = ESCAPES.get(scanner.next);
    if (escaped === undefined)
      throw scanner.unexpected('r, n, t, \\ or " after a backslash', 'Write a backslash as \\\\');
    scanner.take(scanner.next);
    parts.push(escaped, scanner.match(UNESCAPED));
  }
  return parts.join('');
}

function readHeredoc(scanner: Scanner): string {
  const location = scanner.location();
  const fix = 'Start a heredoc with <<-EOT, and its text on the next line';
  if (!scanner.take('<<')) throw scanner.unexpected('a value', fix);
  const indented = scanner.take('-');
  const tag = scanner.match(HEREDOC_TAG);
  if (tag === '') throw scanner.unexpected("the heredoc's tag", fix);
  scanner.skipSpaceInLine();
  if (scanner.next !== '\n') throw scanner.unexpected('the end of the line', fix);

  const lines: string[] = [];
  while (scanner.take('\n')) {
    const line = scanner.restOfLine();
    if (closesHeredoc(line, tag)) return heredocValue(lines, indented ? line : undefined);
    lines.push(line);
  }
  throw new FormatError(location, 'the heredoc is not closed', `End it with a line that holds only ${excerpt(tag)}`);
}
