/** Edits maps and lists that are laid out by indentation. Each member is a run of whole lines. */
import { isDeepStrictEqual } from 'node:util';
import { isCollection, isMap, isScalar, type ParsedNode, type YAMLMap } from 'yaml';
import { writeYaml } from '../write.js';
import { editFlow, flowText, paddingOf } from './flow.js';
import { columnOf, followedBy, hasComment, indentOf, lineEnd, lineStart, shifted, startsLine } from './lines.js';
import { canHold, holdsLines, isFields, slotsOf, valueNodes, type Collection, type Slot } from './plan.js';
import { blockOf, inline, isBlockScalar, rewriteScalar, type Style } from './scalars.js';

interface Member {
  /** The blank lines before it, and comments that stand apart. */
  gap: string;
  /** The comments directly above it. */
  lead: string;
  /** At its key or dash. */
  start: number;
  /** Past its colon or dash. */
  head: number;
  /** Past the last line of its value. */
  end: number;
  /** Comments below it that are indented further. */
  trail: string;
  node: ParsedNode | null;
}

const isComment = (line: string) => /^\s*#/.test(line);
const isBlock = (node: ParsedNode | null): node is Collection => isCollection(node) && !node.flow;

/** Past the last line that holds any of the node. */
function endOf(text: string, node: ParsedNode): number {
  if (isScalar(node) && isBlockScalar(node)) return blockOf(text, node).end;
  if (!isBlock(node)) return lineEnd(text, node.range[1]);
  const last = isMap(node) ? node.items.at(-1)! : { key: node, value: node.items.at(-1) };
  return endOf(text, last.value ?? last.key);
}

function commentsAbove(text: string, start: number, floor: number, column: number): number {
  let from = lineStart(text, start);
  for (let above = lineStart(text, from - 1); from > floor; above = lineStart(text, from - 1)) {
    if (!isComment(text.slice(above, from)) || indentOf(text.slice(above, from)) > column) break;
    from = above;
  }
  return from;
}

