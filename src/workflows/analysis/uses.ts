/** The usage of a name, with each place at its line. */
import { fieldOf, locate, type Place, type Resource } from '../../analysis/resource.js';
import { usageOf, type Use } from '../../analysis/usage.js';
import type { Location } from '../../formats/errors.js';
import type { Files } from './files.js';
import { byPlace, pinpoint, titleOf } from './places.js';

export interface Occurrence extends Location {
  resource: string;
  field: string;
  /** The files cannot tell whether an `unsure` one means this. */
  role: 'definition' | 'use' | 'unsure';
}

/** A place that many resources share, such as in a step group, is given for each of them. */
export async function occurrencesOf(
  variants: Resource[][],
  subject: string,
  linesOf?: Files['linesOf'],
): Promise<Occurrence[]> {
  const usages = await Promise.all(variants.map((resources) => usageOf(resources, subject)));
  const [definitions, uses] = [usages.flatMap((each) => each.definitions), usages.flatMap((each) => each.uses)];
  const at = (place: Place, role: Occurrence['role'], location = locate(place)): Occurrence => ({
    ...{ resource: titleOf(place.resource), field: fieldOf(place), role },
    ...location,
  });
  const spot = (use: Use) => {
    const start = locate(use);
    return use.as === 'key'
      ? start
      : pinpoint(start, { text: use.text, offset: use.start }, linesOf?.(start.file ?? '') ?? []);
  };
  const distinct = (all: Occurrence[]) =>
    [...new Map(all.map((each) => [JSON.stringify(each), each])).values()].sort(byPlace);
  return [
    ...distinct(definitions.map((place) => at(place, 'definition'))),
    ...distinct(uses.map((use) => at(use, use.isUnsure ? 'unsure' : 'use', spot(use)))),
  ];
}
