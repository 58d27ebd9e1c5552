import { slugify } from '../api/slug.js';
import type { Step } from '../api/steps.js';
import { listed } from '../text/words.js';
import { TemplateError, type Path } from './errors.js';

/** By name, else by slug, which outlasts a rename in Octopus. */
export function findStep<Item extends { name: string; slug?: string }>(steps: readonly Item[], wanted: string) {
  return (
    steps.find(({ name }) => name.toLowerCase() === wanted.toLowerCase()) ??
    steps.find(({ name, slug }) => (slug ?? slugify(name)) === slugify(wanted) && slugify(wanted) !== '')
  );
}

/** Moves each step that says `before` or `after` to its place. Several at one place keep their order. */
export function place<Entry extends { step: Step; path: Path }>(entries: Entry[]): Entry[] {
  const steps = entries.map(({ step }) => step);
  const anchors = new Map<Entry, Step | undefined>();
  for (const entry of entries) {
    const wanted = entry.step.before ?? entry.step.after;
    const anchor = wanted === undefined ? undefined : findStep(steps, wanted);
    if (wanted !== undefined && !anchor) {
      const known = listed(
        steps.map(({ name }) => name),
        12,
      );
      throw new TemplateError(entry.path, `there is no step "${wanted}" to put it next to. There are: ${known}`);
    }
    anchors.set(entry, anchor);
  }

  const beside = (anchor: Step | undefined, side?: 'before' | 'after'): Entry[] =>
    entries
      .filter((entry) => anchors.get(entry) === anchor && (!side || entry.step[side] !== undefined))
      .flatMap((entry) => [...beside(entry.step, 'before'), entry, ...beside(entry.step, 'after')]);
  const placed = beside(undefined);
  const lost = entries.find((entry) => !placed.includes(entry));
  if (lost) throw new TemplateError(lost.path, 'before and after lead in a circle. Put it next to another step');
  return placed.map((entry) => {
    const { before, after, ...step } = entry.step;
    return { ...entry, step };
  });
}
