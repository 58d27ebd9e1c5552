/** The changes of a diff, in sections: one for each resource, and one for what several have in common. */
import type { Difference } from '../../engine/index.js';
import type { Report, ResourceResult } from '../../workflows/sync/result.js';
import { oneLine } from '../terminal.js';
import { linesOf, type Line } from './lines.js';
import { PLANNED, titlesFor } from './summary.js';

export interface Section {
  title: string;
  action: string;
  lines: Line[];
}

/** The steps that use one template or group differ in name, so a change counts as the same in whichever step. */
const IN_STEP = /^(steps\[.*?\](?:\.actions\[.*?\])?)\.(.+)$/s;

/** One difference, and everywhere that it is found. */
interface Change {
  difference: Difference;
  places: { resource: ResourceResult; step?: string }[];
}

function changesIn(resources: ResourceResult[]): Map<Difference, Change> {
  const byContent = new Map<string, Change>();
  const changes = new Map<Difference, Change>();
  for (const resource of resources) {
    for (const given of resource.changes) {
      const [, step, path = given.path] = IN_STEP.exec(given.path) ?? [];
      const difference = { ...given, path };
      const key = JSON.stringify([resource.action, !!step, difference]);
      const change = byContent.get(key) ?? { difference, places: [] };
      change.places.push({ resource, step });
      byContent.set(key, change);
      changes.set(given, change);
    }
  }
  return changes;
}

const isShared = ({ places }: Change) => places[0]!.resource !== places.at(-1)!.resource;

export function sectionsOf(report: Report): Section[] {
  const title = titlesFor(report);
  const changes = changesIn(report.resources);
  const actionOf = ({ action }: ResourceResult) => PLANNED[action] ?? action;
  const own = report.resources.map((resource) => ({
    title: title(resource),
    action: actionOf(resource),
    lines: resource.changes.filter((each) => !isShared(changes.get(each)!)).flatMap(linesOf),
  }));

  const byPlaces = new Map<string, Section>();
  for (const { difference, places } of [...new Set(changes.values())].filter(isShared)) {
    const where = places.map(({ resource, step }) => oneLine(`in ${title(resource)}${step ? `, ${step}` : ''}`));
    const section = byPlaces.get(where.join('\n')) ?? {
      title: `The same in ${new Set(places.map(({ resource }) => resource)).size} resources`,
      action: actionOf(places[0]!.resource),
      lines: where.map((text): Line => ({ sign: '@', text })),
    };
    section.lines = section.lines.concat(linesOf(difference));
    byPlaces.set(where.join('\n'), section);
  }
  return [...own.filter(({ lines }) => lines.length > 0), ...byPlaces.values()];
}
