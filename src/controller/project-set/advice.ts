import { Problem } from '../../engine/index.js';
import type { Resource } from '../reconciler.js';
import { makerOf } from './marks.js';

/** A set undoes edits to its resources, so the advice to adopt must say where. A row that returns meets this. */
export function withRowAdvice(resource: Resource, problem: Problem | undefined): Problem | undefined {
  const set = makerOf(resource);
  if (!set || problem?.reason !== 'AlreadyExists' || !problem.message.includes('adopt: true')) return problem;
  const where = `Set it in the template of ${set.kind} "${set.name}", or in an override for this row`;
  return new Problem(problem.reason, `${problem.message}. ${where}`);
}
