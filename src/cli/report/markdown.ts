/** A comment for a pull request. All text from files and from Octopus stands in code blocks, where it means nothing. */
import pc from 'picocolors';
import type { Report } from '../../workflows/sync/result.js';
import { oneLine } from '../terminal.js';
import { counted } from '../../text/words.js';
import { meaningSections } from './meaning.js';
import { leavingLines } from './undeclared.js';
import { sectionsOf } from './sections.js';
import { errorsOf, notesOf, PLANNED, summaryOf } from './summary.js';

/** Longer diffs start folded. */
const OPEN_UP_TO_LINES = 40;

/** The fence is longer than any run of backticks inside, so nothing can close it early. */
export function block(language: string, lines: string[]): string {
  const text = lines.join('\n');
  const longest = (text.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 2);
  const fence = '`'.repeat(longest + 1);
  return `${fence}${language}\n${text}\n${fence}`;
}

const folded = (summary: string, body: string, open: boolean) =>
  `<details${open ? ' open' : ''}><summary>${summary}</summary>\n\n${body}\n\n</details>`;

export const messages = (noun: string, lines: string[], open: boolean) =>
  lines.length > 0 ? [folded(counted(lines.length, noun), block('text', lines.map(oneLine)), open)] : [];

export const escaped = (text: string) => text.replace(/[^\w ./-]/g, (character) => `&#${character.charCodeAt(0)};`);

export function diffAsMarkdown(report: Report): string {
  const sections = sectionsOf(report).map(({ title, action, lines }) => {
    const texts = lines.map(({ sign, text }) => `${sign === '~' ? '!' : sign} ${text}`);
    return folded(`<b>${escaped(title)}</b> (${action})`, block('diff', texts), lines.length <= OPEN_UP_TO_LINES);
  });
  const { lost, kept } = leavingLines(report);
  const parts = [
    `### Octopus: ${summaryOf(report, PLANNED)}`,
    ...(lost.length > 0
      ? [
          `> [!CAUTION]\n> **Merging this deletes from Octopus, for good:**`,
          block(
            'diff',
            lost.map((line) => `- ${line}`),
          ),
        ]
      : []),
    ...(kept.length > 0 ? ['No longer declared, and left in Octopus:', block('text', kept)] : []),
    ...messages('error', errorsOf(report), true),
    // Open, since one may say that the diff is not whole.
    ...messages('warning', report.warnings, true),
    ...meaningSections(report, pc.createColors(false)).flatMap(([heading, lines]) => [
      `**${heading}**`,
      block('text', lines),
    ]),
    ...sections,
    ...messages('note', notesOf(report), false),
  ];
  return `${parts.join('\n\n')}\n`;
}
