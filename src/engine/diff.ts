import { isDeepStrictEqual } from 'node:util';
import { asDoc, asDocs, isDoc, isSameData, type Doc } from '../octopus/index.js';
import { HIDDEN } from '../text/passwords.js';
import {
  fieldPath,
  identityOf,
  isEmpty,
  isItemList,
  isSecret,
  itemPath,
  own,
  pairItems,
  plainTwinsOf,
  secretsIn,
} from './view.js';

/** One difference between two views. A side that has nothing there is undefined. */
export interface Difference {
  path: string;
  desired: unknown;
  actual: unknown;
  /** A whole entry of a list, or the whole object, is on one side only. */
  whole?: true;
}

export const pathsOf = (differences: Difference[]) => differences.map(({ path }) => path);

/** The path of the difference that stands for a whole object. */
export const WHOLE_OBJECT = '.';

export function diff(desired: unknown, actual: unknown): Difference[] {
  const differences: Difference[] = [];
  compare(desired, actual, '', differences);
  return differences.length > 0 ? hideSecrets(differences, desired) : differences;
}

/** A quick proof that there is no difference, which spares building paths. Lists of entries pair by more than their data. */
const isAlike = (desired: unknown, actual: unknown) =>
  desired === actual || (isSameData(desired, actual) && !hasItems(desired) && !hasItems(actual));

function hasItems(value: unknown): boolean {
  if (isDoc(value)) for (const key in value) if (hasItems(value[key])) return true;
  return isItemList(value);
}

function compare(desired: unknown, actual: unknown, path: string, found: Difference[]): void {
  if (isSecret(desired) || isSecret(actual)) {
    if (isSecret(desired) !== isSecret(actual))
      found.push({ path, desired: desired && HIDDEN, actual: actual && HIDDEN });
  } else if (isItemList(desired) || isItemList(actual)) {
    compareItems(asDocs(desired), asDocs(actual), path, found);
  } else if ((isDoc(desired) || desired == null) && (isDoc(actual) || actual == null)) {
    const [left, right] = [asDoc(desired), asDoc(actual)];
    for (const key of new Set([...Object.keys(left), ...Object.keys(right)])) {
      const [wanted, held] = [own(left, key), own(right, key)];
      if (!isAlike(wanted, held)) compare(wanted, held, fieldPath(path, key), found);
    }
  } else if (!(isEmpty(desired) && isEmpty(actual)) && !isDeepStrictEqual(desired, actual)) {
    found.push({ path, desired, actual });
  }
}

function compareItems(desired: Doc[], actual: Doc[], path: string, found: Difference[]): void {
  const pairs = pairItems(desired, actual);
  for (const item of desired) {
    const counterpart = pairs.get(item);
    if (counterpart && isAlike(item, counterpart)) continue;
    if (counterpart) compare(item, counterpart, itemPath(path, item), found);
    else found.push({ path: itemPath(path, item), desired: brief(item), actual: undefined, whole: true });
  }
  const paired = new Set(pairs.values());
  for (const item of actual.filter((candidate) => !paired.has(candidate))) {
    found.push({ path: itemPath(path, item), desired: undefined, actual: brief(item), whole: true });
  }

  const wanted = desired.flatMap((item) => pairs.get(item) ?? []);
  const held = actual.filter((item) => paired.has(item));
  if (identityOf(desired[0])?.ordered && wanted.some((item, index) => item !== held[index])) {
    const labels = (items: Doc[]) => items.map((item) => identityOf(item)?.label);
    found.push({ path: `${path}.order`, desired: labels(desired), actual: labels(actual) });
  }
}

/** A view without its empty and false fields, for showing whole. */
export function brief(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(brief);
  if (!isDoc(value)) return value;
  const kept: [string, unknown][] = [];
  for (const key in value) if (value[key] !== false && !isEmpty(value[key])) kept.push([key, brief(value[key])]);
  return Object.fromEntries(kept);
}

/** Where the spec has a secret and Octopus has plain text, that text is probably the secret, typed in by hand. */
function hideSecrets(differences: Difference[], desired: unknown): Difference[] {
  const twins = new Set(secretsIn(desired).flatMap(({ path }) => plainTwinsOf(path)));
  return differences.map((entry) => (twins.has(entry.path) ? { ...entry, actual: entry.actual && HIDDEN } : entry));
}
