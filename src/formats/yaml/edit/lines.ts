/** Lines of a text that ends in a line break. */
import { diffArrays } from 'diff';

/** A line diff takes time by the square of this. Beyond it, no line counts as kept. */
const MAX_EDITS = 2_000;

export const lineStart = (text: string, offset: number) => (offset > 0 ? text.lastIndexOf('\n', offset - 1) + 1 : 0);

/** Just past the break of the line that holds the offset. */
export const lineEnd = (text: string, offset: number) => text.indexOf('\n', offset) + 1 || text.length;

export const columnOf = (text: string, offset: number) => offset - lineStart(text, offset);

export const indentOf = (line: string) => /^ */.exec(line)![0].length;

export const startsLine = (text: string, offset: number) => text.slice(lineStart(text, offset), offset).trim() === '';

export const hasComment = (blankAndComments: string) => blankAndComments.includes('#');

/** Moves all lines but the first to the right. Empty ones stay empty. */
export const shifted = (text: string, columns: number) => text.replace(/\n(?=[^\n])/g, `\n${' '.repeat(columns)}`);

/** Only a `|+` block ends in a blank line, and it would take in the blank lines that follow it. */
export const followedBy = (text: string, next: string) =>
  text + (/\n *\n$/.test(text) ? next.replace(/^(?: *\n)+/, '') : next);

/** For each line of `after`, its index in `before` if it is kept from there. */
export function keptLines(before: string[], after: string[]): (number | undefined)[] {
  const origins: (number | undefined)[] = [];
  let index = 0;
  for (const { added, removed, count } of diffArrays(before, after, { maxEditLength: MAX_EDITS }) ?? []) {
    if (!removed) for (let step = 0; step < count; step++) origins.push(added ? undefined : index + step);
    if (!added) index += count;
  }
  return after.map((_, position) => origins[position]);
}
