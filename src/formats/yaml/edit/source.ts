/** A YAML or JSON file that can be given new values, while all that stays the same keeps its bytes. */
import { isDeepStrictEqual } from 'node:util';
import { isCollection, isMap, isScalar, isSeq, visit, type ParsedNode, type Range } from 'yaml';
import { FormatError, type Location } from '../../errors.js';
import { parseDocuments, type Locator } from '../parse.js';
import type { Path } from '../read.js';
import { Resolver, toValue } from '../values.js';
import { writeYaml } from '../write.js';
import { namesIn, spareAnchors, type Spared } from './anchors.js';
import { BlockEditor } from './block.js';
import { editFlow } from './flow.js';
import { columnOf, indentOf, keptLines, lineEnd, lineStart, startsLine } from './lines.js';
import { canHold, isFields, keyOf, valueNodes, withOrigins, type Fields } from './plan.js';
import type { Style } from './scalars.js';

/** A document of the file, or an item of a `kind: List`. */
export interface SourceDocument {
  /** As it was read, and where, in the terms of `ManifestDocument.locate`. */
  value: unknown;
  line: number;
  column: number;
  lastLine: number;
  /** Which piece of the file holds it, and where in that. */
  piece: number;
  path: Path;
}

/** The lines with their own endings, and with the byte-order marks that files keep when they are joined. */
const rawLines = (text: string) => text.match(/[^\r\n]*(?:\r\n?|\n)|[^\r\n]+/g) ?? [];
const normalLine = (line: string) => `${line.replace(/^\uFEFF|[\r\n]+$/g, '')}\n`;

function* parse(text: string): Generator<{ node: ParsedNode; value: unknown; range: Range; locator: Locator }> {
  for (const [{ contents, range }, locator] of parseDocuments(text)) {
    const value = toValue(new Resolver(locator).document(contents));
    if (isCollection(contents)) yield { node: contents, value, range, locator };
  }
}

function* itemsOf(node: ParsedNode, value: unknown, path: Path): Generator<[ParsedNode, unknown, Path]> {
  const { kind, items } = isFields(value) ? value : ({} as Fields);
  const list = isMap(node) ? node.items.find((pair) => keyOf(pair) === 'items')?.value : undefined;
  if (typeof kind === 'string' && kind.endsWith('List') && isSeq(list)) {
    for (const [index, item] of list.items.entries())
      yield* itemsOf(item, (items as unknown[])[index], [...path, 'items', index]);
  } else yield [node, value, path];
}

/**
 * Where each item of a `kind: List` can be cut out as a text of its own, so that an edit need not read the others.
 * An item of a block list takes its dash along, and so reads as a list of one.
 */
function spansOfItems(text: string, root: ParsedNode, items: [ParsedNode, unknown, Path][]) {
  const list = isMap(root) ? root.items.find((pair) => keyOf(pair) === 'items')?.value : undefined;
  if (!isSeq(list) || items.some(([, , path]) => path.length !== 2) || namesIn(root).used.length > 0) return undefined;
  const spans = items.map(([{ range }]) => {
    const line = lineStart(text, range[0]);
    if (list.flow) return { start: startsLine(text, range[0]) ? line : range[0], end: range[1], path: [] };
    const hasDash = /^ *- +$/.test(text.slice(line, range[0]));
    return hasDash ? { start: line, end: lineEnd(text, range[1] - 1), path: [0] } : undefined;
  });
  return spans.every((span, index) => span && span.start >= (spans[index - 1]?.end ?? 0)) ? spans : undefined;
}

const memberOf = (whole: unknown, key: PropertyKey) => (whole as Record<PropertyKey, unknown> | undefined)?.[key];

/** A copy with one member replaced. */
function replacedAt(whole: unknown, [key, ...rest]: Path, member: unknown): unknown {
  if (key === undefined) return member;
  const inner = replacedAt(memberOf(whole, key), rest, member);
  if (!Array.isArray(whole)) return { ...(whole as Fields), [key]: inner };
  return withOrigins(whole.with(Number(key), inner), [...whole.keys()]);
}

function styleOf(text: string, root: ParsedNode): Style {
  const first = isMap(root) ? root.items[0]?.key : undefined;
  const json = isMap(root) && !!root.flow && isScalar(first) && first.type === 'QUOTE_DOUBLE';
  const found: Partial<Style> = json
    ? { indent: indentOf(text.slice(lineStart(text, first.range[0]))) - indentOf(text) }
    : {};
  visit(root, {
    Pair(_, { key, value }) {
      if (!isScalar(key) || !isCollection(value) || value.flow) return;
      const depth = columnOf(text, value.range![0]) - columnOf(text, key.range![0]);
      if (isMap(value)) found.indent ??= depth;
      else found.indentSeq ??= depth > 0;
    },
  });
  return { json, cautious: false, indent: Math.max(found.indent ?? 2, 2), indentSeq: found.indentSeq ?? true };
}

