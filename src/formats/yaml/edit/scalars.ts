/** Gives a scalar a new value in the style that it has. Each way is tried by reading it back. */
import type { Scalar } from 'yaml';
import { FormatError } from '../../errors.js';
import { readYaml } from '../read.js';
import { escape, fitsBlock, NEEDS_ESCAPE, quoteByLine, writeYaml, type Layout } from '../write.js';
import { indentOf, keptLines, lineEnd, lineStart } from './lines.js';

/** How a document is written. */
export interface Style extends Required<Layout> {
  json: boolean;
  /** What is new goes on one line, where nothing around it can change its meaning. */
  cautious: boolean;
}

export const isBlockScalar = ({ type }: Scalar) => type === 'BLOCK_LITERAL' || type === 'BLOCK_FOLDED';

const quoted = (text: string) => `"${escape(text)}"`;

function isPlain(text: string, inFlow: boolean): boolean {
  return !(inFlow && /[,[\]{}:?#]/.test(text)) && writeYaml([{ k: text }]) === `k: ${text}\n`;
}

/** On one line, and with the quotes of `like` where they can hold it. */
export function inline(value: unknown, inFlow: boolean, like?: Scalar.Type): string {
  if (typeof value !== 'string') return JSON.stringify(value);
  if (like === 'QUOTE_DOUBLE' || /[\n\t]/.test(value) || NEEDS_ESCAPE.test(value)) return quoted(value);
  if (like === 'QUOTE_SINGLE') return `'${value.replaceAll("'", "''")}'`;
  return isPlain(value, inFlow) ? value : quoted(value);
}

function readsAs(source: string, column: number, value: string): boolean {
  try {
    const [document] = readYaml(`${' '.repeat(column)}k: ${source}`).documents;
    return (document?.value as { k?: unknown } | undefined)?.k === value && document?.misreadings.length === 0;
  } catch (error) {
    if (error instanceof FormatError) return false;
    throw error;
  }
}

/** The source with only the words that differ replaced, if they can be found in it. This keeps a text's folding. */
function reworded(source: string, before: string, after: string): string[] {
  const [old, now] = [before, after].map((text) => text.split(/(?<=\s)(?=\S)|(?<=\S)(?=\s)/)) as [string[], string[]];
  const most = Math.min(old.length, now.length);
  let [head, tail] = [0, 0];
  while (head < most && old[head] === now[head]) head++;
  while (head + tail < most && old.at(-1 - tail) === now.at(-1 - tail)) tail++;
  // Words that are only added need one that stays, to be found by.
  if (head + tail === old.length && head > 0) head--;
  const [gone, come] = [old, now].map((words) => words.slice(head, words.length - tail).join('')) as [string, string];
  if (gone === '' || /[\n\t]/.test(come) || NEEDS_ESCAPE.test(come)) return [];
  const occurrences = old.slice(0, head).join('').split(gone).length;
  const pieces = source.split(gone);
  return [pieces.slice(0, occurrences).join(gone) + come + pieces.slice(occurrences).join(gone)];
}

/** The parts of a block scalar. `end` leaves out the blank lines after it that are not its own. */
export function blockOf(text: string, node: Scalar.Parsed) {
  const [start, rangeEnd] = node.range;
  const bodyStart = lineEnd(text, start);
  const [, header = '', comment = ''] = /^([|>][-+\d]*)(.*)/.exec(text.slice(start, bodyStart)) ?? [];
  const lines = text
    .slice(bodyStart, Math.max(bodyStart, lineStart(text, rangeEnd)))
    .split('\n')
    .slice(0, -1);
  const isFilled = (line: string) => /[^ ]/.test(line);
  const indent = indentOf(lines.find(isFilled) ?? '') - indentOf(node.source.split('\n').find(isFilled) ?? '');
  while (!header.includes('+') && lines.length > 0 && !isFilled(lines.at(-1)!) && lines.at(-1)!.length <= indent)
    lines.pop();
  return { header, comment, lines, indent, end: lines.reduce((end, line) => end + line.length + 1, bodyStart) };
}

function literal(value: string, column: number, like: Omit<ReturnType<typeof blockOf>, 'end'>): string[] {
  if (!fitsBlock(value) || NEEDS_ESCAPE.test(value)) return [];
  const indent = like.indent > column ? like.indent : column + 2;
  const lines = value.replace(/\n$/, '').split('\n');
  const old = like.lines.map((line) => line.slice(indent));
  const kept = keptLines(old, lines);
  const body = lines.map((line, index) => like.lines[kept[index] ?? -1] ?? (line && ' '.repeat(indent) + line));
  const chomping = value.endsWith('\n\n') ? '+' : value.endsWith('\n') ? '' : '-';
  const headers = [like.header, `|${chomping}`, `|${indent - column}${chomping}`];
  return headers.filter((each) => each.startsWith('|')).map((each) => `${each}${like.comment}\n${body.join('\n')}\n`);
}

/**
 * What stands from the start of a scalar in a block collection to the end of its last line.
 * @param column That of the collection.
 */
export function rewriteScalar(text: string, node: Scalar.Parsed, value: unknown, column: number, style: Style): string {
  const [start, end] = node.range;
  const block = isBlockScalar(node) ? blockOf(text, node) : undefined;
  const comment = block?.comment ?? text.slice(end, lineEnd(text, end) - 1);
  const oneLine = `${inline(value, false, node.type)}${comment}\n`;
  if (typeof value !== 'string' || style.cautious) return oneLine;

  const source = block ? text.slice(start, block.end) : `${text.slice(start, end)}${comment}\n`;
  const isFolded = node.type !== 'BLOCK_LITERAL' && source.slice(0, -1).includes('\n');
  // A text that has its line breaks as \n on one line stays so.
  const escapesLines = node.type === 'QUOTE_DOUBLE' && node.source.includes('\n') && !isFolded;
  const spreads = value.includes('\n') && !escapesLines;
  const indent = block?.indent ?? (isFolded ? indentOf(source.slice(lineEnd(source, 0))) : column + style.indent);
  const byLine = `${quoteByLine(value, ' '.repeat(Math.max(indent, column + 1)))}${comment}\n`;
  const candidates = [
    ...(isFolded ? reworded(source, node.source, value) : []),
    ...(block || spreads ? literal(value, column, block ?? { header: '', comment, lines: [], indent }) : []),
    ...(spreads ? [byLine] : []),
  ];
  return candidates.find((candidate) => readsAs(candidate, column, value)) ?? oneLine;
}
