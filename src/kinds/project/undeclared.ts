/** What people have added to a managed project. It is reported, and never changed or deleted. */
import type { CommonSpec } from '../../api/common.js';
import { byText, wildcardMatch } from '../../engine/index.js';
import { COLLECTIONS, failedWith, serverIsAtLeast, type Entry, type Space } from '../../octopus/index.js';
import type { Need } from '../../octopus/permissions/needs.js';
import { isFirst } from '../channel/index.js';

/** The collections of a project's parts, by what a path calls them. */
const PARTS = {
  channels: 'channels',
  runbooks: 'runbooks',
  triggers: 'projecttriggers',
  freezes: 'deploymentfreezes',
} as const;
/** An older server's freezes have no description, so no marker shows which are managed. */
const MARKED_FREEZES = '2025.3';

const oldestFirst = (a: Entry, b: Entry) => a.Id.length - b.Id.length || byText(a.Id, b.Id);

function noneIfRefused(error: unknown): Entry[] {
  if (failedWith(error, 'forbidden', 'notFound')) return [];
  throw error;
}

interface Project {
  id: string;
  spec: CommonSpec;
  /** It has just been made, so it has none. */
  isNew?: boolean;
  /** For a part that has no marker yet, but that a manifest is about to adopt. */
  isDeclared?: (part: Entry) => boolean;
}

/**
 * Paths such as `channels[Beta]`, but for those that the project ignores. They come from the lists of names, which the
 * change feed keeps current, so asking again costs no request. A list that the user may not see is left out.
 */
export async function undeclaredParts(space: Space, { id, spec, isNew, isDeclared }: Project): Promise<string[]> {
  const paths: string[] = [];
  for (const [field, collection] of Object.entries(PARTS)) {
    if (collection === 'deploymentfreezes' && !(await serverIsAtLeast(space, MARKED_FREEZES))) continue;
    // A project that accepts them all needs no list.
    if (spec.ignore?.includes(`${field}[*]`)) continue;
    const need: Need = { permission: COLLECTIONS[collection].view!, level: 'space', uses: [] };
    if ((await space.server.permissions.lack(space.id, [need], undefined, Infinity)).missing.length > 0) continue;
    const owners = new Set<string | undefined>([undefined]);
    for (const part of (await space.partsOf(id, collection, isNew).catch(noneIfRefused)).sort(oldestFirst)) {
      // A clone has its original's marker.
      const isManaged = !owners.has(part.Owner);
      owners.add(part.Owner);
      const isImplicit = collection === 'channels' && isFirst(part);
      if (!isManaged && !isImplicit && !isDeclared?.(part)) paths.push(`${field}[${part.Name}]`);
    }
  }
  return paths.filter((path) => !spec.ignore?.some((pattern) => wildcardMatch(pattern, path))).sort(byText);
}
