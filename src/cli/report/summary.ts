import { withoutViews, type Report, type ResourceResult } from '../../workflows/sync/result.js';
import { listed } from '../../text/words.js';

type Action = ResourceResult['action'];

/** How a preview words each action. A report of what happened uses the action itself. */
export const PLANNED: Partial<Record<Action, string>> = {
  deleted: 'to DELETE',
  released: 'to leave in Octopus',
  created: 'to create',
  updated: 'to update',
  adopted: 'to adopt',
  observed: 'only observed',
};

const ORDER: Action[] = [
  'deleted',
  'created',
  'updated',
  'adopted',
  'released',
  'observed',
  'unchanged',
  'suspended',
  'failed',
];

export function tally({ resources }: Report): Partial<Record<Action, number>> {
  const counts = ORDER.map((action) => [action, resources.filter((each) => each.action === action).length] as const);
  return Object.fromEntries(counts.filter(([, count]) => count > 0));
}

export function summaryOf(report: Report, words: Partial<Record<string, string>> = {}): string {
  const parts = Object.entries(tally(report)).map(([action, count]) => `${count} ${words[action] ?? action}`);
  return parts.join(', ') || 'Nothing to do';
}

/** Names resources as briefly as the report allows: with their namespaces only when it has several. */
export function titlesFor({ resources }: Report): (resource: ResourceResult) => string {
  const several = new Set(resources.map(({ namespace }) => namespace)).size > 1;
  return ({ kind, namespace, name }) => `${kind} ${several ? `${namespace}/` : ''}${name}`;
}

/** Each note once, with the resources that it is about. */
export function notesOf(report: Report): string[] {
  const title = titlesFor(report);
  const subjects = new Map<string, string[]>();
  for (const resource of report.resources) {
    for (const note of resource.notes) {
      if (!subjects.get(note)?.push(title(resource))) subjects.set(note, [title(resource)]);
    }
  }
  return [...subjects].map(([note, titles]) => `${listed(titles, 3)}: ${note}`);
}

export function errorsOf(report: Report): string[] {
  const title = titlesFor(report);
  return report.resources.flatMap((each) =>
    each.error ? `${title(each)}: ${each.error.reason}: ${each.error.message}` : [],
  );
}

export const asJson = (report: Report) =>
  `${JSON.stringify({ summary: tally(report), ...withoutViews(report) }, undefined, 2)}\n`;
