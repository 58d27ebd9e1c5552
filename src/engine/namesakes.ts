/** A name must not come to mean another object because somebody made a namesake, or passed a name on. */
import { slugify } from '../api/slug.js';
import { withKin } from '../octopus/collections.js';
import { COLLECTIONS, collectionOf, isDoc, renamedBy, topics, type Doc, type Entry } from '../octopus/index.js';
import type { Attempt } from './attempt.js';
import { answersTo, spellingOf, type Resolution } from './names.js';
import type { Plan } from './plan.js';
import { Problem } from './problem.js';

/** A variable set comes with a list of all that its variables could be scoped to. */
const NOT_CONTENT = ['Links', 'ScopeValues'];

/** How often each word that may be an id stands in a document, wherever that is. */
function countIds(doc: Doc | undefined): Map<string, number> {
  const counts = new Map<string, number>();
  function visit(value: unknown): void {
    if (typeof value === 'string' && value.includes('-')) {
      // A property may hold JSON, whose escapes are no part of a word.
      for (const word of value.match(/\\[nrt]|[\w-]+/g) ?? [])
        if (word.includes('-')) counts.set(word, (counts.get(word) ?? 0) + 1);
    } else if (Array.isArray(value)) value.forEach(visit);
    else if (isDoc(value)) {
      for (const key in value) {
        visit(key);
        if (!NOT_CONTENT.includes(key)) visit(value[key]);
      }
    }
  }
  visit(doc);
  return counts;
}

/** The object, among those that a write would stop referring to, that this name has stood for until now. */
async function formerMeaning(
  { space, collection, name, entry: meant }: Resolution,
  dropped: string[],
): Promise<Entry | undefined> {
  for (const id of dropped.filter((each) => withKin(collection).includes(collectionOf(each)!))) {
    const entry = await space.entry(collection, id);
    // Each project has its own names for channels and runbooks.
    if (!entry || entry.Archived || entry.ProjectId !== meant.ProjectId) continue;
    if (answersTo(collection, entry, name)) return entry;
    const by = await renamedBy(space, entry, name);
    // A slug outlives a rename, and the audit log's memory of it.
    if (by === 'others' || (!by && entry.Slug === slugify(name))) return entry;
  }
  return undefined;
}

async function unclear({ space, collection, name, where, entry }: Resolution, other: Entry): Promise<Problem> {
  const all = await space.entries(collection);
  function describe(each: Entry): string {
    const spelling = spellingOf(collection, each, all);
    return `"${each.Name}" (write "${spelling === undefined || spelling === name ? each.Id : spelling}")`;
  }
  const cause = answersTo(collection, other, name) ? 'fits more than one' : 'has passed to another';
  const choice = `${describe(other)} or ${describe(entry)}`;
  const { noun } = COLLECTIONS[collection];
  return new Problem('DependencyNotReady', `${where}: "${name}" ${cause} ${noun}. Say which you mean: ${choice}`);
}

/** Throws if a name fits two objects, or has passed from one to another. What Octopus already holds for it may stay. */
export async function requireClearNames(
  { trace, context }: Attempt,
  actual: Doc | undefined,
  plan: Plan,
): Promise<void> {
  const resolutions = [...trace.resolutions.values()];
  const mayMove = !!actual && plan.differences.length > 0 && resolutions.length > 0;
  if (!mayMove && resolutions.every(({ rivals }) => rivals.length === 0)) return;
  const [held, wanted] = [countIds(actual), countIds(plan.desired)];
  const change = (id: string) => (wanted.get(id) ?? 0) - (held.get(id) ?? 0);
  const dropped = mayMove ? [...held.keys()].filter((id) => change(id) < 0) : [];

  for (const resolution of resolutions) {
    const { collection, name, where, entry, rivals } = resolution;
    const isHeld = held.has(entry.Id);
    const rival = rivals.find(({ Id }) => dropped.includes(Id)) ?? (isHeld ? undefined : rivals[0]);
    const other = rival ?? (change(entry.Id) > 0 ? await formerMeaning(resolution, dropped) : undefined);
    if (other ?? rivals[0]) context.wait.watch(topics.collection(collection));
    if (other) throw await unclear(resolution, other);
    if (rivals[0]) context.report.warn(`${where}: "${name}" means ${entry.Id} here, but also fits ${rivals[0].Id}`);
  }
}
