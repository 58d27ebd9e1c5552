/** Lines of a text that ends in a line break. */
import { diffArrays } from 'diff';

/** A line diff takes time by the square of this. Beyond it, a simpler comparison is tried. */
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

function counts(lines: string[]): Map<string, number> {
  const found = new Map<string, number>();
  for (const line of lines) found.set(line, (found.get(line) ?? 0) + 1);
  return found;
}

/** Compares only the lines that pass the test. Undefined when too many of those differ. */
function keptAmong(before: string[], after: string[], test: (line: string) => boolean) {
  const chosen = (lines: string[]) => [...lines.keys()].filter((index) => test(lines[index]!));
  const [old, now] = [chosen(before), chosen(after)];
  const comparator = (left: number, right: number) => before[left] === after[right];
  const changes = diffArrays(old, now, { comparator, maxEditLength: MAX_EDITS });
  const origins = new Array<number | undefined>(after.length).fill(undefined);
  let [from, to] = [0, 0];
  for (const { added, removed, count } of changes ?? []) {
    if (!added && !removed) for (let step = 0; step < count; step++) origins[now[to + step]!] = old[from + step];
    if (!added) from += count;
    if (!removed) to += count;
  }
  return changes && origins;
}

/**
 * For each line of `after`, its index in `before` if it is kept from there. A line that only one side has cannot be
 * kept, and leaving those out makes thousands of changed values as quick as one.
 */
export function keptLines(before: string[], after: string[]): (number | undefined)[] {
  const [old, now] = [counts(before), counts(after)];
  return (
    keptAmong(before, after, (line) => old.has(line) && now.has(line)) ??
    keptAmong(before, after, (line) => old.get(line) === 1 && now.get(line) === 1) ??
    after.map(() => undefined)
  );
}
