import { OctopusTagSet, type Tag, type TagSetSpec } from '../api/tag-set.js';
import { kind, type Context } from '../engine/index.js';
import { asDocs, asText, asTexts, idOf, topics, type Doc } from '../octopus/index.js';
import { children } from './shared/children.js';
import * as codec from './shared/codecs.js';
import type { Codec } from './shared/codecs.js';

const tagList = children(
  'Tags',
  codec.fields<Tag>({ color: codec.text('Color', '#333333'), description: codec.text('Description') }, 'default'),
  { ids: 'server' },
);

const tags: Codec<Tag[]> = {
  async write(declared, set, context, omitted) {
    await tagList.write(declared, set, context, omitted);
    asDocs(set.Tags).forEach((tag, position) => {
      Object.assign(tag, { SortOrder: position, CanonicalTagName: `${asText(set.Name)}/${asText(tag.Name)}` });
    });
  },
  read: (set, context) =>
    tagList.read({ Tags: asDocs(set.Tags).toSorted((a, b) => Number(a.SortOrder) - Number(b.SortOrder)) }, context),
};

const anyScopes = codec.texts('Scopes');
const scopes: Codec<string[]> = {
  ...anyScopes,
  read: (set, context) => {
    const held = asTexts(set.Scopes).join();
    return held === '' || (context.terse && held === 'Tenant') ? undefined : anyScopes.read(set, context);
  },
};

/** Whether every server refuses to remove a tag in use is not known. One that does not would untag the tenants. */
async function guardTagsInUse(desired: Doc, actual: Doc, context: Context): Promise<void> {
  const kept = new Set(asDocs(desired.Tags).map(idOf));
  const removed = asDocs(actual.Tags).filter((tag) => !kept.has(idOf(tag)));
  if (removed.length === 0) return;
  context.wait.watch(topics.collection('tenants'));
  const tenants = await context.space.entries('tenants', 0);
  for (const tag of removed) {
    const canonical = `${asText(actual.Name)}/${asText(tag.Name)}`;
    const [first, ...others] = tenants.filter(({ TenantTags }) => asTexts(TenantTags).includes(canonical));
    if (!first) continue;
    const who = `"${first.Name}"${others.length > 0 ? ` and ${others.length} more` : ''}`;
    context.report.destructive(
      `Removing tag "${canonical}" (to rename one, use renamedFrom) takes it from tenant ${who}`,
    );
  }
}

export const tagSet = kind(OctopusTagSet, {
  collection: 'tagsets',
  route: { noun: 'tag set', prefix: 'TagSets', bulk: true },
  ownership: { by: 'marker', field: 'Description' },
  page: (doc) => `library/tagsets/${idOf(doc)}`,
  mapping: codec.fields<TagSetSpec>({
    ...codec.identity,
    sortOrder: codec.number('SortOrder'),
    type: codec.choice('Type', 'MultiSelect'),
    scopes,
    tags,
  }),
  blank: () => ({ Type: 'MultiSelect', Scopes: ['Tenant'], Tags: [] }),
  guard: ({ desired, actual }, context) => guardTagsInUse(desired, actual, context),
});
