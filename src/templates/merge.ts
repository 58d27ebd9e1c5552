/** Merges some fields into a spec, as an override or a patch means them. */
import { isDeepStrictEqual } from 'node:util';
import { TemplateError, type Path } from './errors.js';
import { isRecord } from './values.js';

type Fields = Record<string, unknown>;

/** An object with one of these is a choice of one member, so it is replaced whole. */
const CHOICES = ['secretKeyRef', 'configMapKeyRef', 'keptInOctopus', 'donorPackage', 'template'];
/** In these lists one entry may have no name. */
const PRIMARY_UNNAMED = ['packages', 'gitDependencies'];

/** Beside its name, these tell an entry from others: a variable's scope, and whose template a tenant's value is for. */
const IDENTITY = ['name', 'scope', 'project', 'libraryVariableSet'];

export const isChoice = (value: unknown) =>
  isRecord(value) && Object.keys(value).length === 1 && CHOICES.includes(Object.keys(value)[0]!);

/** `value` and `valueFrom`, `properties` and `propertiesFrom`: two ways to give one thing. */
export const twinOf = (key: string) => (key.endsWith('From') ? key.slice(0, -4) : `${key}From`);

/** The fields that one value may be given in either way. Others, such as `variables`, add up with their twins. */
const EITHER_WAY = /^(value|defaultValue|body|instructions|values|yamlValues|manifest|template)(From)?$/;

const sorted = (scope: unknown) =>
  Object.fromEntries(
    Object.entries(isRecord(scope) ? scope : {})
      .map(([key, names]): [string, unknown[]] => [key, [names].flat().toSorted()])
      .filter(([, names]) => names.length > 0),
  );

export const identityOfEntry = (entry: Fields): Fields =>
  Object.fromEntries(IDENTITY.flatMap((key) => (entry[key] === undefined ? [] : [[key, entry[key]]])));

const mayBeSame = (a: unknown, b: unknown) => a === undefined || b === undefined || a === b;

export const isSameEntry = (a: Fields, b: Fields) =>
  (a.name ?? '') === (b.name ?? '') &&
  isDeepStrictEqual(sorted(a.scope), sorted(b.scope)) &&
  mayBeSame(a.project, b.project) &&
  mayBeSame(a.libraryVariableSet, b.libraryVariableSet);

export const isEntries = (value: unknown, key: string): value is Fields[] =>
  Array.isArray(value) &&
  value.length > 0 &&
  value.every((item) => isRecord(item) && (typeof item.name === 'string' || PRIMARY_UNNAMED.includes(key)));

function mergeEntries(base: Fields[], patch: Fields[], path: Path): Fields[] {
  const result: (Fields | undefined)[] = [];
  const byName = new Map<unknown, number[]>();
  const namesakesOf = ({ name = '' }: Fields) => byName.get(name) ?? byName.set(name, []).get(name)!;
  const add = (entry: Fields) => namesakesOf(entry).push(result.push(entry) - 1);
  base.forEach(add);
  patch.forEach(({ omit, ...entry }, index) => {
    const here = [...path, index];
    const found = namesakesOf(entry).find((at) => result[at] && isSameEntry(result[at], entry));
    if (omit !== undefined && typeof omit !== 'boolean')
      throw new TemplateError([...here, 'omit'], 'it must be true or false');
    // To go on would let in what was to be left out.
    if (omit && found === undefined)
      throw new TemplateError(
        here,
        'there is no such entry to leave out. Give its exact name, and its scope if it has one',
      );
    if (found === undefined) add(merge({}, entry, here));
    else result[found] = omit ? undefined : merge(result[found]!, entry, here);
  });
  return result.filter((entry) => entry !== undefined);
}

function mergeMember(key: string, base: unknown, patch: unknown, path: Path): unknown {
  if (isEntries(patch, key)) return mergeEntries(isEntries(base, key) ? base : [], patch, path);
  if (!isRecord(patch)) return patch;
  return merge(isRecord(base) && !(isChoice(base) && isChoice(patch)) ? base : {}, patch, path);
}

/**
 * Maps merge by key, and lists of named entries by name (and scope), where `omit: true` leaves one out. Any other value
 * is replaced, and null removes. A value given one way displaces the same value given the other way.
 * @param path Where the patch is written.
 * @throws TemplateError
 */
export function merge(base: Fields, patch: Fields, path: Path = []): Fields {
  const result = new Map(Object.entries(base));
  for (const [key, value] of Object.entries(patch)) {
    if (value === null) result.delete(key);
    if (value == null) continue;
    result.set(key, mergeMember(key, result.get(key), value, [...path, key]));

    const twin = result.get(twinOf(key));
    if (EITHER_WAY.test(key)) {
      if (!Object.hasOwn(patch, twinOf(key))) result.delete(twinOf(key));
    } else if (isRecord(twin) && isRecord(value)) {
      result.set(twinOf(key), Object.fromEntries(Object.entries(twin).filter(([name]) => !Object.hasOwn(value, name))));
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
