/** Finds where the values of a plain file stand. `lint` may ask that of every file, which the full reader would make slow. */
import type { Location } from '../errors.js';
import { visitPlain } from './plain.js';

interface Node {
  /** Where js-yaml began to look for it. */
  from: number;
  value: unknown;
  /** Of a map, each key and then its value. */
  children: Node[];
}

const SPACE_AND_COMMENTS = /(?:\s+|#.*)*/y;
const isCollection = (value: unknown): value is Record<PropertyKey, unknown> =>
  typeof value === 'object' && value !== null;

function documentsIn(text: string): Node[] {
  const open: Node[] = [{ from: 0, value: undefined, children: [] }];
  visitPlain(text, (event, { position, result }) => {
    if (event === 'open') return void open.push({ from: position, value: undefined, children: [] });
    const node = Object.assign(open.pop()!, { value: result as unknown });
    const [first] = node.children;
    // It was read as a key first.
    open.at(-1)!.children.push(first && first.value === result ? first : node);
  });
  return open[0]!.children.filter(({ value }) => value !== null);
}

/** The key and the value of a member. Undefined where js-yaml did not tell of both. */
function memberOf({ value, children }: Node, step: PropertyKey): [Node, Node] | undefined {
  const at = Array.isArray(value)
    ? Number(step)
    : children.findIndex((child, index) => index % 2 === 0 && child.value === step);
  const [key, member] = [children[at], children[Array.isArray(value) ? at : at + 1]];
  return key && member && member.value === (value as Record<PropertyKey, unknown>)[step] ? [key, member] : undefined;
}

/** As `ManifestDocument.locate`, for a text that `readPlain` takes. Undefined where only the full reader can tell. */
export function positionsIn(text: string, file?: string) {
  const documents = documentsIn(text);
  const lineStarts = [0, ...[...text.matchAll(/\n/g)].map(({ index }) => index + 1)];

  function locationOf({ from, value }: Node): Location | undefined {
    SPACE_AND_COMMENTS.lastIndex = from;
    const offset = from + SPACE_AND_COMMENTS.exec(text)![0].length;
    let [line, after] = [1, lineStarts.length + 1];
    while (after - line > 1) {
      const middle = (line + after) >> 1;
      if (lineStarts[middle - 1]! <= offset) line = middle;
      else after = middle;
    }
    return value === null ? undefined : { file, line, column: offset - lineStarts[line - 1]! + 1 };
  }

  return (document: number, path: readonly PropertyKey[] = [], part: 'key' | 'value' = 'value') => {
    let found: [Node, Node] | undefined = [documents[document]!, documents[document]!];
    for (const step of path) {
      const { value } = found[1];
      if (!isCollection(value) || !Object.hasOwn(value, step) || Array.isArray(value) !== (typeof step === 'number'))
        return locationOf(found[0]);
      found = memberOf(found[1], step);
      if (!found) return undefined;
    }
    return locationOf(found[part === 'value' && !isCollection(found[1].value) ? 1 : 0]);
  };
}
