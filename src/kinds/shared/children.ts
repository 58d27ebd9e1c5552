/** Lists whose entries have ids that other things point at, and so must keep them through edits, reorders and renames. */
import { FORMER_NAMES } from '../../api/meta.js';
import { slugify } from '../../api/slug.js';
import { byText, identify, identityOf, match, type Context, type Mapping, type MatchPass } from '../../engine/index.js';
import { asDocs, asText, idOf, type Doc } from '../../octopus/index.js';
import { unlessEmpty, type Codec } from './codecs.js';
import { Lineage } from './lineage.js';

export interface Named {
  name?: string;
  slug?: string;
  renamedFrom?: string;
  [FORMER_NAMES]?: string[];
}

/** An entry that comes from a view, as under `ignore`, already knows its id. */
export const byViewId: MatchPass<unknown> = [(item) => identityOf(item)?.id || undefined, idOf];

/**
 * Finds the existing entry for each item.
 * @param family Keeps the ids derived for different lists of one resource apart.
 */
export function matchNamed<Item extends Named>(
  items: readonly Item[],
  existing: Doc[],
  family: string,
  context: Context,
) {
  if (existing.length === 0) return new Map<Item, Doc>();
  const nameOf = (doc: Doc) => asText(doc.Name);
  const present = new Set(existing.map(nameOf));
  const formerName = (item: Item) => item[FORMER_NAMES]?.find((name) => present.has(name)) ?? item.renamedFrom;
  const lineage = new Lineage(context);
  const labelOf = (name = '') => `${family} ${name}`;
  const pairs = match(items, existing, [
    byViewId,
    [(item) => item.slug, (doc) => asText(doc.Slug)],
    [(item) => (present.has(item.name ?? '') ? undefined : formerName(item)), nameOf],
    [(item) => item.name ?? '', nameOf],
    // The rest find an entry that a person renamed in Octopus.
    lineage.pass((item) => labelOf(item.name)),
    lineage.pass((item) => item.renamedFrom && labelOf(item.renamedFrom)),
    [(item) => item.name?.toLowerCase(), (doc) => nameOf(doc).toLowerCase()],
    [(item) => slugify(item.name ?? '') || undefined, (doc) => asText(doc.Slug)],
  ]);
  for (const [item, doc] of pairs) lineage.record(labelOf(item.name), doc);
  return pairs;
}

export interface ChildrenOptions {
  /** Default: true. */
  ordered?: boolean;
  /** Who gives a new entry its id. Default: we do. Use 'server' where ids are not GUIDs, or there are none. */
  ids?: 'ours' | 'server';
}

/** A list of named entries. The spec's list is the whole list; each entry starts from the server's copy of it. */
export function children<Item extends Named>(
  key: string,
  mapping: Mapping<Item>,
  { ordered = true, ids = 'ours' }: ChildrenOptions = {},
): Codec<Item[]> {
  return {
    async write(items = [], doc, context) {
      const existing = asDocs(doc[key]);
      const family = context.field.path;
      const pairs = matchNamed(items, existing, family, context);
      const taken = new Set(existing.map(idOf));
      const written: Doc[] = [];
      for (const item of items) {
        const name = item.name ?? '';
        if (written.some((other) => other.Name === name)) {
          throw context.field.invalid(
            name ? `"${name}" is used twice; give each entry its own name` : 'only one entry can be without a name',
          );
        }
        const base =
          pairs.get(item) ?? (ids === 'ours' ? { Id: context.childIds.allocate(`${family} ${name}`, taken) } : {});
        const entry = { ...base, Name: name };
        await context.field.at(`[${name}]`, () => mapping.write(item, entry, context));
        written.push(entry);
      }
      doc[key] = written;
    },
    async read(doc, context) {
      const entries = asDocs(doc[key]);
      const items: Item[] = [];
      for (const entry of ordered ? entries : entries.toSorted((a, b) => byText(asText(a.Name), asText(b.Name)))) {
        const label = asText(entry.Name);
        const item = { ...(label && { name: label }), ...(await mapping.read(entry, context)) } as Item;
        items.push(identify(item, { id: idOf(entry), label, ordered }));
      }
      return unlessEmpty(items, context);
    },
  };
}
