import { slugify } from '../../api/slug.js';
import { byText } from '../../engine/index.js';
import { asDocs, asText, asTexts, type Entry, type Space, type SpaceHost } from '../../octopus/index.js';
import { MissingSource, type Path } from '../../templates/errors.js';
import { requireAll } from '../shared/whole-view.js';

/** For each space, the ids of its tenants when the user was last known to see them all. */
const known = new WeakMap<SpaceHost, Map<string, string>>();

const idsOf = (tenants: Entry[]) => tenants.map(({ Id }) => Id).join();

/** A hidden tenant would read as a row that was removed. Sets run often, so only a list that has changed is checked. */
async function allTenants(space: Space): Promise<Entry[]> {
  const bySpace = known.get(space.server) ?? new Map<string, string>();
  known.set(space.server, bySpace);
  const cached = bySpace.has(space.id) && (await space.entries('tenants'));
  if (cached && idsOf(cached) === bySpace.get(space.id)) return cached;
  await requireAll(space, 'the tenants', ['TenantView']);
  const tenants = await space.entries('tenants', 0);
  bySpace.set(space.id, idsOf(tenants));
  return tenants;
}

/** The tenants that have a tag, as rows of a project set. A tag that does not exist is not one that nobody has. */
export async function taggedTenants(space: Space, tag: string, path: Path) {
  const holds = (set: Entry) => asDocs(set.Tags).some(({ Name }) => `${set.Name}/${asText(Name)}` === tag);
  if (!(await space.search('tagsets', (sets) => sets.find(holds)))) {
    throw new MissingSource([...path, 'tag'], `tag "${tag}" (written as Set/Tag)`);
  }
  return (await allTenants(space))
    .filter(({ TenantTags }) => asTexts(TenantTags).includes(tag))
    .map(({ Name, Slug, Id }) => ({ name: Name, slug: asText(Slug) || slugify(Name), id: Id }))
    .sort((a, b) => byText(a.name, b.name));
}
