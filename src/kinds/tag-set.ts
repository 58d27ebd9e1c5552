import { OctopusTagSet, type Tag, type TagSetSpec } from '../api/tag-set.js';
import { kind, type Context, type Gate } from '../engine/index.js';
import { asDoc, asDocs, asText, asTexts, idOf, topics, type Doc } from '../octopus/index.js';
import { whole } from '../octopus/permissions/needs.js';
import { allVariables } from './losses/variables.js';
import { children } from './shared/children.js';
import * as codec from './shared/codecs.js';
import type { Codec } from './shared/codecs.js';
import { toSeeAllVariables } from './shared/needs.js';

const tagList = children(
  'Tags',
  codec.fields<Tag>({ color: codec.text('Color', '#333333'), description: codec.text('Description') }, 'default'),
  { ids: 'server' },
);

const inOrder = (set: Doc) => asDocs(set.Tags).toSorted((a, b) => Number(a.SortOrder) - Number(b.SortOrder));
const canonicalName = (set: Doc, tag: Doc) => `${asText(set.Name)}/${asText(tag.Name)}`;

/** Octopus adds to its own set whenever a target gets a new tag. So there, every tag stays, and stays in its place. */
function merged(held: Doc[], written: Doc[]): Doc[] {
  const next = Math.max(-1, ...held.map((tag) => Number(tag.SortOrder) || 0)) + 1;
  return [
    ...held.map((tag) => written.find(({ Id }) => Id === tag.Id) ?? tag),
    ...written.filter((tag) => !tag.Id).map((tag, position) => ({ ...tag, SortOrder: next + position })),
  ];
}

const tags: Codec<Tag[]> = {
  async write(declared, set, context, omitted) {
    const held = inOrder(set);
    await tagList.write(declared, set, context, omitted);
    const written = asDocs(set.Tags);
    const isInOrder = written.every(({ Id }, index) => Id && Id === held[index]?.Id);
    const numbered = isInOrder ? written : written.map((tag, SortOrder) => ({ ...tag, SortOrder }));
    const all = set.IsSystem ? merged(held, written) : numbered;
    set.Tags = all.map((tag) => ({ ...tag, CanonicalTagName: canonicalName(set, tag) }));
  },
  read: (set, context) => tagList.read({ Tags: inOrder(set) }, context),
};

const anyScopes = codec.texts('Scopes');
const scopes: Codec<string[]> = {
  ...anyScopes,
  read: (set, context) => {
    const held = asTexts(set.Scopes).join();
    return held === '' || (context.terse && held === 'Tenant') ? undefined : anyScopes.read(set, context);
  },
};

/** What can carry tags, by the name that a set's scopes give it. */
const CARRIERS = {
  Tenant: 'tenants',
  Environment: 'environments',
  Project: 'projects',
  Runbook: 'runbooks',
} as const;

const carriersOf = (set: Doc) =>
  Object.entries(CARRIERS).filter(([scope]) => scope === 'Tenant' || asTexts(set.Scopes).includes(scope));
const toSeeCarriers = (set: Doc) => carriersOf(set).map(([scope]) => `${scope}View`);
const toSeeAnyCarrier = whole('TenantView', 'EnvironmentView', 'ProjectView', 'RunbookView');

async function* uses(set: Doc, among: Doc[], { space, wait }: Context) {
  const names = among.map((tag) => canonicalName(set, tag));
  for (const [scope, collection] of carriersOf(set)) {
    wait.watch(topics.collection(collection));
    for (const doc of await space.list(space.path(collection))) {
      const who = `${scope.toLowerCase()} "${asText(doc.Name)}"`;
      const carried = asTexts(doc[`${scope}Tags`]).filter((tag) => names.includes(tag));
      // Others' changes are announced for a whole collection only where its names are held.
      if (carried.length > 0) wait.watch(topics.doc(idOf(doc)));
      for (const tag of carried) yield { tag, collection, doc, who };
    }
  }
}

/** Whether every server refuses to remove a tag in use is not known. One that does not would untag what has it. */
async function* lostWithTags({ doc: set, entries: all }: { doc: Doc; entries: Doc[] }, gate: Gate) {
  const { context } = gate;
  await gate.see(toSeeCarriers(set));
  for await (const { tag, collection, doc, who } of uses(set, all, context)) {
    const manager = await gate.releaser(idOf(doc), asText(doc.ProjectId));
    if (asTexts(asDoc(manager?.resource.spec).tags).includes(tag)) continue;
    // It may have gone, and its resource too, since it was listed.
    if (await context.space.read(collection, idOf(doc))) yield `tag "${tag}" of ${who}`;
  }
  yield* allVariables({ TenantTag: all.map((tag) => canonicalName(set, tag)) }, gate);
}

export const tagSet = kind(OctopusTagSet, {
  collection: 'tagsets',
  route: { noun: 'tag set', prefix: 'TagSets', bulk: true },
  ownership: { by: 'marker', field: 'Description' },
  since: {
    type: { version: '2025.4', member: 'Type', before: 'MultiSelect' },
    'scopes[]': { version: '2025.4', member: 'Scopes', before: 'Tenant' },
    'scopes[]=Runbook': '2026.1',
    'scopes[]=Target': '2026.1',
  },
  permissions: {
    observe: ['TenantView'],
    create: ['TagSetCreate'],
    change: ['TagSetEdit'],
    // The guards go by the scopes that Octopus holds, which a spec may leave out.
    check: [...toSeeAnyCarrier, ...toSeeAllVariables],
    delete: ['TagSetDelete', ...toSeeAnyCarrier, ...toSeeAllVariables],
  },
  page: (doc) => `library/tagsets/${idOf(doc)}`,
  mapping: codec.fields<TagSetSpec>({
    ...codec.identity,
    sortOrder: codec.number('SortOrder'),
    type: codec.choice('Type', 'MultiSelect'),
    scopes,
    tags,
  }),
  blank: () => ({ Type: 'MultiSelect', Scopes: ['Tenant'], Tags: [] }),
  find: {
    // An export, which is terse, leaves Octopus's own set alone. A manifest that names it still finds it.
    includes: (entry, { terse }) => !(terse && entry.IsSystem),
  },
  guards: { permanent: (doc) => !!doc.IsSystem },
  dependents: [{ on: { noun: 'tag', entriesOf: (set) => asDocs(set.Tags) }, find: lostWithTags }],
});
