/** The changes as a patch that `git apply` takes. It never shows a Secret or a password. */
import { isUtf8 } from 'node:buffer';
import { relative, sep } from 'node:path';
import { formatPatch, type StructuredPatchHunk } from 'diff';
import { keptLines, YamlSource } from '../../formats/yaml-edit.js';
import { asDoc, asDocs } from '../../octopus/index.js';
import { textsIn } from '../../references/index.js';
import { passwordsIn } from '../../text/passwords.js';
import type { Draft, Workspace } from './workspace.js';

/** A line of either text, with its line break. */
interface Row {
  sign: ' ' | '-' | '+';
  text: string;
  /** How many lines of each text come before it. */
  old: number;
  now: number;
}

function rowsOf(before: string, after: string): Row[] {
  const linesOf = (text: string) => text.match(/[^\n]*\n|[^\n]+/g) ?? [];
  const [old, now] = [linesOf(before), linesOf(after)];
  const rows: Row[] = [];
  const at = { old: 0, now: 0 };
  const changeUpTo = (oldEnd: number, nowEnd: number) => {
    for (; at.old < oldEnd; at.old++) rows.push({ sign: '-', text: old[at.old]!, ...at });
    for (; at.now < nowEnd; at.now++) rows.push({ sign: '+', text: now[at.now]!, ...at });
  };
  for (const [index, origin] of keptLines(old, now).entries()) {
    if (origin === undefined) continue;
    changeUpTo(origin, index);
    rows.push({ sign: ' ', text: now[index]!, old: at.old++, now: at.now++ });
  }
  changeUpTo(old.length, now.length);
  return rows;
}

/** The runs of changed rows, each with so many rows around it. */
function runsOf(rows: Row[], context: number): Row[][] {
  const runs: Row[][] = [[]];
  for (const [index, row] of rows.entries()) {
    const isShown = rows.slice(Math.max(0, index - context), index + context + 1).some(({ sign }) => sign !== ' ');
    if (isShown) runs.at(-1)!.push(row);
    else if (runs.at(-1)!.length > 0) runs.push([]);
  }
  return runs.filter((run) => run.length > 0);
}

const hunkOf = (run: Row[]): StructuredPatchHunk => ({
  oldStart: run[0]!.old + 1,
  newStart: run[0]!.now + 1,
  oldLines: run.filter(({ sign }) => sign !== '+').length,
  newLines: run.filter(({ sign }) => sign !== '-').length,
  lines: run.flatMap(({ sign, text }) =>
    text.endsWith('\n') ? sign + text.slice(0, -1) : [sign + text, '\\ No newline at end of file'],
  ),
});

/** Tells the rows of the old text that may hold a Secret's data, or a password. */
function secretRows(text: string, isPlain: boolean, showsPasswords: boolean): (row: Row) => boolean {
  const documents = isPlain ? [] : new YamlSource(text).documents;
  const values = isPlain ? [text] : documents.map(({ value }) => value);
  const secrets = documents.filter(({ value }) => asDoc(value).kind === 'Secret');
  const generators = values.flatMap((value) => asDocs(asDoc(value).secretGenerator));
  const literals = [...textsIn(generators.map((each) => each.literals))].map(([, each]) => each);
  const passwords = showsPasswords ? [] : passwordsIn(values).flatMap(({ passwords }) => passwords);
  const pieces = [...literals, ...passwords]
    .flatMap((each) => each.split('\n').map((line) => line.trim()))
    .filter(Boolean);
  // Quotes and backslashes may be escaped in the file.
  const bare = (each: string) => each.replace(/["'\\]/g, '');
  return ({ sign, text: line, old }) =>
    sign !== '+' &&
    (secrets.some(
      (each) => each.line <= old + 1 && old < each.lastLine && !/^(apiVersion|kind):[ \w]*\s*$/.test(line),
    ) ||
      pieces.some((piece) => bare(line).includes(bare(piece))));
}

/** Undefined when a line that changes holds a Secret or a password. */
export function patchOf(draft: Draft, workspace: Workspace, showsPasswords = false): string | undefined {
  const { original, bytes, real = '', isPlain = false } = draft;
  const textOf = (content: Buffer) =>
    isUtf8(content) && !content.includes(0) ? content.toString() : workspace.textOf(draft, content);
  const before = original ? textOf(original) : '';
  const [rows, isSecret] = [rowsOf(before, textOf(bytes)), secretRows(before, isPlain, showsPasswords)];
  const path = relative(process.cwd(), real).split(sep).join('/');
  const names = { oldFileName: original ? `a/${path}` : '/dev/null', newFileName: `b/${path}` };
  for (const context of [3, 2, 1, 0]) {
    const runs = runsOf(rows, context);
    if (runs.some((run) => run.some(isSecret))) continue;
    const patch = { ...names, oldHeader: undefined, newHeader: undefined, hunks: runs.map(hunkOf) };
    return formatPatch(patch, { includeIndex: false, includeUnderline: false, includeFileHeaders: true });
  }
  return undefined;
}
