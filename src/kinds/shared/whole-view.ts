/** Octopus leaves out of its lists what the user may not see, without saying so. These tell when a list is whole. */
import { Problem, type Context } from '../../engine/index.js';
import type { Doc, Space } from '../../octopus/index.js';

export { TO_SEE_VALUES } from './needs.js';

/**
 * What to do so that the user sees everything; undefined when it does.
 * @param project The only one that matters, if there is one.
 */
export async function viewAdvice(space: Space, permissions: string[], project?: Doc): Promise<string | undefined> {
  const lacking = await space.server.permissions.unproven(space.id, permissions, project && [project]);
  if (lacking.length === 0) return undefined;
  return `Give it ${lacking.join(', ')}, with no limit by ${project ? '' : 'project, '}environment or tenant`;
}

/** Holds a change whose guard would be blind. False when the spec allows the change all the same. */
export async function canCheck(context: Context, cause: string, permissions: string[], project?: Doc) {
  const advice = await viewAdvice(context.space, permissions, project);
  if (advice) context.report.destructive(`${cause} may destroy what the connection's user cannot see. ${advice}`);
  return !advice;
}

/** For a list that is saved or used whole, where no flag in the spec could make a part of it right. */
export async function requireAll(space: Space, what: string, permissions: string[]): Promise<void> {
  const advice = await viewAdvice(space, permissions);
  if (advice) throw new Problem('Unauthorized', `The connection's user may see only some of ${what}. ${advice}`);
}
