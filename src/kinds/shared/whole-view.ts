/** Octopus leaves out of its lists what the user may not see, without saying so. These tell when a list is whole. */
import { Problem, viewAdvice } from '../../engine/index.js';
import type { Space } from '../../octopus/index.js';

/** For a list that is saved or used whole, where no flag in the spec could make a part of it right. */
export async function requireAll(space: Space, what: string, permissions: string[]): Promise<void> {
  const advice = await viewAdvice(space, permissions);
  if (advice) throw new Problem('Unauthorized', `The connection's user may see only some of ${what}. ${advice}`);
}
