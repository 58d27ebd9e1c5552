/** What a write would stop referring to, and what it would begin to, wherever in the document that is. */
import { idOf, isDoc, type Doc } from '../octopus/index.js';

/** A variable set comes with a list of all that its variables could be scoped to. */
const NOT_CONTENT = ['Links', 'ScopeValues'];

type Counts = Map<string, number>;
type Words = (text: string) => string[];

/** The words that may be ids. A property may hold JSON, whose escapes are no part of a word. */
export const idsIn: Words = (text) =>
  text.includes('-') ? (text.match(/\\[nrt]|[\w-]+/g) ?? []).filter((word) => word.includes('-')) : [];

export const wholeText: Words = (text) => [text];

/** How often each word stands in the whole document, and in each of its entries that has an id. */
function count(doc: Doc | undefined, wordsOf: Words) {
  const [total, byEntry] = [new Map<string, number>(), new Map<string, Counts>()];
  function add(text: string, entry: Counts | undefined): void {
    for (const word of wordsOf(text)) {
      total.set(word, (total.get(word) ?? 0) + 1);
      entry?.set(word, (entry.get(word) ?? 0) + 1);
    }
  }
  function visit(value: unknown, entry?: Counts): void {
    if (typeof value === 'string') add(value, entry);
    else if (Array.isArray(value)) value.forEach((each) => visit(each, entry));
    else if (isDoc(value)) {
      const id = idOf(value);
      if (id) byEntry.set(id, (entry = byEntry.get(id) ?? new Map<string, number>()));
      for (const key in value) {
        add(key, entry);
        if (!NOT_CONTENT.includes(key)) visit(value[key], entry);
      }
    }
  }
  visit(doc);
  return { total, byEntry };
}

export interface Mentions {
  held: Counts;
  added: Set<string>;
  dropped: Set<string>;
}

export function mentionsOf(actual: Doc | undefined, desired: Doc, wordsOf: Words): Mentions {
  const [held, wanted] = [count(actual, wordsOf), count(desired, wordsOf)];
  const [added, dropped] = [new Set<string>(), new Set<string>()];
  function compare(before: Counts, after: Counts | undefined): void {
    if (!after) return;
    for (const [word, times] of before) if (times > (after.get(word) ?? 0)) dropped.add(word);
    for (const [word, times] of after) if (times > (before.get(word) ?? 0)) added.add(word);
  }
  compare(held.total, wanted.total);
  // Two entries may trade what they refer to, which leaves the totals as they are.
  for (const [id, counts] of held.byEntry) compare(counts, wanted.byEntry.get(id));
  return { held: held.total, added, dropped };
}
