/** Finds a name in the lines of a table or of OCL, where only the line of a value is known. The caller checks the result. */
import type { Span } from '../../analysis/language/syntax.js';

export interface Spot {
  /** Counted from 0. */
  line: number;
  column: number;
}

const escaped = (text: string) => text.replace(/[^\w\s]/g, '\\$&');
const columnsOf = (line = '', pattern: string) =>
  [...line.matchAll(new RegExp(pattern, 'g'))].map(({ index }) => index);

/** No table and no OCL quotes or escapes such a text. */
export const needsNoQuotes = (text: string) => /^[\p{L}\d_]([\p{L}\d_ .-]*[\p{L}\d_])?$/u.test(text);

/** A name that fills a cell, a string or an item of a list, and is the only such on its line. */
function aloneOn(lines: string[], line: number, name: string): Spot[] {
  const columns = columnsOf(lines[line], `(?<=(?:^|[,;|\\t"]) *)${escaped(name)}(?= *(?:$|[,;|\\t"\\r]))`);
  return columns.length === 1 ? [{ line, column: columns[0]! }] : [];
}

/** In OCL, the name is on the block that holds the value. */
export function spotsOfName(lines: string[], line: number, name: string): Spot[] {
  const isOcl = /^\s*value\s+["{]/.test(lines[line] ?? '');
  return aloneOn(
    lines,
    isOcl ? lines.findLastIndex((each, at) => at < line && /^\s*variable\s+"/.test(each)) : line,
    name,
  );
}

/** @param line Where the text starts. */
export function spotsOfUse(lines: string[], line: number, { text, start, end }: Span & { text: string }): Spot[] {
  const part = text.slice(start, end);
  if (part === text) return aloneOn(lines, line, part);
  // What is around it tells it from the same word elsewhere. A quote may be written with an escape or twice.
  const written = (around: string) => escaped(around).replace(/\\"/g, '(?:\\\\"|""|")');
  const before = /[^\n\\$%]{0,30}$/.exec(text.slice(Math.max(0, start - 30), start))![0].trimStart();
  const after = /^[^\r\n\\$%]{0,30}/.exec(text.slice(end))![0];
  if (before + after === '') return [];
  const pattern = `(?<=(?<!#)${written(before)})${escaped(part)}(?=${written(after)})`;
  const below = text.slice(0, start).split('\n').length - 1;
  // A quoted text is on one line, a cell goes on from its own, and a heredoc starts on the next.
  const candidates = /<<-?\w+\s*$/.test(lines[line] ?? '') ? [line + below + 1] : [line + below, line];
  const found = candidates.map((at) => columnsOf(lines[at], pattern).map((column) => ({ line: at, column })));
  return found.find((spots) => spots.length > 0) ?? [];
}
