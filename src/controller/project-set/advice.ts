import { NeedsAdopt, type Problem } from '../../engine/index.js';
import type { Resource } from '../reconciler.js';
import { makerOf } from './marks.js';

/** A set undoes edits to its resources, so the advice to adopt must say where. A row that returns meets this. */
export function withRowAdvice(resource: Resource, problem: Problem | undefined): Problem | undefined {
  const set = makerOf(resource);
  if (!set || !(problem instanceof NeedsAdopt)) return problem;
  const where = `Set it in the template of ${set.kind} "${set.name}", or in an override for this row`;
  return new NeedsAdopt(`${problem.message}. ${where}`);
}
