/** Which members of a collection stay, leave and come, and in what order. */
import { isDeepStrictEqual } from 'node:util';
import { isMap, isScalar, isSeq, type ParsedNode, type YAMLMap, type YAMLSeq } from 'yaml';

export type Collection = YAMLMap.Parsed | YAMLSeq.Parsed;
export type Fields = Record<string, unknown>;

export const isFields = (value: unknown): value is Fields =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

const ORIGINS = new WeakMap<unknown[], (number | undefined)[]>();

/** Says for each entry of a changed list where it stood before, so that it takes its comments and layout along. */
export function withOrigins<Item>(list: Item[], origins: (number | undefined)[]): Item[] {
  ORIGINS.set(list, origins);
  return list;
}

/** Unless told, an entry is one that is equal to it, or else the one whose place it takes. */
export function originsOf(before: unknown[], after: unknown[]): (number | undefined)[] {
  const told = ORIGINS.get(after);
  if (told) return told;
  const free = new Set(before.keys());
  const take = (index: number | undefined) => (index !== undefined && free.delete(index) ? index : undefined);
  const equal = after.map((item) => take([...free].find((index) => isDeepStrictEqual(before[index], item))));
  return equal.map((origin, index) => origin ?? take(index));
}

/** A member of a collection as it will be. */
export interface Slot {
  /** Its index among the collection's nodes. Undefined for a new one. */
  origin?: number;
  /** Undefined in a list. */
  key?: string;
  before?: unknown;
  after: unknown;
}

export const keyOf = ({ key }: YAMLMap.Parsed['items'][number]) => (isScalar(key) ? key.source : '');

export const valueNodes = (node: Collection): (ParsedNode | null)[] =>
  isMap(node) ? node.items.map(({ value }) => value) : node.items;

/** Whether the node is a collection that can be edited into this value. */
export const canHold = (node: ParsedNode | null, value: unknown): node is Collection =>
  (isMap(node) && isFields(value)) || (isSeq(node) && Array.isArray(value));

/** Keys keep their order. A new one follows the key that it follows in `after`. */
function mapSlots(node: YAMLMap.Parsed, before: Fields, after: Fields): Slot[] {
  const slots = node.items.flatMap((pair, origin): Slot[] => {
    const key = keyOf(pair);
    // A merge key has no value of its own.
    if (!Object.hasOwn(before, key)) return [{ origin, key, after: undefined }];
    return Object.hasOwn(after, key) ? [{ origin, key, before: before[key], after: after[key] }] : [];
  });
  let place = 0;
  for (const key of Object.keys(after)) {
    if (!Object.hasOwn(before, key)) slots.splice(place++, 0, { key, after: after[key] });
    else place = slots.findIndex((slot) => slot.key === key) + 1 || slots.length;
  }
  return slots;
}

export function slotsOf(node: Collection, before: unknown, after: unknown): Slot[] {
  if (isMap(node)) return mapSlots(node, before as Fields, after as Fields);
  const [old, now] = [before, after] as [unknown[], unknown[]];
  return originsOf(old, now).map((origin, index) => ({ origin, before: old[origin ?? -1], after: now[index] }));
}

export const holdsLines = (value: unknown): boolean =>
  typeof value === 'string' ? value.includes('\n') : Object.values(value ?? {}).some(holdsLines);
