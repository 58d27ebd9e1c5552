import { asDoc, asDocs, isDoc, type Doc } from '../octopus/index.js';
import { fieldPath, identityOf, isEmpty, isItemList, isSecret, itemPath, own, pairItems } from './view.js';

/** Matches text against a pattern in which only `*` is special. No regular expression, so no pattern is slow. */
export function wildcardMatch(pattern: string, text: string): boolean {
  const [first = '', ...rest] = pattern.split('*');
  const last = rest.pop();
  if (last === undefined) return text === first;
  if (!text.startsWith(first)) return false;
  let position = first.length;
  for (const piece of rest) {
    const found = text.indexOf(piece, position);
    if (found < 0) return false;
    position = found + piece.length;
  }
  return text.length - last.length >= position && text.endsWith(last);
}

export const ignores = (patterns: readonly string[], path: string) =>
  patterns.some((pattern) => wildcardMatch(pattern, path));

/**
 * The desired view, with what Octopus holds at every ignored path.
 * @param creating The spec has changed, so an ignored entry that Octopus lacks is new, not removed by someone.
 */
export function overlay(desired: Doc, actual: Doc, isIgnored: (path: string) => boolean, creating: boolean): Doc {
  function merge(wanted: unknown, held: unknown, path: string): unknown {
    if (path && isIgnored(path)) {
      const isEntry = isItemList(wanted) || identityOf(wanted) !== undefined;
      return creating && isEntry && isEmpty(held) ? wanted : held;
    }
    if (isItemList(wanted) || isItemList(held)) return mergeItems(asDocs(wanted), asDocs(held), path);
    if (isSecret(wanted) || isSecret(held) || !(isDoc(wanted) || (wanted === undefined && isDoc(held)))) return wanted;
    const [left, right] = [asDoc(wanted), asDoc(held)];
    const keys = [...new Set([...Object.keys(left), ...Object.keys(right)])];
    const members = keys
      .map((key) => [key, merge(own(left, key), own(right, key), fieldPath(path, key))] as const)
      .filter(([, member]) => member !== undefined);
    if (wanted === undefined && members.length === 0) return undefined;
    const identity = Object.getOwnPropertySymbols(left).map((symbol) => [symbol, Reflect.get(left, symbol)] as const);
    return Object.fromEntries<unknown>([...members, ...identity]);
  }

  function mergeItems(wanted: Doc[], held: Doc[], path: string): Doc[] {
    const pairs = pairItems(wanted, held);
    const paired = new Set(pairs.values());
    const place = (item: Doc) => (pairs.has(item) ? held.indexOf(pairs.get(item)!) : held.length);
    const ordered = isIgnored(`${path}.order`) ? wanted.toSorted((a, b) => place(a) - place(b)) : wanted;
    const merged = asDocs(
      ordered.map((item) =>
        pairs.has(item) || isIgnored(itemPath(path, item)) ? merge(item, pairs.get(item), itemPath(path, item)) : item,
      ),
    );
    held.forEach((item, index) => {
      if (!paired.has(item) && isIgnored(itemPath(path, item))) merged.splice(index, 0, item);
    });
    return merged;
  }

  return asDoc(merge(desired, actual, ''));
}
