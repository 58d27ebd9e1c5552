/** Some content can be written in more than one way. Views have one of them, and people are told in their own. */
import type { Form } from '../api/step-types/spell.js';
import type { Doc } from '../octopus/index.js';
import { diff, type Difference } from './diff.js';

export interface Spelling<Spec> {
  /** The patterns of `ignore`, with the same paths in the other spelling. */
  ignored(spec: Spec): string[];
  /**
   * A view as the spec would spell it.
   * @param desired The view that the spec gives, whose entries have the spec's names and Octopus's ids.
   */
  view(view: Doc, desired: Doc, spec: Spec, form: Form): Doc;
}

/** Whether there is a difference never depends on the spelling, and most passes find none. */
export function speltDiff<Spec>(desired: Doc, actual: Doc, spec: Spec, spelling?: Spelling<Spec>): Difference[] {
  const found = diff(desired, actual);
  if (!spelling || found.length === 0) return found;
  const spelt = diff(spelling.view(desired, desired, spec, 'shown'), spelling.view(actual, desired, spec, 'shown'));
  return spelt.length > 0 ? spelt : found;
}

export const speltWhole = <Spec>(desired: Doc, spec: Spec, spelling?: Spelling<Spec>) =>
  spelling?.view(desired, desired, spec, 'shown') ?? desired;
