import { Document, isScalar, YAMLSeq, type CollectionTag, type ScalarTag, type Schema, type Tags } from 'yaml';
import { stringifyString } from 'yaml/util';
import { readPlainScalar } from './scalars.js';

/** How nested values are indented. */
export interface Layout {
  indent?: number;
  /** Whether a list is indented below its key. kubectl does not. */
  indentSeq?: boolean;
}

/**
 * Writes values as one YAML stream with `---` between them; for a single manifest, pass a list of one.
 * Keys keep their order, undefined fields are left out and lines are never folded, so a small change is a small diff.
 * Text of several lines is a block where that reads back byte for byte. Text that any YAML version would read as
 * something else is quoted.
 */
export function writeYaml(values: readonly unknown[], layout: Layout = {}): string {
  return values.map((value) => writeDocument(value, layout)).join('---\n');
}

/** To build the schema takes longer than to write a small value. */
let schema: Schema | undefined;

function writeDocument(value: unknown, layout: Layout): string {
  schema ??= new Document(null, { compat: 'yaml-1.1', customTags: withOurTags }).schema;
  const document = new Document(value, { aliasDuplicateObjects: false, schema });
  return document.toString({
    ...layout,
    lineWidth: 0,
    blockQuote: 'literal',
    flowCollectionPadding: false,
    doubleQuotedAsJSON: true,
  });
}

/** A few short names read best as `[Test, Production]`. */
function fitsOneLine(items: unknown[]): boolean {
  const names = items.map((item) => (isScalar(item) && typeof item.value === 'string' ? item.value : ''));
  return names.every((name) => /^[\p{L}\p{N}][\p{L}\p{N} ./_-]*$/u.test(name)) && names.join(', ').length <= 60;
}

const createList: CollectionTag['createNode'] = (schema, items, context) => {
  const list = YAMLSeq.from(schema, items, context);
  list.flow = fitsOneLine(list.items);
  return list;
};

function withOurTags(tags: Tags): Tags {
  return tags.map((tag) => {
    if (typeof tag !== 'object') return tag;
    if (tag.tag === YAMLSeq.tagName) return { ...tag, identify: Array.isArray, createNode: createList };
    return tag.tag === 'tag:yaml.org,2002:str' ? ({ ...tag, stringify } as ScalarTag) : tag;
  });
}

/** Characters that parsers refuse, take for a line break, or drop. */
export const NEEDS_ESCAPE = /(?![\n\t])[\p{Cc}\p{Cs}\u2028\u2029\uFEFF\uFFFD-\uFFFF]/u;

/** Most keys and values are a word, a path or an address, which no version of YAML needs quoted. */
const isBare = (text: string) =>
  /^[a-z][\w./-]*(?::\/\/[\w./-]+)?$/i.test(text) && !/^(?:y|n|yes|no|on|off|true|false|null|e[-\d].*)$/i.test(text);

const stringify: NonNullable<ScalarTag['stringify']> = (item, context, onComment, onChompKeep) => {
  const text = String(item.value);
  if (isBare(text)) return text;
  const multiline = text.includes('\n');
  const safe = multiline ? !context.implicitKey && fitsBlock(text) : fitsLine(text);
  if (safe && !NEEDS_ESCAPE.test(text)) {
    return stringifyString(item, { ...context, actualString: true }, onComment, onChompKeep);
  }
  return context.implicitKey || !context.indent ? `"${escape(text)}"` : quoteByLine(text, context.indent);
};

function fitsLine(text: string): boolean {
  // The last two look like a date or a number to some YAML 1.1 parser, though not to ours.
  const special = /^(?:=|<<|\d{4}-\d\d?-\d\d?(?:[Tt ].*)?|[-+]?\d[\d_]*(?:[:,][\d_]+)+(?:\.[\d_]*)?)$|\t/;
  return typeof readPlainScalar(text) === 'string' && !special.test(text);
}

/** kubectl cannot find the indentation of a block that opens with a tab, and blank edges do not survive editors. */
export function fitsBlock(text: string): boolean {
  const leading = text.slice(0, text.length - text.trimStart().length);
  const trailing = text.slice(text.trimEnd().length);
  return leading !== text && /^\n* *$/.test(leading) && !/\n[ \t]/.test(trailing);
}

/** Keeps a line of text on a line of the file, so that a script with CRLF endings can still be read and diffed. */
export function quoteByLine(text: string, indent: string): string {
  const lines = text.split(/(?<=\n)/).map(escape);
  return `"${lines.map((line, index) => (index > 0 && line.startsWith(' ') ? `\\${line}` : line)).join(`\\\n${indent}`)}"`;
}

export function escape(text: string): string {
  return JSON.stringify(text)
    .slice(1, -1)
    .replace(
      /[\x7f-\x9f\u2028\u2029\uFEFF\uFFFD-\uFFFF]/g,
      (c) => `\\u${c.charCodeAt(0).toString(16).padStart(4, '0')}`,
    );
}
