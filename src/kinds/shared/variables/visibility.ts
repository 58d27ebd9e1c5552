import { Problem, type Context } from '../../../engine/index.js';

/** A set is saved whole, and Octopus shows a user only the values it may see. Saving part of a set might drop the rest. */
export async function requireWholeView({ space, project }: Context, ...permissions: string[]): Promise<void> {
  const lacking = await space.server.permissions.incomplete(space.id, permissions, project.Id ? [project] : []);
  if (lacking.length === 0) return;
  const advice = `Give it ${lacking.join(' and ')}, with no limit by environment or tenant`;
  throw new Problem(
    'Unauthorized',
    `The connection's user may see only part of a variable set, so nothing is saved. ${advice}`,
  );
}
