import type { Report } from '../../workflows/sync/result.js';
import { oneLine } from '../terminal.js';
import { titlesFor } from './summary.js';

/** A line for each resource that leaves the files: those whose objects Octopus loses, and those that it keeps. */
export function leavingLines(report: Report): { lost: string[]; kept: string[] } {
  const title = titlesFor(report);
  const lines = (action: string) =>
    report.resources
      .filter((resource) => resource.action === action)
      .map((resource) => oneLine(`${title(resource)}: ${resource.object}`));
  return { lost: lines('deleted'), kept: lines('released') };
}
