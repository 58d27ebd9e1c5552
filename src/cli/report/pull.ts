/** What a pull did, for a terminal and for a pull request. */
import type { Difference } from '../../engine/index.js';
import { linesOf, type Line } from './lines.js';
import { block, escaped, messages } from './markdown.js';
import { paint } from './text.js';
import { oneLine, type Colors } from '../terminal.js';
import { counted, listed } from '../../text/words.js';
import { wasLeft, wasPulled, type Author, type Pulled, type PullReport } from '../../workflows/pull/result.js';

const MAX_PATHS = 50;

export const titleOf = ({ kind, name }: Pulled) => `${kind} ${name}`;

/** As a pull would change the files: what they say goes, and what Octopus holds comes. */
const linesFor = (differences: Difference[]): Line[] =>
  differences.flatMap(({ desired, actual, ...rest }) => linesOf({ ...rest, desired: actual, actual: desired }));

const authorOf = ({ user, at }: Author) => `${user} (${at})`;

function pathsOf({ pulled }: Pulled): string[] {
  const more = pulled.length > MAX_PATHS ? [`and ${pulled.length - MAX_PATHS} more`] : [];
  return [...pulled.slice(0, MAX_PATHS).map(oneLine), ...more];
}

export function summaryOf({ resources }: PullReport): string {
  const counts = {
    pulled: resources.filter(({ pulled }) => pulled.length > 0).length,
    added: resources.filter(({ isNew }) => isNew).length,
    left: resources.filter(wasLeft).length,
    'not compared': resources.filter(({ isSkipped }) => isSkipped).length,
    unchanged: resources.filter((each) => !wasPulled(each) && !wasLeft(each) && !each.isSkipped).length,
  };
  const parts = Object.entries(counts).filter(([, count]) => count > 0);
  return parts.map(([word, count]) => `${count} ${word}`).join(', ') || 'Nothing to do';
}

export const notesOf = ({ resources }: PullReport) =>
  resources.flatMap((resource) => resource.notes.map((note) => `${titleOf(resource)}: ${note}`));

export function pulledAsText({ resources }: PullReport, colors: Colors): string {
  const sections = resources.filter(wasPulled).map((resource) => {
    const { isNew, place, authors = [] } = resource;
    const by = authors.length > 0 ? `, changed by ${listed(authors.map(authorOf))}` : '';
    const heading = `${colors.bold(titleOf(resource))} ${oneLine(`(${isNew ? 'added to ' : ''}${place})${by}`)}\n`;
    return (
      heading +
      pathsOf(resource)
        .map((text) => paint({ sign: '~', text }, colors))
        .join('')
    );
  });
  return sections.join('');
}

export function leftAsText(resource: Pulled, colors: Colors): string {
  const { place, left, differences } = resource;
  const heading = `${colors.red('left:')} ${oneLine(place)}: ${titleOf(resource)}`;
  const lines = linesFor(differences).map((line) => paint(line, colors).trimEnd());
  return [heading, ...left.map((why) => `  ${oneLine(why)}`), ...lines].join('\n');
}

/** All text from files and from Octopus is in a code block or escaped, so it can neither format nor mention anyone. */
export function pulledAsMarkdown(report: PullReport): string {
  const heading = (resource: Pulled) => `#### ${escaped(titleOf(resource))}`;
  const savedBy = ({ authors = [] }: Pulled) => authors.map((author) => `changed by ${oneLine(authorOf(author))}`);
  const pulled = report.resources.filter(wasPulled).flatMap((resource) => {
    const where = `${resource.isNew ? 'added to' : 'in'} ${oneLine(resource.place)}`;
    const notes = resource.notes.map((note) => `note: ${oneLine(note)}`);
    return [
      heading(resource),
      block('text', [where, ...savedBy(resource), ...pathsOf(resource).map((path) => `  ${path}`), ...notes]),
    ];
  });
  const left = report.resources.filter(wasLeft).flatMap((resource) => {
    const lines = linesFor(resource.differences).map(({ sign, text }) => `${sign === '~' ? '!' : sign} ${text}`);
    const why = block('text', [`in ${oneLine(resource.place)}`, ...savedBy(resource), ...resource.left.map(oneLine)]);
    return [heading(resource), why, ...(lines.length > 0 ? [block('diff', lines)] : [])];
  });
  const others = { ...report, resources: report.resources.filter((resource) => !wasPulled(resource)) };
  const count = report.resources.filter(wasLeft).length;
  const parts = [
    `### Changes made in Octopus: ${summaryOf(report)}`,
    ...pulled,
    ...(count > 0
      ? [`### Not pulled: ${counted(count, 'resource')}`, 'The next apply of these writes what the files say.']
      : []),
    ...left,
    ...messages('note', [...report.warnings, ...notesOf(others)], false),
  ];
  return `${parts.join('\n\n')}\n`;
}
