/** What an anchor gives to several places is not changed for one of them. */
import { isDeepStrictEqual } from 'node:util';
import { isAlias, isMap, isSeq, visit, type ParsedNode, type YAMLMap, type YAMLSeq } from 'yaml';
import type { Path } from '../read.js';
import { canHold, keyOf, originsOf, withOrigins, type Fields } from './plan.js';

/** A change that was not made. Entries of lists are given by their places before the change. */
export interface Spared {
  path: Path;
  anchor: string;
}

/** The names that aliases in the node use, and those that its anchors give. */
export function namesIn(node: ParsedNode | null | undefined) {
  const [used, given]: [string[], string[]] = [[], []];
  visit(node ?? null, {
    Alias: (_, { source }) => void used.push(source),
    Value: (_, { anchor }) => void (anchor && given.push(anchor)),
  });
  return { used, given };
}

class Sparing {
  readonly spared: Spared[] = [];

  constructor(private readonly used: Set<string>) {}

  value(node: ParsedNode | null | undefined, before: unknown, after: unknown, path: Path): unknown {
    if (!node || isDeepStrictEqual(before, after)) return after;
    const isEntered = canHold(node, after) && !this.used.has(node.anchor ?? '');
    if (isEntered && isMap(node)) return this.#map(node, before as Fields, after as Fields, path);
    if (isEntered && isSeq(node)) return this.#list(node, before as unknown[], after as unknown[], path);
    return this.#spares(isAlias(node) ? node.source : this.#sharedIn(node), path) ? before : after;
  }

  #sharedIn(node: ParsedNode | undefined): string | undefined {
    return namesIn(node).given.find((anchor) => this.used.has(anchor));
  }

  #spares(anchor: string | undefined, path: Path): boolean {
    if (anchor !== undefined) this.spared.push({ path, anchor });
    return anchor !== undefined;
  }

  #map(node: YAMLMap.Parsed, before: Fields, after: Fields, path: Path): Fields {
    const nodes = new Map(node.items.map((pair) => [keyOf(pair), pair.value]));
    const merged = nodes.has('<<') ? (namesIn(nodes.get('<<')).used[0] ?? '<<') : undefined;
    const members = [...new Set([...Object.keys(after), ...Object.keys(before)])].flatMap((key) => {
      const [old, now] = [before, after].map((fields) => (Object.hasOwn(fields, key) ? fields[key] : undefined));
      const isMerged = old !== undefined && !nodes.has(key) && !isDeepStrictEqual(old, now);
      const here = [...path, key];
      const value = isMerged && this.#spares(merged, here) ? old : this.value(nodes.get(key), old, now, here);
      return value === undefined ? [] : [[key, value] as const];
    });
    return Object.fromEntries(members);
  }

  #list(node: YAMLSeq.Parsed, before: unknown[], after: unknown[], path: Path): unknown[] {
    const origins = [...originsOf(before, after)];
    const items = origins.map((origin, index) =>
      origin === undefined
        ? after[index]
        : this.value(node.items[origin], before[origin], after[index], [...path, origin]),
    );
    const staying = new Set(origins);
    for (const [index, item] of node.items.entries()) {
      if (staying.has(index) || !this.#spares(this.#sharedIn(item), [...path, index])) continue;
      const place = origins.findLastIndex((origin) => origin !== undefined && origin < index) + 1;
      origins.splice(place, 0, index);
      items.splice(place, 0, before[index]);
    }
    const order = origins.filter((origin) => origin !== undefined);
    if (!this.#spares(usedTooEarly(node, order), path)) return withOrigins(items, origins);
    const unmoved = order.toSorted((a, b) => a - b);
    const places = origins.map((origin) => (origin === undefined ? undefined : unmoved.shift()));
    const inPlace = places.map((origin, index) => items[origin === undefined ? index : origins.indexOf(origin)]);
    return withOrigins(inPlace, places);
  }
}

/** An alias cannot move ahead of its anchor. */
function usedTooEarly(list: YAMLSeq.Parsed, order: number[]): string | undefined {
  const usedSoFar = new Set<string>();
  for (const index of order) {
    const { used, given } = namesIn(list.items[index]);
    const late = given.find((anchor) => usedSoFar.has(anchor));
    if (late !== undefined) return late;
    for (const anchor of used) usedSoFar.add(anchor);
  }
  return undefined;
}

/** `after`, without the changes that go through an alias or a merge key, or to an anchor that is in use. */
export function spareAnchors(root: ParsedNode, before: unknown, after: unknown) {
  const { used } = namesIn(root);
  if (used.length === 0) return { value: after, spared: [] };
  const sparing = new Sparing(new Set(used));
  return { value: sparing.value(root, before, after, []), spared: sparing.spared };
}
