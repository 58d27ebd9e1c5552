import { isDeepStrictEqual } from 'node:util';
import { isAlias, isMap, isScalar, type Alias, type ParsedNode, type Scalar, type YAMLMap, type YAMLSeq } from 'yaml';
import { excerpt, FormatError } from '../errors.js';
import { LIMITS, overLimit } from '../limits.js';
import type { Quirk } from './kubectl.js';
import type { Locator } from './parse.js';
import { readPlainScalar } from './scalars.js';

/** A value with its place in the file. Aliases and merge keys are resolved; an alias shares its anchor's node. */
export interface Placed {
  offset: number;
  /** The approximate bytes, and the levels, that it takes once aliases are expanded. */
  size: number;
  depth: number;
  entries?: Map<string, Entry>;
  items?: Placed[];
  scalar?: string | number | boolean | null;
  /** Of a scalar: the offset at which it ends, and whether it is written with no quotes and no block. */
  end?: number;
  isPlain?: boolean;
  /** What was written, for an unquoted scalar that is not read as text. */
  source?: string;
  /** A tag that has no meaning in a manifest. */
  tag?: string;
  /** Of a map that kubectl merges in another way. */
  quirk?: Quirk;
}

export interface Entry {
  key: Placed;
  value: Placed;
}

const TYPED_TAG = /:(?:int|float|bool|null)$/;
const NODE_BYTES = 16;

/** Resolves the documents of one file, which share a budget for what aliases expand to. */
export class Resolver {
  readonly #anchors = new Map<string, Placed>();
  readonly #locator: Locator;
  #aliasBytes = 0;

  constructor(locator: Locator) {
    this.#locator = locator;
  }

  document(contents: ParsedNode | null): Placed {
    this.#anchors.clear();
    return this.#node(contents, 0);
  }

  #node(node: ParsedNode | null, nearOffset: number): Placed {
    if (node === null) return { offset: nearOffset, size: NODE_BYTES, depth: 0, scalar: null };
    if (isAlias(node)) return this.#alias(node);

    const earlier = node.anchor && this.#anchors.get(node.anchor);
    const placed = isScalar(node) ? scalar(node) : isMap(node) ? this.#map(node) : this.#list(node);
    if (node.tag !== undefined && !tagsFor(placed).includes(node.tag.replace('tag:yaml.org,2002:', '')))
      placed.tag = node.tag;
    if (placed.depth > LIMITS.depth) {
      throw overLimit(this.#locator(placed.offset), 'the nesting', 'depth', 'Flatten the document');
    }
    // An anchor counts from its end, so nothing can contain itself. One of the same name inside it is the later.
    if (node.anchor && this.#anchors.get(node.anchor) === earlier) this.#anchors.set(node.anchor, placed);
    return placed;
  }

  #alias(alias: Alias.Parsed): Placed {
    const place = this.#locator(alias.range[0]);
    const target = this.#anchors.get(alias.source);
    if (!target) {
      const cause = 'a value that starts with * is an alias, and no anchor of that name ends before it';
      throw new FormatError(place, cause, 'If this is text, put it in quotes');
    }
    this.#aliasBytes += target.size;
    if (this.#aliasBytes > LIMITS.yamlAliasBytes) {
      throw overLimit(place, 'what the aliases expand to', 'yamlAliasBytes', 'Use fewer aliases');
    }
    return target;
  }

  #list(list: YAMLSeq.Parsed): Placed {
    const items = list.items.map((item) => this.#node(item, list.range[0]));
    return { offset: list.range[0], items, ...measure(items) };
  }

  #map(map: YAMLMap.Parsed): Placed {
    const entries = new Map<string, Entry>();
    const merged = new Set<string>();
    let quirk: Quirk | undefined;
    for (const pair of map.items) {
      const key = this.#node(pair.key, map.range[0]);
      const value = this.#node(pair.value, key.offset);
      if (isScalar(pair.key) && pair.key.type === 'PLAIN' && key.scalar === '<<' && !key.tag) {
        for (const [name, entry] of this.#mergedEntries(key, value)) {
          const earlier = entries.get(name);
          if (!earlier) merged.add(name);
          if (!earlier) entries.set(name, entry);
          else if (!isDeepStrictEqual(toValue(earlier.value), toValue(entry.value))) quirk ??= overruled(name, key);
        }
        continue;
      }
      const name = this.#keyText(key);
      const earlier = merged.delete(name) ? undefined : entries.get(name);
      if (earlier) {
        const cause = `the key ${excerpt(name)} is already given on line ${this.#locator(earlier.key.offset).line}`;
        throw new FormatError(this.#locator(key.offset), cause, 'Remove one, or put --- between two documents');
      }
      entries.set(name, { key, value });
    }
    return {
      offset: map.range[0],
      entries,
      quirk,
      ...measure([...entries.values()].flatMap(({ key, value }) => [key, value])),
    };
  }

  /** Of several maps in a list, the first has its way. */
  #mergedEntries(key: Placed, value: Placed): Map<string, Entry> {
    const all = new Map<string, Entry>();
    for (const { entries } of value.items ?? [value]) {
      if (!entries) {
        throw new FormatError(
          this.#locator(key.offset),
          '<< merges maps, and this is not one',
          'Give it an alias of a map',
        );
      }
      for (const [name, entry] of entries) if (!all.has(name)) all.set(name, entry);
    }
    return all;
  }

  #keyText(key: Placed): string {
    if (key.scalar !== undefined) return key.source ?? String(key.scalar);
    const fix = 'If this is text that starts with { or [, put it in quotes';
    throw new FormatError(this.#locator(key.offset), 'a map or list is used as a key', fix);
  }
}

const overruled = (name: string, { offset }: Placed): Quirk => ({
  offset,
  cause: `to kubectl this << replaces the ${excerpt(name)} that is given above it`,
  fix: 'Make it the first line of its map, and the only <<. For several maps, write <<: [*first, *second]',
});

/** The standard tags that say no more than the value does. */
function tagsFor({ entries, items, scalar }: Placed): string[] {
  if (entries ?? items) return [entries ? 'map' : 'seq'];
  if (typeof scalar === 'number') return Number.isInteger(scalar) ? ['int', 'float'] : ['float'];
  if (typeof scalar === 'string') return scalar === '<<' ? ['merge'] : ['str'];
  return [scalar === null ? 'null' : 'bool'];
}

function scalar(node: Scalar.Parsed): Placed {
  const text = node.source;
  const typed = node.tag === undefined ? node.type === 'PLAIN' : TYPED_TAG.test(node.tag);
  const value = typed ? readPlainScalar(text) : text;
  const source = typeof value === 'string' ? undefined : text;
  const [offset, end] = node.range;
  const isPlain = node.type === 'PLAIN';
  return { offset, end, isPlain, size: NODE_BYTES + text.length, depth: 0, scalar: value, source };
}

function measure(children: Placed[]): { size: number; depth: number } {
  return {
    size: children.reduce((sum, child) => sum + child.size, NODE_BYTES),
    depth: 1 + children.reduce((deepest, child) => Math.max(deepest, child.depth), 0),
  };
}

/** The plain value. No two parts of it are the same object, and `__proto__` is a key like any other. */
export function toValue(placed: Placed): unknown {
  if (placed.entries) return Object.fromEntries([...placed.entries].map(([name, { value }]) => [name, toValue(value)]));
  return placed.items ? placed.items.map(toValue) : placed.scalar;
}
