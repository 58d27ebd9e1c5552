import { slugify } from '../../api/slug.js';
import { byText } from '../../engine/index.js';
import { asDocs, asText, asTexts, type Entry, type Space } from '../../octopus/index.js';
import { MissingSource, type Path } from '../../templates/errors.js';

/** The tenants that have a tag, as rows of a project set. A tag that does not exist is not one that nobody has. */
export async function taggedTenants(space: Space, tag: string, path: Path) {
  const holds = (set: Entry) => asDocs(set.Tags).some(({ Name }) => `${set.Name}/${asText(Name)}` === tag);
  if (!(await space.search('tagsets', (sets) => sets.find(holds)))) {
    throw new MissingSource([...path, 'tag'], `tag "${tag}" (written as Set/Tag)`);
  }
  return (await space.entries('tenants'))
    .filter(({ TenantTags }) => asTexts(TenantTags).includes(tag))
    .map(({ Name, Slug, Id }) => ({ name: Name, slug: asText(Slug) || slugify(Name), id: Id }))
    .sort((a, b) => byText(a.name, b.name));
}
