/** What doctor found, for people. */
import { oneLine, type Colors } from '../terminal.js';
import { counted } from '../../text/words.js';
import { isFinding, TITLES, type Check, type Item } from '../../workflows/doctor/check.js';
import type { Examination } from '../../workflows/doctor/examine.js';
import type { Role } from '../../workflows/doctor/permissions.js';
import { EXPERIMENTS } from '../../workflows/doctor/probe/experiments.js';
import type { ProbeReport } from '../../workflows/doctor/probe/probe.js';

const WIDTH = 100;
const TITLE_WIDTH = 13;
/** Where a check's message begins, after its margin, sign and title. */
const INDENT = 4 + TITLE_WIDTH;
/** A subject that is longer gets a line of its own. */
const LONGEST_SUBJECT = 28;
/** Permissions are all listed, since each has to be granted. Of objects, JSON has the rest. */
const MOST_OBJECTS = 10;

/** Breaks text between words. The caller indents the first line; a word that is too long stays whole. */
function wrap(text: string, indent: number): string {
  const lines: string[] = [];
  for (const word of oneLine(text).split(' ')) {
    const last = lines.at(-1);
    if (last !== undefined && indent + last.length + 1 + word.length <= WIDTH) lines[lines.length - 1] += ` ${word}`;
    else lines.push(word);
  }
  return lines.join(`\n${' '.repeat(indent)}`);
}

const paragraphs = (blocks: string[][]) => blocks.map((lines) => `${lines.join('\n')}\n\n`).join('');

function itemLines(items: Item[], most: number, { dim }: Colors): string[] {
  const margin = ' '.repeat(INDENT + 2);
  const shown = items.slice(0, most);
  const column = Math.max(0, ...shown.map(({ subject }) => subject.length)) + 2;
  const lines = shown.map(({ subject, detail }) => {
    if (!detail) return margin + oneLine(subject);
    if (column <= LONGEST_SUBJECT)
      return margin + oneLine(subject).padEnd(column) + dim(wrap(detail, margin.length + column));
    return `${margin}${oneLine(subject)}\n${margin}  ${dim(wrap(detail, margin.length + 2))}`;
  });
  return items.length > most ? [...lines, `${margin}and ${items.length - most} more; --format json lists all`] : lines;
}

function checkLines({ check, result, message, items = [], advice }: Check, colors: Colors): string[] {
  const { green, yellow, red, dim, bold, cyan } = colors;
  const sign = { ok: green('✓'), note: yellow('•'), finding: red('✗'), skipped: dim('-') }[result];
  return [
    `  ${sign} ${bold(TITLES[check].padEnd(TITLE_WIDTH))}${wrap(message, INDENT)}`,
    ...itemLines(items, check === 'permissions' ? Infinity : MOST_OBJECTS, colors),
    ...(advice ? [`${' '.repeat(INDENT)}${cyan(`→ ${wrap(advice, INDENT + 2)}`)}`] : []),
  ];
}

function roleLines({ space, system, unlimited, limitedOnlyByProject }: Role, { bold, dim }: Colors): string[] {
  const lists = {
    'Space permissions': space,
    'System permissions': system,
    "In the team's role, no limit may apply to": unlimited,
    'No limit by environment or tenant may apply to': limitedOnlyByProject,
  };
  return [
    `${bold('The role that would serve')} ${dim('(in Octopus: Configuration, User Roles, Add Custom Role)')}`,
    ...Object.entries(lists).flatMap(([title, names]) =>
      names.length > 0 ? ['', `  ${title}:`, `    ${wrap(names.join(', '), 4)}`] : [],
    ),
  ];
}

export function examinationAsText({ url, checks, role }: Examination, colors: Colors): string {
  const blocks = [
    [colors.bold(`Checking ${oneLine(url)}`)],
    checks.flatMap((check) => checkLines(check, colors)),
    ...(role ? [roleLines(role, colors)] : []),
  ];
  return paragraphs(blocks);
}

export function verdictOf({ result, checks }: Examination): string {
  if (result === 'error') return 'Could not get in, so the other checks were not made.';
  const findings = checks.filter(isFinding).length;
  return `${findings > 0 ? counted(findings, 'finding') : 'No findings'}. Nothing was written to Octopus.`;
}

export function probeAsText({ version, quirks, unknown }: ProbeReport, { bold, yellow }: Colors): string {
  const asks = (name: string) => EXPERIMENTS[name]?.asks ?? name;
  const column = Math.max(0, ...Object.keys(quirks).map((name) => asks(name).length)) + 2;
  const answers = Object.entries(quirks).map(
    ([name, answer]) =>
      `  ${asks(name).padEnd(column)}${typeof answer === 'boolean' ? (answer ? 'yes' : 'no') : answer}`,
  );
  const reasons = [...new Set(Object.values(unknown).map(({ detail }) => detail))].map((reason) => [
    `${yellow('Unknown:')} ${reason}`,
    ...Object.entries(unknown).flatMap(([name, { detail }]) => (detail === reason ? `  ${asks(name)}` : [])),
  ]);
  return paragraphs([[bold(`How Octopus ${version ?? '(of unknown version)'} behaves`)], answers, ...reasons]);
}