function readsAs(text: string, value: unknown): boolean {
  try {
    const read = [...parse(text)];
    return read.length === 1 && isDeepStrictEqual(read[0]!.value, value);
  } catch (error) {
    if (error instanceof FormatError) return false;
    throw error;
  }
}

/** Without its line break, a block at the end of a file means different things to different parsers. */
function endsInLineBreak(node: ParsedNode | null | undefined): boolean {
  if (isMap(node) || isSeq(node)) return !node.flow && endsInLineBreak(valueNodes(node).at(-1));
  return isScalar(node) && node.source.endsWith('\n');
}

export class YamlSource {
  readonly documents: SourceDocument[] = [];
  readonly #lines: string[];
  /** Each document or item with content, and what stands between them, with `\n` for line ends. */
  readonly #pieces: string[] = [];

  #revision = 0;

  /** @throws FormatError */
  constructor(private readonly original: string) {
    this.#lines = rawLines(original);
    const text = this.#lines.map(normalLine).join('');
    let offset = 0;
    const cut = (start: number, end: number) => {
      this.#pieces.push(text.slice(offset, start), text.slice(start, end));
      offset = end;
      return this.#pieces.length - 1;
    };
    for (const { node, value, range, locator } of parse(text)) {
      const items = [...itemsOf(node, value, [])];
      const spans = spansOfItems(text, node, items);
      const whole = spans ? -1 : cut(Math.max(offset, lineStart(text, range[0])), lineEnd(text, range[2] - 1));
      for (const [index, [item, itemValue, path]] of items.entries()) {
        const { line = 1, column = 1 } = locator(item.range[0]);
        const lastLine = locator(item.range[1] - 1).line ?? line;
        const span = spans?.[index];
        const piece = span ? cut(span.start, span.end) : whole;
        this.documents.push({ value: itemValue, line, column, lastLine, piece, path: span?.path ?? path });
      }
    }
    this.#pieces.push(text.slice(offset));
  }

  /** The document that starts at a place, or else the one around it. */
  documentAt({ line = 0, column = 0 }: Location): SourceDocument | undefined {
    let [low, high] = [0, this.documents.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      const each = this.documents[middle]!;
      if (each.line < line || (each.line === line && each.column <= column)) low = middle + 1;
      else high = middle;
    }
    return this.documents[low - 1];
  }

  /**
   * Gives a member of a document a new value, as far as no anchor is involved. Lists may tell their `withOrigins`.
   * @param accepts Judges the member where a part of the change was spared. If it says no, all is.
   * @returns What was spared; undefined, with nothing changed, when the text would not read back as the value.
   */
  set(
    { piece, path }: SourceDocument,
    below: Path,
    member: unknown,
    accepts?: (member: unknown) => boolean,
  ): Spared[] | undefined {
    const text = this.#pieces[piece]!;
    const { node, value: before } = [...parse(text)][0]!;
    const { value: after, spared } = spareAnchors(node, before, replacedAt(before, [...path, ...below], member));
    const inDocument = spared.map((each) => ({ ...each, path: each.path.slice(path.length) }));
    if (spared.length > 0 && accepts?.([...path, ...below].reduce(memberOf, after)) === false) return inDocument;
    if (!canHold(node, after)) return undefined;
    for (const cautious of [false, true]) {
      const style = { ...styleOf(text, node), cautious };
      const edited = node.flow
        ? text.slice(0, node.range[0]) + editFlow(text, node, before, after, style) + text.slice(node.range[1])
        : new BlockEditor(text, style).collection(node, before, after, 0, text.length);
      if (!readsAs(edited, after)) continue;
      if (edited !== text) this.#revision++;
      this.#pieces[piece] = edited;
      return inDocument;
    }
    return undefined;
  }

  /** Rises with each change. */
  get revision(): number {
    return this.#revision;
  }

  /** Adds documents at the end. */
  append(values: unknown[]): void {
    const text = this.#pieces.join('');
    this.#revision++;
    this.#pieces.push((text === '' || /(^|\n)---\s*$/.test(text) ? '' : '---\n') + writeYaml(values));
  }

  /** A line that stays keeps its ending, and a new one gets that of the line above it. */
  toString(): string {
    const [old, text] = [this.#lines.map(normalLine), this.#pieces.join('')];
    if (text === old.join('')) return this.original;
    const endingOf = (line = '') => /\r\n?$|\n$/.exec(line)?.[0];
    const lines = rawLines(text);
    const kept = keptLines(old, lines);
    let ending = endingOf(this.#lines[0]) ?? '\n';
    const written = lines.map((line, index) => {
      const raw = this.#lines[kept[index] ?? -1] ?? line.slice(0, -1);
      ending = endingOf(raw) ?? ending;
      return endingOf(raw) ? raw : raw + ending;
    });
    if (endingOf(this.original)) return written.join('');
    const isAsBefore = kept.at(-1) === old.length - 1;
    const needsBreak = !isAsBefore && endsInLineBreak([...parse(text)].at(-1)?.node);
    return needsBreak ? written.join('') : written.join('').slice(0, -ending.length);
  }
}
