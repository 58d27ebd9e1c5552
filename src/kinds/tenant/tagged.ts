import { slugify } from '../../api/slug.js';
import { byText } from '../../engine/index.js';
import { asDocs, asText, asTexts, type Entry, type Space, type SpaceHost } from '../../octopus/index.js';
import { MissingSource, type Path } from '../../templates/errors.js';
import type { TenantRow } from '../../templates/rows.js';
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

function namedAfter(tenant: Entry, byId: Map<string, Entry>): string[] {
  const textsOf = ({ Name, Slug }: Entry) => [Name, asText(Slug)];
  // A set's iterator also visits what is added meanwhile.
  const line = new Set([tenant]);
  for (const each of line) {
    const ids =
      textsOf(each)
        .join()
        .toLowerCase()
        .match(/tenants-\d+/g) ?? [];
    for (const id of ids) line.add(byId.get(id) ?? each);
  }
  return [...line].flatMap(textsOf);
}

/** The tenants that have a tag, as rows of a project set. A tag that does not exist is not one that nobody has. */
export async function taggedTenants(space: Space, tag: string, path: Path): Promise<TenantRow[]> {
  const holds = (set: Entry) => asDocs(set.Tags).some(({ Name }) => `${set.Name}/${asText(Name)}` === tag);
  if (!(await space.search('tagsets', (sets) => sets.find(holds)))) {
    throw new MissingSource([...path, 'tag'], `tag "${tag}" (written as Set/Tag)`);
  }
  const tenants = await allTenants(space);
  const byId = new Map(tenants.map((tenant) => [tenant.Id.toLowerCase(), tenant]));
  return tenants
    .filter(({ TenantTags }) => asTexts(TenantTags).includes(tag))
    .map((tenant) => ({
      name: tenant.Name,
      slug: asText(tenant.Slug) || slugify(tenant.Name),
      id: tenant.Id,
      ...(tenant.Owner && { namedAfter: namedAfter(tenant, byId) }),
    }))
    .sort((a, b) => byText(a.name, b.name));
}
