/** Which entry of one list is which of another. */
import { slugify } from '../../api/slug.js';
import { brief, diff, isEmpty, isSecret, match, type MatchPass } from '../../engine/index.js';
import { isItemList, isManagedSecret, pairItems, holds } from '../../engine/view.js';
import { asText, isDoc, type Doc } from '../../octopus/index.js';
import { textsIn } from '../../references/index.js';
import { groupBy } from '../../text/group.js';

/** A name may be given by its slug, and a team with `global/` or `space/` before it. */
export const looseName = (name: string) => slugify(name.replace(/^(global|space)\//, '')) || name;

/** Each value with its field, as it is and as a name. Order does not count. */
function traitsOf(value: unknown, field = '', traits = new Set<string>()): Set<string> {
  if (Array.isArray(value)) for (const item of value) traitsOf(item, field, traits);
  else if (isDoc(value)) for (const [key, member] of Object.entries(value)) traitsOf(member, `${field}.${key}`, traits);
  else if (value) {
    const text = typeof value === 'string' ? value : JSON.stringify(value);
    traits.add(`${field}=${text}`).add(`${field}~${looseName(text.slice(0, 200))}`);
  }
  return traits;
}

function pairByLikeness(declared: Doc[], views: Doc[], pairs: Map<Doc, Doc>): void {
  const isObvious = declared.length === 1 && views.length === 1;
  const traits = new Map([...declared, ...views].map((entry) => [entry, isObvious ? new Set() : traitsOf(entry)]));
  const candidates = declared.flatMap((entry) =>
    views.map((view) => {
      const [mine, its] = [traits.get(entry)!, traits.get(view)!];
      const shared = [...mine].filter((trait) => its.has(trait)).length;
      return { entry, view, lacking: mine.size - shared, surplus: its.size - shared };
    }),
  );
  const taken = new Set<Doc>();
  for (const { entry, view } of candidates.sort((a, b) => a.lacking - b.lacking || a.surplus - b.surplus)) {
    if (pairs.has(view) || taken.has(entry)) continue;
    pairs.set(view, entry);
    taken.add(entry);
  }
}

/** One name can have thousands of values, too many to compare each with each. Their scopes tell nearly all apart. */
function nameAndScope({ name, scope }: Doc): string | undefined {
  const names = [...textsIn(scope)].map(([[field], text]) => `${String(field)} ${looseName(text)}`);
  return names.length > 0 ? JSON.stringify([name, names.sort()]) : undefined;
}

const without = (entries: Doc[], taken: Iterable<Doc>) => {
  const gone = new Set(taken);
  return entries.filter((entry) => !gone.has(entry));
};

/**
 * For each entry of the view that the manifest itself declares, that declaration. A view is sorted in its own way, and
 * spells names out, so neither place nor equality will do.
 * @param areAllDeclared The view has no entry from another source.
 */
export function declarationsOf(views: Doc[], declared: Doc[], areAllDeclared: boolean): Map<Doc, Doc> {
  const pairs = new Map<Doc, Doc>();
  const keys = [nameAndScope, (entry: Doc) => asText(entry.name), (entry: Doc) => looseName(asText(entry.name))];
  for (const keyOf of areAllDeclared ? [...keys, () => ''] : keys) {
    const free = groupBy(without(views, pairs.keys()), keyOf);
    for (const [key, entries] of groupBy(without(declared, pairs.values()), keyOf))
      pairByLikeness(entries, free.get(key) ?? [], pairs);
  }
  return pairs;
}

const contentOf = (entry: Doc, ...omitted: string[]) =>
  JSON.stringify(
    brief(Object.fromEntries(Object.entries(entry).filter(([key]) => !omitted.includes(key)))),
    (_, value) => (isSecret(value) ? true : (value as unknown)),
  );

/** Pairs two views of a list by their identities, or where they have none by their content. */
export function counterpartsOf(left: Doc[], right: Doc[]): Map<Doc, Doc> {
  if (isItemList(left) && isItemList(right)) return pairItems(left, right);
  const pass: MatchPass<Doc> = [(entry) => contentOf(entry), (entry) => contentOf(entry)];
  return match(left, right, [pass]);
}

export const isSecretEntry = (entry: Doc) => Object.values(entry).some(isSecret);

export const holdsSecret = (entry: Doc) => holds(entry, isSecret);
export const drawsOnSecret = (entry: Doc) => holds(entry, isManagedSecret);

const textsOf = (value: unknown) => [...textsIn(value)].map(([, text]) => text);

/** The secret would go to the same place: a step has only been renamed, or things that the entry names have. */
function isSafeForSecret(want: Doc, have: Doc, isMissing: (name: string) => boolean): boolean {
  if (!isSecretEntry(want) && contentOf(want, 'name', 'slug') === contentOf(have, 'name', 'slug')) return true;
  return diff(want, have).every(({ desired, actual }) => {
    const [old, now] = [textsOf(desired), textsOf(actual)];
    return old.length > 0 && old.length === now.length && old.every((name) => now.includes(name) || isMissing(name));
  });
}

/**
 * An entry that Octopus gave its id cannot be followed through a rename without the operator's status. Where one
 * has left and one has come that differ in one field, or share their name, they are taken for the same. That only
 * decides where comments stay, unless the entry draws on a Secret, which a guess must never send somewhere else.
 */
export function pairLookalikes(wants: Doc[], haves: Doc[], pairs: Map<Doc, Doc>, isMissing: (name: string) => boolean) {
  const fields = new Set(without(wants, pairs.keys()).flatMap((entry) => Object.keys(entry)));
  const apartFrom = (field: string) => (entry: Doc) => {
    const { [field]: _, slug: __, ...rest } = entry;
    return isEmpty(rest) ? undefined : contentOf(rest);
  };
  for (const keyOf of [...[...fields].map(apartFrom), (entry: Doc) => asText(entry.name) || undefined]) {
    const arrivals = groupBy(without(haves, pairs.values()), keyOf);
    for (const [key, [want, ...rivals]] of groupBy(without(wants, pairs.keys()), keyOf)) {
      const [have, ...others] = arrivals.get(key) ?? [];
      if (!want || !have || rivals.length + others.length > 0) continue;
      if (!drawsOnSecret(want) || isSafeForSecret(want, have, isMissing)) pairs.set(want, have);
    }
  }
}
