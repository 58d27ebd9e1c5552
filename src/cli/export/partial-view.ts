/** Octopus leaves out the values that the user may not see, without saying so. Such an export must not prune. */
import { TO_SEE_VALUES } from '../../kinds/shared/whole-view.js';
import type { Collection } from '../../octopus/index.js';
import type { Item } from './catalogue.js';

const TO_SEE_ALL: Partial<Record<Collection, string[]>> = {
  variables: ['VariableView', 'VariableViewUnscoped'],
  libraryvariablesets: ['LibraryVariableSetView', 'VariableViewUnscoped'],
  tenants: [...new Set(Object.values(TO_SEE_VALUES).flat())],
};

export async function partialViewWarnings({ adapter, space, project }: Item): Promise<string[]> {
  const needed = TO_SEE_ALL[adapter.collection];
  if (!needed) return [];
  const projects = adapter.collection === 'tenants' ? undefined : project?.entry ? [project.entry] : [];
  const lacking = await space.server.permissions.incomplete(space.id, needed, projects);
  if (lacking.length === 0) return [];
  const advice = `To export them all, give it ${lacking.join(', ')}, with no limit by environment or tenant`;
  return [`the user may see only some of its values, so others may be missing. ${advice}`];
}
