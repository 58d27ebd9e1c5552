/** Octopus leaves out what the user may not see, without saying so. An export says so, and must not prune. */
import { adaptersOf } from '../../kinds/permissions.js';
import { kinds } from '../../kinds/registry.js';
import { serverVersion, type Entry, type Space } from '../../octopus/index.js';
import { needsOf, type Declarer } from '../../octopus/permissions/needs.js';
import { wordsFor } from '../../octopus/permissions/visibility.js';
import { kindTooNew } from '../../versions/index.js';

interface Subject {
  adapter: Declarer;
  space: Space;
  project?: { entry?: Entry };
}

export async function partialViewWarnings({ adapter, space, project }: Subject): Promise<string[]> {
  const needs = needsOf('', adapter, ['observe']).filter(({ whole }) => whole);
  const { missing, limited } = await space.server.permissions.lack(
    space.id,
    needs,
    project?.entry ? [project.entry] : [],
  );
  if (missing.length + limited.length === 0) return [];
  const advice = `To export them all, give it ${[...missing, ...limited].join(', ')}, with no limit by environment or tenant`;
  return [`the user may see only some of its values, so others may be missing. ${advice}`];
}

/**
 * For objects that are not even listed.
 * @param space Without an id, it stands for what is outside every space.
 */
export async function unseenWarnings(space: Space, spaceName?: string): Promise<string[]> {
  const version = await serverVersion(space);
  const adapters = kinds
    .flatMap(adaptersOf)
    .filter(({ serverWide, since }) => !!serverWide === !space.id && !kindTooNew(since, version));
  const needs = adapters.flatMap((adapter) => needsOf('', adapter, ['observe']));
  const sorted = needs.sort((a, b) => a.permission.localeCompare(b.permission));
  const words = wordsFor(await space.server.permissions.lack(space.id, sorted));
  const where = spaceName ? `In space "${spaceName}" the` : 'The';
  return words ? [`${where} user ${words}. Whatever that hides is missing from this export.`] : [];
}
