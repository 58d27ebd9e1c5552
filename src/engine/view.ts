/** A view is a document read back into the vocabulary of a spec. These helpers say how views are addressed. */
import type { KeyRef } from '../api/fields.js';
import { isDoc, type Doc } from '../octopus/index.js';

const IDENTITY = Symbol('identity');

export interface Identity {
  id: string;
  /** How a path names it: `steps[label]`. */
  label: string;
  /** Whether its place in the list counts. */
  ordered: boolean;
}

/** Marks an entry of a list as a thing of its own, compared field by field and followed through renames. */
export function identify<Item extends object>(item: Item, identity: Identity): Item {
  (item as { [IDENTITY]?: Identity })[IDENTITY] = identity;
  return item;
}

export const identityOf = (item: unknown): Identity | undefined =>
  isDoc(item) ? (item as { [IDENTITY]?: Identity })[IDENTITY] : undefined;

export const isItemList = (value: unknown): value is Doc[] =>
  Array.isArray(value) && identityOf(value[0]) !== undefined;

export const fieldPath = (parent: string, key: string) =>
  /^[a-z]\w*$/.test(key) ? `${parent}${parent && '.'}${key}` : `${parent}[${key}]`;

export const itemPath = (parent: string, item: unknown) => `${parent}[${identityOf(item)?.label}]`;

export const isWithin = (path: string, parent: string) =>
  path === parent || path.startsWith(`${parent}.`) || path.startsWith(`${parent}[`);

export const overlaps = (path: string, other: string) => isWithin(path, other) || isWithin(other, path);

/** Keys come from users, so `constructor` and `__proto__` must be keys like any other. */
export const own = <Value>(record: Record<string, Value> | undefined, key: string): Value | undefined =>
  record && Object.hasOwn(record, key) ? record[key] : undefined;

/** Empty and absent mean the same to Octopus. */
export function isEmpty(value: unknown): boolean {
  if (Array.isArray(value)) return value.length === 0;
  if (!isDoc(value)) return value == null || value === '';
  for (const key in value) if (!isEmpty(value[key])) return false;
  return true;
}

export const KEPT = Object.freeze({ keptInOctopus: true as const });

/** A secret appears in a view as its source, never as its value. */
export const isManagedSecret = (value: unknown) => isDoc(value) && isDoc(value.secretKeyRef);
export const isSecret = (value: unknown) => isManagedSecret(value) || (isDoc(value) && value.keptInOctopus === true);

/** How `Inputs` knows a value. It goes into digests that status stores. */
export const inputKey = (kind: 'Secret' | 'ConfigMap', { name, key }: KeyRef) => `${kind} ${name} ${key}`;
export const isSecretKey = (key: string) => key.startsWith('Secret ');
export const secretKeyOf = ({ secretKeyRef }: Doc) => inputKey('Secret', secretKeyRef as KeyRef);

/** The plain twin of a secret field has the same name without `From`: `value` and `valueFrom`. */
export const plainTwinsOf = (path: string) =>
  [...path.matchAll(/From(?=$|[.[])/g)].map(({ index }) => path.slice(0, index) + path.slice(index + 4));

/** Whether the view, or any entry or group in it, passes the test. */
export function holds(value: unknown, test: (value: Doc) => boolean): boolean {
  if (typeof value !== 'object') return false;
  if (isItemList(value)) return value.some((item) => holds(item, test));
  if (!isDoc(value)) return false;
  if (test(value)) return true;
  if (!isSecret(value)) for (const key in value) if (holds(value[key], test)) return true;
  return false;
}

export function secretsIn(value: unknown, path = ''): { path: string; source: Doc }[] {
  if (!holds(value, isSecret)) return [];
  if (isItemList(value))
    return value.flatMap((item) => (holds(item, isSecret) ? secretsIn(item, itemPath(path, item)) : []));
  if (isSecret(value)) return [{ path, source: value as Doc }];
  return Object.entries(value as Doc).flatMap(([key, child]) => secretsIn(child, fieldPath(path, key)));
}

/** Pairs each desired entry with its counterpart, by id or else by label. An empty id is none, but an empty label counts. */
export function pairItems(desired: Doc[], actual: Doc[]): Map<Doc, Doc> {
  return match(
    desired,
    actual,
    (['id', 'label'] as const).map((key) => [
      (item) => identityOf(item)?.[key] || (key === 'label' ? identityOf(item)?.label : undefined),
      (item) => identityOf(item)?.[key],
    ]),
  );
}

/** One way of telling that an item and an existing entry are the same thing: both give the same key. */
export type MatchPass<Item> = [(item: Item) => string | undefined, (existing: Doc) => string | undefined];

/** Pairs items with existing entries, one pass after another, each working on what earlier ones left. */
export function match<Item>(
  items: readonly Item[],
  existing: readonly Doc[],
  passes: MatchPass<Item>[],
): Map<Item, Doc> {
  const pairs = new Map<Item, Doc>();
  const free = new Set(existing);
  for (const [keyOfItem, keyOfExisting] of passes) {
    if (free.size === 0 || pairs.size === items.length) break;
    let byKey: Map<string | undefined, Doc[]> | undefined;
    for (const item of items) {
      const key = pairs.has(item) ? undefined : keyOfItem(item);
      const doc = key === undefined ? undefined : (byKey ??= grouped(free, keyOfExisting)).get(key)?.shift();
      if (!doc) continue;
      pairs.set(item, doc);
      free.delete(doc);
    }
  }
  return pairs;
}

function grouped(docs: Set<Doc>, keyOf: (doc: Doc) => string | undefined) {
  const byKey = new Map<string | undefined, Doc[]>();
  for (const doc of docs) {
    const key = keyOf(doc);
    if (!byKey.get(key)?.push(doc)) byKey.set(key, [doc]);
  }
  return byKey;
}

/** Drops undefined members, so that a view reads like something a person wrote. Its keys must not be users' text. */
export function compact<T extends object>(value: T): T {
  const kept: Partial<T> = {};
  for (const key in value) if (value[key] !== undefined) kept[key] = value[key];
  return kept as T;
}

/** An order that is the same on every machine. */
export const byText = (a: string, b: string) => (a < b ? -1 : Number(a > b));
