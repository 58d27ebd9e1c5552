import { invalid } from '../core/errors.js';
import { description, integer, list, name, object, oneOf, required, set, text } from '../core/fields.js';
import { placeLast, sortOrderRoute } from '../core/routes.js';
import { since, valuesSince } from '../core/since.js';
import type { Call, Doc, Kind, Write } from '../core/types.js';
import { commaList, firstDuplicate, sameText } from '../core/values.js';
import { amend, provide } from '../core/write.js';

function settleTags(tagSet: Doc, { previous, world }: Write): void {
  const repeated = firstDuplicate<Doc>(tagSet.Tags, (tag) => tag.Name.toLowerCase());
  if (repeated)
    throw invalid(`The tag name '${repeated.Name}' is used more than once. Tag names must be unique in a tag set.`);
  const before: Doc[] = previous?.Tags ?? [];
  tagSet.Tags.forEach((tag: Doc, position: number) => {
    if (!before.some((old) => old.Id === tag.Id)) tag.Id = `${tagSet.Id}/${world.store.nextId('Tags')}`;
    tag.CanonicalTagName = `${tagSet.Name}/${tag.Name}`;
    tag.SortOrder ??= position;
  });
  tagSet.Tags.sort((a: Doc, b: Doc) => a.SortOrder - b.SortOrder);
  const used = before.find(
    (old) => !tagSet.Tags.some((tag: Doc) => tag.Id === old.Id) && world.store.referrers(old.Id).length > 0,
  );
  if (used) throw invalid(`The tag '${used.CanonicalTagName}' cannot be deleted because it is in use.`);
}

/** Adds a target's new tags to the set in which the server keeps them. */
export function keepTargetTags(call: Call, names: string[]): void {
  const { store, quirks } = call.world;
  if (!quirks.targetTagsHaveSet || !call.world.has('2026.1') || names.length === 0) return;
  const held =
    store.all('TagSet', call.spaceId).find((each) => each.IsSystem) ??
    provide(call, 'TagSet', { Name: 'Default Target Tags', Scopes: ['Target'] }, { IsSystem: true });
  const added = names
    .filter((Name) => !held.Tags.some((tag: Doc) => sameText(tag.Name, Name)))
    .map((Name, position) => ({
      Id: `${held.Id}/${store.nextId('Tags')}`,
      Name,
      Color: '#333333',
      Description: '',
      SortOrder: held.Tags.length + position,
      CanonicalTagName: `${held.Name}/${Name}`,
    }));
  amend(call, held, { Tags: [...held.Tags, ...added] });
}

export const tagSet: Kind = {
  name: 'TagSet',
  noun: 'tag set',
  route: 'tagsets',
  prefix: 'TagSets',
  permissions: ['TenantView', 'TagSetCreate', 'TagSetEdit', 'TagSetDelete'],
  shape: {
    Name: name(),
    Description: description,
    SortOrder: integer(null),
    Type: since('2025.4', oneOf('MultiSelect', 'SingleSelect', 'FreeText')),
    Scopes: since('2025.4', set(valuesSince({ Runbook: '2026.1', Target: '2026.1' }, required()))),
    Tags: list(
      object({ Id: text(), Name: name(), Color: text('#333333'), Description: description, SortOrder: integer(null) }),
    ),
  },
  complete(doc, write) {
    if (write.previous?.IsSystem) {
      if (doc.Name !== write.previous.Name) throw invalid('A system tag set cannot be renamed.');
      doc.IsSystem = true;
    }
    if (doc.Scopes?.length === 0) doc.Scopes.push('Tenant');
    placeLast(write, 'TagSet', doc, write.previous);
    settleTags(doc, write);
  },
  guardDelete(doc) {
    if (doc.IsSystem) throw invalid('A system tag set cannot be deleted.');
  },
  filters: {
    scopes: (doc, scopes) => commaList(scopes).some((scope) => (doc.Scopes ?? ['Tenant']).includes(scope)),
    types: (doc, types) => commaList(types).includes(doc.Type),
  },
  routes: [sortOrderRoute('TagSet', 'tagsets')],
};
