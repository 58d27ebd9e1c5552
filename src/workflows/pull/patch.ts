/** The changes as a patch that `git apply` takes. Its context lines never show a Secret. */
import { isUtf8 } from 'node:buffer';
import { relative, sep } from 'node:path';
import { formatPatch, structuredPatch, type StructuredPatch } from 'diff';
import { YamlSource } from '../../formats/yaml-edit.js';
import { asDoc, asDocs } from '../../octopus/index.js';
import { textsIn } from '../../references/index.js';
import type { Draft, Workspace } from './workspace.js';

/** Tells the lines, counted from 1, that may hold a Secret's data. */
function secretLines(text: string): (number: number, line: string) => boolean {
  const { documents } = new YamlSource(text);
  const secrets = documents.filter(({ value }) => asDoc(value).kind === 'Secret');
  const generators = documents.flatMap(({ value }) => asDocs(asDoc(value).secretGenerator));
  const literals = [...textsIn(generators.map((each) => each.literals))].flatMap(([, each]) => each.split('\n'));
  return (number, line) =>
    secrets.some(
      (each) => each.line <= number && number <= each.lastLine && !/^.(apiVersion|kind):[ \w]*\s*$/.test(line),
    ) || literals.some((literal) => literal.trim() !== '' && line.includes(literal.trim()));
}

const shows = ({ hunks }: StructuredPatch, isSecret: ReturnType<typeof secretLines>) =>
  hunks.some(({ oldStart, lines }) =>
    lines.filter((line) => /^[ -]/.test(line)).some((line, index) => isSecret(oldStart + index, line)),
  );

/** Undefined when a line that changes holds a Secret too. */
export function patchOf(draft: Draft, workspace: Workspace): string | undefined {
  const { original, bytes, real = '', isPlain } = draft;
  const textOf = (content: Buffer) =>
    isUtf8(content) && !content.includes(0) ? content.toString() : workspace.textOf(draft, content);
  const [before, after] = [original ? textOf(original) : '', textOf(bytes)];
  const isSecret = isPlain ? () => false : secretLines(before);
  const path = relative(process.cwd(), real).split(sep).join('/');
  for (const context of [3, 2, 1, 0]) {
    const patch = structuredPatch(
      original ? `a/${path}` : '/dev/null',
      `b/${path}`,
      before,
      after,
      undefined,
      undefined,
      { context },
    );
    if (!shows(patch, isSecret))
      return formatPatch(patch, { includeIndex: false, includeUnderline: false, includeFileHeaders: true });
  }
  return undefined;
}
