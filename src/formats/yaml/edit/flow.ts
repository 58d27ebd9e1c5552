/** Edits `{...}` and `[...]`, and so all of JSON. */
import { isDeepStrictEqual } from 'node:util';
import { isMap, isScalar, type ParsedNode } from 'yaml';
import { hasComment, indentOf, lineStart, shifted } from './lines.js';
import { canHold, isFields, slotsOf, valueNodes, type Collection, type Slot } from './plan.js';
import { inline, type Style } from './scalars.js';

const scalarIn = (value: unknown, { json }: Style) => inline(value, true, json ? 'QUOTE_DOUBLE' : undefined);

/** @param padding What stands inside the braces of a map. */
export function flowText(value: unknown, style: Style, padding = ''): string {
  const text = (member: unknown) => flowText(member, style, padding);
  if (Array.isArray(value)) return `[${value.map(text).join(', ')}]`;
  if (!isFields(value)) return scalarIn(value, style);
  const members = Object.entries(value).map(([key, member]) => `${scalarIn(key, style)}: ${text(member)}`);
  return members.length > 0 ? `{${padding}${members.join(', ')}${padding}}` : '{}';
}

export const paddingOf = (text: string, node: ParsedNode | null | undefined) =>
  isMap(node) && text.startsWith('{ ', node.range[0]) ? ' ' : '';

const isOnOneLine = (text: string, { range }: ParsedNode) => !text.slice(range[0], range[1]).includes('\n');

/** @param like A neighbour, or what stood in its place. */
function fresh(text: string, value: unknown, like: ParsedNode, style: Style): string {
  if (!style.json || isOnOneLine(text, like)) return flowText(value, style, paddingOf(text, like));
  return JSON.stringify(value, undefined, style.indent);
}

/** A member, with the comments and space before it, and the comment on its line. */
interface Member {
  lead: string;
  start: number;
  end: number;
  tail: string;
}

function membersOf(text: string, node: Collection) {
  const spans = isMap(node)
    ? node.items.map(({ key, value }) => [key.range[0], (value ?? key).range[1]] as const)
    : node.items.map(({ range }) => [range[0], range[1]] as const);
  const members: Member[] = [];
  let [lead, hasLastComma] = [text.slice(node.range[0] + 1, spans[0]?.[0]), false];
  for (const [index, [start, end]] of spans.entries()) {
    const between = text.slice(end, spans[index + 1]?.[0] ?? node.range[1] - 1);
    const [, comma, tail = '', rest = ''] = /^(\s*,)?([ \t]*#[^\n]*)?(.*)$/s.exec(between)!;
    members.push({ lead, start, end, tail });
    [lead, hasLastComma] = [rest, !!comma];
  }
  return { members, closing: lead, hasLastComma };
}

function rebuild(text: string, node: Collection, slots: Slot[], style: Style): string {
  const { members, closing, hasLastComma } = membersOf(text, node);
  const nodes = valueNodes(node);
  const spaceOf = ({ lead }: Member) => /\n[^\n]*$/.exec(lead)?.[0] ?? lead;
  const first = spaceOf(members[0]!);
  const later = members[1] ? spaceOf(members[1]) : first || ' ';

  const pieces = slots.map(({ origin = -1, key, before, after }, position) => {
    const [member, value] = [members[origin], nodes[origin]];
    const usual = position === 0 ? first : later;
    const lead = member && (hasComment(member.lead) || origin > 0 === position > 0) ? member.lead : usual;
    const comma = position < slots.length - 1 || hasLastComma ? ',' : '';
    if (!member) {
      const made = fresh(text, after, isMap(node) ? node : (nodes.at(-1) ?? node), style);
      const head = key === undefined ? '' : `${scalarIn(key, style)}: `;
      return lead + head + shifted(made, Math.max(0, lead.length - 1)) + comma;
    }
    const [start, end] = value?.range ?? [member.end, member.end];
    const edited = value ? editFlow(text, value, before, after, style, node) : '';
    return lead + text.slice(member.start, start) + edited + text.slice(end, member.end) + comma + member.tail;
  });
  return `${text[node.range[0]]}${pieces.join('')}${closing}${text[node.range[1] - 1]}`;
}

/** The new text of a node that is a flow collection, or in one. */
export function editFlow(
  text: string,
  node: ParsedNode,
  before: unknown,
  after: unknown,
  style: Style,
  parent = node,
): string {
  const [start, end] = node.range;
  if (isDeepStrictEqual(before, after)) return text.slice(start, end);
  if (canHold(node, after) && node.items.length > 0) {
    const slots = slotsOf(node, before, after);
    if (slots.length > 0) return rebuild(text, node, slots, style);
  }
  if (isScalar(node) && typeof after === 'string' && !style.json) return inline(after, true, node.type);
  return shifted(fresh(text, after, parent, style), indentOf(text.slice(lineStart(text, start), start)));
}