function nextDash(text: string, offset: number): number {
  const skipped = /(?:\s|#[^\n]*)*/y;
  skipped.lastIndex = offset;
  return offset + skipped.exec(text)![0].length;
}

function membersOf(text: string, node: Collection) {
  const members: Member[] = [];
  const first = isMap(node) ? node.items[0]!.key.range[0] : nextDash(text, node.range[0]);
  const column = columnOf(text, first);
  // The first may share its line with the dash of the list around it.
  const from = startsLine(text, first) ? commentsAbove(text, first, 0, column) : first;
  let to = from;
  for (const [index, value] of valueNodes(node).entries()) {
    const key = isMap(node) ? node.items[index]!.key : undefined;
    const start = key?.range[0] ?? nextDash(text, to);
    const head = key ? text.indexOf(':', key.range[1]) + 1 : start + 1;
    const above = index === 0 ? from : commentsAbove(text, start, to, column);
    const [gap, lead] = [text.slice(to, above), text.slice(above, lineStart(text, start))];
    const end = (to = value ? endOf(text, value) : lineEnd(text, head));
    const nextLine = () => text.slice(to, lineEnd(text, to));
    while (isComment(nextLine()) && indentOf(nextLine()) > column) to = lineEnd(text, to);
    members.push({ gap, lead, start, head, end, trail: text.slice(end, to), node: value });
  }
  return { members, column, from, to, sharesLine: !startsLine(text, first) };
}

export class BlockEditor {
  constructor(
    private readonly text: string,
    private readonly style: Style,
  ) {}

  /** The text between two offsets, with the collection in it edited. */
  collection(node: Collection, before: unknown, after: unknown, start: number, end: number): string {
    const { text } = this;
    const { members, column, from, to, sharesLine } = membersOf(text, node);
    const slots = slotsOf(node, before, after);
    const staying = new Set(slots.map(({ origin }) => origin));
    const between = members.slice(1).find(({ gap }) => !hasComment(gap))?.gap ?? '';

    // An entry takes its comments with it when it leaves. Those that stand apart, or above a field, stay.
    let orphans = '';
    const above = members.map(({ gap, lead }, index) => {
      const comments = orphans;
      const kept = isMap(node) ? gap + lead : gap;
      orphans = staying.has(index) ? '' : comments + (hasComment(kept) ? kept : '');
      return comments ? followedBy(comments, gap) : gap;
    });

    const parts: string[] = [];
    let like = members[0];
    for (const [position, slot] of slots.entries()) {
      const member = members[slot.origin ?? -1];
      const gap = slot.origin ? above[slot.origin]! : isMap(node) ? '' : between;
      const body = member
        ? followedBy(this.#member(member, slot, column), member.trail)
        : this.#newMember(slot, column, isMap(node) ? undefined : like?.node);
      like = member ?? like;
      const spaced = position === 0 ? gap.replace(/^(?: *\n)+/, '') : gap;
      const previous = parts.at(-1) ?? '';
      parts.push(
        followedBy(previous, spaced + (member?.lead ?? '') + ' '.repeat(column) + body).slice(previous.length),
      );
    }
    const result = followedBy(parts.join(''), orphans);
    return text.slice(start, from) + followedBy(sharesLine ? result.trimStart() : result, text.slice(to, end));
  }

  #newMember({ key, after }: Slot, column: number, like?: ParsedNode | null): string {
    const head = key === undefined ? '-' : `${inline(key, false)}:`;
    if (isScalar(like) && typeof after === 'string' && !holdsLines(after))
      return `${head} ${inline(after, false, like.type)}\n`;
    if (isMap(like) && like.flow && !holdsLines(after))
      return `${head} ${flowText(after, this.style, paddingOf(this.text, like))}\n`;
    return head + this.#newValue(after, key === undefined, column);
  }

  /** What follows a colon or a dash. */
  #newValue(value: unknown, inList: boolean, column: number): string {
    const { cautious, indent, indentSeq } = this.style;
    if (cautious) return ` ${flowText(value, this.style)}\n`;
    // The last member keeps a list from being written on one line, and is cut off again.
    const written = writeYaml([inList ? [value, 0] : { k: value, z: 0 }], { indent, indentSeq });
    return shifted(written.slice(inList ? 1 : 2, lineStart(written, written.length - 1)), column);
  }

  #member({ start, head, end, node }: Member, { key, before, after }: Slot, column: number): string {
    const { text, style } = this;
    if (isDeepStrictEqual(before, after)) return text.slice(start, end);
    if (isScalar(node) && before !== null && typeof after !== 'object')
      return text.slice(start, node.range[0]) + rewriteScalar(text, node, after, column, style);

    let value: string | undefined;
    if (canHold(node, after) && Object.keys(after as object).length > 0) {
      // The comments below its last line are this member's trail, and are not written twice.
      if (!node.flow) return this.#within(end).collection(node, before, after, start, end);
      value = this.#unfolded(node, before, after, key === undefined, column);
      if (value === undefined)
        return (
          text.slice(start, node.range[0]) + editFlow(text, node, before, after, style) + text.slice(node.range[1], end)
        );
    }
    const isOnOneLine = node && !isBlock(node) && !(isScalar(node) && isBlockScalar(node));
    const restAt = isOnOneLine ? node.range[1] : head;
    const comment = /[ \t]+#.*/.exec(text.slice(restAt, lineEnd(text, restAt)))?.[0] ?? '';
    value ??= this.#newValue(after, key === undefined, column);
    return text.slice(start, head) + value.replace('\n', () => `${comment}\n`);
  }

  #within(end: number): BlockEditor {
    return new BlockEditor(this.text.slice(0, end), this.style);
  }

  /** A flow collection as a block, where one line would be hard to read: it gains a script, or its first entries. */
  #unfolded(node: Collection, before: unknown, after: unknown, inList: boolean, column: number): string | undefined {
    const { text, style } = this;
    if (style.cautious || text.slice(node.range[0], node.range[1]).includes('\n')) return undefined;
    if (node.items.length === 0 && (isFields(after) || (after as unknown[]).some(isFields)))
      return this.#newValue(after, inList, column);
    if (!isMap(node) || holdsLines(before) || !holdsLines(after)) return undefined;
    const inner = column + (inList ? 2 : style.indent);
    const sourceOf = ({ key, value }: YAMLMap.Parsed['items'][number]) =>
      text.slice(key.range[0], (value ?? key).range[1]);
    const members = slotsOf(node, before, after).map((slot) =>
      slot.origin !== undefined && isDeepStrictEqual(slot.before, slot.after)
        ? `${sourceOf(node.items[slot.origin]!)}\n`
        : this.#newMember(slot, inner),
    );
    return (inList ? ' ' : `\n${' '.repeat(inner)}`) + members.join(' '.repeat(inner));
  }
}
