/** Merges some fields into a spec, as an override or a patch means them. */
import { isDeepStrictEqual } from 'node:util';
import { isRecord } from './values.js';

type Fields = Record<string, unknown>;

/** An object with one of these is a choice of one member, so it is replaced whole. */
const CHOICES = ['secretKeyRef', 'configMapKeyRef', 'keptInOctopus', 'donorPackage', 'template'];
/** In these lists one entry may have no name. */
const PRIMARY_UNNAMED = ['packages', 'gitDependencies'];

const isChoice = (value: Fields) => Object.keys(value).length === 1 && CHOICES.includes(Object.keys(value)[0]!);

/** `value` and `valueFrom`, `properties` and `propertiesFrom`: two ways to give one thing. */
const twinOf = (key: string) => (key.endsWith('From') ? key.slice(0, -4) : `${key}From`);

const sorted = (scope: unknown) =>
  Object.fromEntries(
    Object.entries(isRecord(scope) ? scope : {})
      .map(([key, names]): [string, unknown[]] => [key, [names].flat().toSorted()])
      .filter(([, names]) => names.length > 0),
  );

const isSameEntry = (a: Fields, b: Fields) =>
  (a.name ?? '') === (b.name ?? '') && isDeepStrictEqual(sorted(a.scope), sorted(b.scope));

const isEntries = (value: unknown, key: string): value is Fields[] =>
  Array.isArray(value) &&
  value.length > 0 &&
  value.every((item) => isRecord(item) && (typeof item.name === 'string' || PRIMARY_UNNAMED.includes(key)));

function mergeEntries(base: Fields[], patch: Fields[]): Fields[] {
  const result = [...base];
  for (const entry of patch) {
    const index = result.findIndex((other) => isSameEntry(other, entry));
    result[index < 0 ? result.length : index] = merge(result[index] ?? {}, entry);
  }
  return result;
}

function mergeMember(key: string, base: unknown, patch: unknown): unknown {
  if (isEntries(patch, key)) return mergeEntries(isEntries(base, key) ? base : [], patch);
  if (!isRecord(patch)) return patch;
  return merge(isRecord(base) && !(isChoice(base) && isChoice(patch)) ? base : {}, patch);
}

/**
 * Maps merge by key, and lists of named entries by name (and scope). Any other value is replaced, and null removes.
 * A value given one way displaces the same value given the other way.
 */
export function merge(base: Fields, patch: Fields): Fields {
  const result = new Map(Object.entries(base));
  for (const [key, value] of Object.entries(patch)) {
    if (value === null) result.delete(key);
    if (value == null) continue;
    result.set(key, mergeMember(key, result.get(key), value));

    const twin = result.get(twinOf(key));
    if (isRecord(twin) && isRecord(value)) {
      result.set(twinOf(key), Object.fromEntries(Object.entries(twin).filter(([name]) => !Object.hasOwn(value, name))));
    } else if (/^(value|body|defaultValue)(From)?$/.test(key) && !Object.hasOwn(patch, twinOf(key))) {
      result.delete(twinOf(key));
    }
  }
  return Object.fromEntries(result);
}

/** Where a patch gives the value at a path of what it was merged into. Undefined if the value is not from it. */
export function locateInPatch(
  merged: unknown,
  patch: unknown,
  path: readonly PropertyKey[],
): PropertyKey[] | undefined {
  const [key, ...rest] = path;
  if (key === undefined || patch == null) return patch == null ? undefined : [];
  const member = (merged as Record<PropertyKey, unknown> | undefined)?.[key];
  const isEntry = Array.isArray(patch) && isRecord(member);
  const at = isEntry ? patch.findIndex((entry: Fields) => isSameEntry(entry, member)) : key;
  const below = locateInPatch(member, (patch as Record<PropertyKey, unknown>)[at], rest);
  return below && [at, ...below];
}
