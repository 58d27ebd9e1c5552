/** Which space a name, or the lack of one, means. Once that is settled, nothing that others do in Octopus changes it. */
import { slugify } from '../api/slug.js';
import { Problem, type Declared, type Kind } from '../engine/index.js';
import { COLLECTIONS, failedWith, formatOwner, renamedBy, type Entry, type Space } from '../octopus/index.js';

const title = ({ Name, Id }: Entry) => `"${Name}" (${Id})`;

const unclear = (cause: string) => new Problem('InvalidSpec', `${cause}. Name the space that you mean; its id will do`);

/**
 * @param outside The server, outside any space.
 * @param wanted Its name, slug or id. Undefined means the server's default.
 * @param lastId What the same `wanted` meant last time, on this server.
 */
export async function resolveSpace(
  outside: Space,
  wanted: string | undefined,
  lastId?: string,
): Promise<Entry | undefined> {
  const found = await outside.server.findSpace(wanted, outside.priority);
  if (lastId !== undefined && found?.Id === lastId) return found;
  const last = lastId === undefined ? undefined : await outside.entry('spaces', lastId);
  if (wanted === undefined) {
    if (lastId && !last) throw unclear(`${lastId} was the default space when it was chosen, and is now gone or hidden`);
    return last ?? found;
  }
  if (!found) return undefined;
  const matches = (await outside.entries('spaces')).filter(({ Name, Slug, Id }) => [Name, Slug, Id].includes(wanted));
  const settled = matches.find(({ Id }) => Id === wanted || Id === lastId);
  if (settled) return settled;
  if (matches.length > 1) throw unclear(`Space "${wanted}" fits both ${matches.map(title).join(' and ')}`);
  // After a restore, its old id may be that of a space which never had the name.
  if (last && !['us', 'nobody'].includes((await renamedBy(outside, last, wanted)) ?? ''))
    throw unclear(`Space "${wanted}" meant ${title(last)}, which was renamed, and now means ${title(found)}`);
  return found;
}

/**
 * For resources without status. Throws if none has its object in this space, but one has it in a space that `wanted`
 * may have meant before: any other for the default, or one that has kept the name's slug.
 */
export async function requireSameSpace(
  space: Space,
  wanted: string | undefined,
  installation: string,
  resources: { kind: Kind; resource: Declared }[],
): Promise<void> {
  // Only a marker can be looked for, and a project speaks for its parts.
  const marked = resources.flatMap(({ kind, resource }) => {
    const { collection, ownership, serverWide } = kind.adapter(resource.spec);
    const isInSpace = !serverWide && !COLLECTIONS[collection].system && !resource.spec.projectRef;
    return isInSpace && ownership.by === 'marker'
      ? { collection, owner: formatOwner({ installation, ...resource }) }
      : [];
  });
  if (marked.length === 0) return;
  const others = (await space.entries('spaces')).filter(
    ({ Id, Slug }) => Id !== space.id && (wanted === undefined || (wanted !== space.id && Slug === slugify(wanted))),
  );
  async function markedIn(where: Space): Promise<Entry | undefined> {
    const unlisted = new Set<string>();
    for (const { collection, owner } of marked) {
      if (unlisted.has(collection)) continue;
      const [entry] = await where.entries(collection, undefined, { name: '', owner }).catch((error: unknown) => {
        if (!failedWith(error, 'forbidden', 'notFound', 'rejected')) throw error;
        unlisted.add(collection);
        return [];
      });
      if (entry) return entry;
    }
    return undefined;
  }
  if (others.length === 0 || (await markedIn(space))) return;
  for (const other of others) {
    const entry = await markedIn(space.sibling(other.Id));
    const meant = wanted === undefined ? "the server's default space" : `space "${wanted}"`;
    if (entry) throw unclear(`${title(entry)} was applied to space ${title(other)}, but ${meant} is now ${space.id}`);
  }
}
