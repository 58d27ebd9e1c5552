import type { Report } from '../../workflows/sync/result.js';
import { oneLine, type Colors } from '../terminal.js';
import { findingAsText } from './lint.js';

const MAX_LINES = 20;

function capped(lines: string[]): string[] {
  const more = lines.length - MAX_LINES;
  return more > 0 ? [...lines.slice(0, MAX_LINES), `... and ${more} more; --format json has them all`] : lines;
}

/** What goes above the changed lines of a diff: each heading with its lines. */
export function meaningSections({ effects = [], findings = [] }: Report, colors: Colors): [string, string[]][] {
  const errorsFirst = findings.toSorted((a, b) => Number(b.level === 'error') - Number(a.level === 'error'));
  const sections: [string, string[]][] = [
    ['What this changes in deployments', capped(effects.map(({ message }) => oneLine(message)))],
    ['New findings', capped(errorsFirst.map((finding) => findingAsText(finding, colors).trimEnd()))],
  ];
  return sections.filter(([, lines]) => lines.length > 0);
}
