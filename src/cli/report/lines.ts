/** Differences as lines, in the manner of a unified diff. Both the terminal and Markdown show these. */
import { structuredPatch } from 'diff';
import { WHOLE_OBJECT, type Difference } from '../../engine/index.js';
import { writeYaml } from '../../formats/yaml.js';
import { harmless, oneLine } from '../terminal.js';

export interface Line {
  /** `~` heads a changed field, and `@` a stretch of a text. */
  sign: '+' | '-' | ' ' | '~' | '@';
  text: string;
}

const CONTEXT_LINES = 3;
/** A line diff takes time by the square of this. Beyond it, both texts are shown whole. */
const MAX_EDITS = 2_000;

const isAbsent = (value: unknown) => value === undefined || value === null;
const isLongText = (value: unknown) => typeof value === 'string' && value.includes('\n');
const isTexts = (value: unknown): value is string[] =>
  Array.isArray(value) && value.every((item) => typeof item === 'string');

const signed = (sign: Line['sign'], text: string, indent = '    '): Line[] =>
  text
    .replace(/\n$/, '')
    .split('\n')
    .map((line) => ({ sign, text: indent + harmless(line) }));

const asYaml = (sign: Line['sign'], value: unknown, indent?: string) =>
  isAbsent(value) ? [] : signed(sign, writeYaml([JSON.parse(JSON.stringify(value))]), indent);

export function textLines(before: string, after: string): Line[] {
  const ending = (text: string) => (text.includes('\r\n') ? 'CRLF' : 'LF');
  const [old, now] = [before, after].map((text) => text.replaceAll('\r\n', '\n')) as [string, string];
  const lines: Line[] = [];
  if (old === now || (isLongText(before) && isLongText(after) && ending(before) !== ending(after))) {
    const change = ending(before) === ending(after) ? 'on some lines' : `from ${ending(before)} to ${ending(after)}`;
    lines.push({ sign: '@', text: `    line endings change ${change}` });
  }
  const patch = structuredPatch('', '', old, now, '', '', { context: CONTEXT_LINES, maxEditLength: MAX_EDITS });
  if (!patch) return [...lines, ...signed('-', old), ...signed('+', now)];
  const finalBreakDiffers = old !== '' && now !== '' && old.endsWith('\n') !== now.endsWith('\n');
  for (const hunk of patch.hunks) {
    if (hunk.newStart > 1) lines.push({ sign: '@', text: `    line ${hunk.newStart}` });
    for (const line of hunk.lines) {
      if (!line.startsWith('\\')) lines.push(...signed(line[0] as Line['sign'], line.slice(1)));
      else if (finalBreakDiffers) lines.push({ sign: '@', text: '    no line break at the end' });
    }
  }
  return lines;
}

function valueLines({ path, desired, actual }: Difference): Line[] {
  const isText = (value: unknown): value is string | undefined => typeof value === 'string' || isAbsent(value);
  if (isText(desired) && isText(actual) && [desired, actual].some(isLongText))
    return textLines(actual ?? '', desired ?? '');
  if (isTexts(desired) && isTexts(actual) && (path.endsWith('.order') || desired.length + actual.length > 8)) {
    const [before, after] = [actual, desired].map((items) => items.map((item) => `${oneLine(item)}\n`).join(''));
    return textLines(before!, after!).filter(({ sign }) => sign !== '@');
  }
  return [...asYaml('-', actual), ...asYaml('+', desired)];
}

export function linesOf(difference: Difference): Line[] {
  const { path, desired, actual, whole } = difference;
  if (path === WHOLE_OBJECT) return asYaml('+', desired, '');
  if (!whole) return [{ sign: '~', text: oneLine(path) }, ...valueLines(difference)];
  const sign = isAbsent(desired) ? '-' : '+';
  return [{ sign, text: oneLine(path) }, ...asYaml(sign, desired ?? actual)];
}
