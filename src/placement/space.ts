/** Which space a name, or the lack of one, means. Once that is settled, nothing that others do in Octopus changes it. */
import { slugify } from '../api/slug.js';
import { objectNameOf, Problem, type Declared, type Kind } from '../engine/index.js';
import {
  COLLECTIONS,
  failedWith,
  formatOwner,
  formerHolder,
  parseOwner,
  renamedBy,
  type Collection,
  type Entry,
  type Likeness,
  type Space,
} from '../octopus/index.js';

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

interface Sought extends Likeness {
  collection: Collection;
}

/** @param isNamed Whether the space has been named. Only after its rename does an object without a marker count. */
function soughtFor(resources: { kind: Kind; resource: Declared }[], installation: string, isNamed: boolean) {
  const [marked, unmarked]: [Sought[], Sought[]] = [[], []];
  for (const { kind, resource } of resources) {
    const adapter = kind.adapter(resource.spec);
    const { collection, ownership, serverWide } = adapter;
    // A project speaks for its parts.
    if (serverWide || COLLECTIONS[collection].system || resource.spec.projectRef) continue;
    const owner = formatOwner({ installation, ...resource });
    if (ownership.by === 'marker') marked.push({ collection, name: '', owner });
    else if (isNamed) unmarked.push({ collection, name: objectNameOf(adapter, resource), owner });
  }
  return { marked, unmarked };
}

/** The first that fits of the objects in a space. What the user may not list is passed over. */
async function firstIn(space: Space, sought: Sought[], fits?: (entry: Entry) => boolean): Promise<Entry | undefined> {
  const done = new Set<Collection>();
  for (const { collection, ...like } of sought) {
    if (done.has(collection)) continue;
    if (fits) done.add(collection);
    const entries = await space.entries(collection, undefined, fits ? undefined : like).catch((error: unknown) => {
      if (!failedWith(error, 'forbidden', 'notFound', 'rejected')) throw error;
      done.add(collection);
      return [];
    });
    const entry = fits ? entries.find(fits) : entries[0];
    if (entry) return entry;
  }
  return undefined;
}

/** Where an installation that has worked in a space has most likely left a marker. */
const OFTEN_MARKED: Collection[] = ['projects', 'environments', 'libraryvariablesets', 'accounts', 'tenants'];

/** For resources that are new: an object of their installation's in the former space, while it has none in this one. */
async function leftBehind(space: Space, former: Space, installation: string, marked: Sought[]) {
  const sought = [...marked, ...OFTEN_MARKED.map((collection) => ({ collection, name: '', owner: '' }))];
  const isOurs = ({ Owner }: Entry) => parseOwner(Owner)?.installation === installation;
  return (await firstIn(space, sought, isOurs)) ? undefined : firstIn(former, sought, isOurs);
}

/**
 * For resources without status. Throws if none has its object in this space, but one has it in a space that `wanted`
 * may have meant before: any other for the default, one that has kept the name's slug, or one that someone renamed.
 */
export async function requireSameSpace(
  space: Space,
  wanted: string | undefined,
  installation: string,
  resources: { kind: Kind; resource: Declared }[],
): Promise<void> {
  const { marked, unmarked } = soughtFor(resources, installation, wanted !== undefined);
  if (marked.length + unmarked.length === 0 || wanted === space.id) return;
  const spaces = await space.entries('spaces');
  const [here, others] = [spaces.find(({ Id }) => Id === space.id), spaces.filter(({ Id }) => Id !== space.id)];
  if (others.length === 0 || (await firstIn(space, marked.length > 0 ? marked : unmarked))) return;

  const rename =
    here && wanted !== undefined ? await formerHolder(space.sibling(''), 'Spaces', here, wanted) : undefined;
  const meant = wanted === undefined ? "the server's default space" : `space "${wanted}"`;
  for (const other of others) {
    const [former, wasRenamed] = [space.sibling(other.Id), other.Id === rename?.id];
    if (wanted !== undefined && !wasRenamed && other.Slug !== slugify(wanted)) continue;
    const entry =
      (await firstIn(former, marked)) ??
      (wasRenamed && ((await leftBehind(space, former, installation, marked)) ?? (await firstIn(former, unmarked))));
    if (entry) throw unclear(`${title(entry)} was applied to space ${title(other)}, but ${meant} is now ${space.id}`);
  }
}
