import type { Report } from '../../workflows/sync/result.js';
import type { Colors } from '../terminal.js';
import { meaningSections } from './meaning.js';
import { leavingLines } from './undeclared.js';
import type { Line } from './lines.js';
import { sectionsOf } from './sections.js';
import { titlesFor } from './summary.js';

export function paint({ sign, text }: Line, colors: Colors): string {
  const color = { '+': colors.green, '-': colors.red, '~': colors.yellow, '@': colors.cyan, ' ': colors.dim }[sign];
  return `  ${color(`${sign} ${text}`)}\n`;
}

export function leavingAsText(report: Report, colors: Colors): string[] {
  const { lost, kept } = leavingLines(report);
  const section = (heading: string, sign: Line['sign'], lines: string[]) =>
    lines.length > 0 ? [`${heading}\n${lines.map((text) => paint({ sign, text }, colors)).join('')}`] : [];
  return [
    ...section(colors.bold(colors.red('TO BE DELETED FROM OCTOPUS, FOR GOOD')), '-', lost),
    ...section(colors.bold('No longer declared, and left in Octopus'), '~', kept),
  ];
}

/** Empty when nothing differs. */
export function diffAsText(report: Report, colors: Colors): string {
  const sections = sectionsOf(report).map(
    ({ title, action, lines }) =>
      `${colors.bold(title)} (${action})\n${lines.map((line) => paint(line, colors)).join('')}`,
  );
  const meaning = meaningSections(report, colors).map(
    ([heading, lines]) => `${colors.bold(heading)}\n  ${lines.join('\n  ')}\n`,
  );
  return [...leavingAsText(report, colors), ...meaning, ...sections].join('\n');
}

/** A line for each resource, as kubectl prints them. */
export function actionsAsText(report: Report, colors: Colors): string {
  const title = titlesFor(report);
  const quiet = ['unchanged', 'suspended', 'observed'];
  const lines = report.resources.map((resource) => {
    const { action } = resource;
    const color = ['failed', 'deleted'].includes(action)
      ? colors.red
      : quiet.includes(action)
        ? colors.dim
        : colors.green;
    return `${title(resource)} ${color(action)}\n`;
  });
  return lines.join('');
}
