/** Where a text names variables: in templates, and in the ways that scripts read and set them. */
import { templateOf, type Source } from './evaluate.js';
import { parseName } from './parse.js';
import { holdsTemplate, keyOf, type Expression, type Filter, type Name, type Node, type Text } from './syntax.js';

export interface Mention extends Name {
  key: string;
  /** A `test` is a condition or a loop, where no value is no fault. A `script` asks for the value in its own language. */
  as: 'value' | 'test' | 'script';
  /** It stands in a block, and so is not always reached. */
  inBlock?: boolean;
  /** The text that a condition compares it with. */
  comparedWith?: Text;
}

export interface Mentions {
  names: Mention[];
  filters: Filter[];
}

const READS =
  /(?:Octopus\.?Parameters\s*\[|Octopus\.(?:tryFindVariable|findVariable)\s|get_octopusvariable[\s(])\s*(?:\\?"([^"\n\\]{1,500})\\?"|'([^'\n]{1,500})'|([\w.:-]{1,500})(?=[\s)`;|]|$))/dgi;
const SETS =
  /(?:Set-OctopusVariable\s+(?:-name\s+)?|(?:set_octopusvariable|Octopus\.SetVariable)[\s(]+)["']?([^"'\s,]+)/gi;

/** These give a result for a name that has no value. */
const FORGIVING = /^(append|prepend|null|nowdate|nowdateutc)$/i;

function inTemplate(nodes: Node[], found: Mentions, items: string[], inBlock: boolean): void {
  const add = (name: Name, as: Mention['as'], comparedWith?: Text) => {
    const { parts, start, end } = name;
    const key = keyOf(parts);
    if (items.length === 0 || !items.includes(keyOf(parts.slice(0, 1))))
      found.names.push({ parts, start, end, key, as, inBlock, comparedWith });
    for (const part of name.parts) if ('lookup' in part) add(part.lookup, as);
  };
  const addAll = ({ name, filters }: Expression, as: Mention['as'], comparedWith?: Text) => {
    const isOptional = filters.some((filter) => FORGIVING.test(filter.name));
    if (name) add(name, isOptional ? 'test' : as, filters.length === 0 ? comparedWith : undefined);
    for (const filter of filters) {
      found.filters.push(filter);
      inTemplate(filter.options, found, items, inBlock);
    }
  };
  for (const node of nodes) {
    if (node.type === 'value') addAll(node.expression, 'value');
    if (node.type === 'calc') for (const term of node.calculation) if (typeof term === 'object') add(term, 'value');
    if (node.type === 'each') {
      add(node.collection, 'test');
      inTemplate(node.body, found, [...items, node.item.toLowerCase()], true);
    }
    if (node.type !== 'if') continue;
    for (const { condition, body } of node.branches) {
      const right = condition.comparison?.right;
      addAll(condition.left, 'test', right && 'text' in right ? right : undefined);
      if (right && 'filters' in right) addAll(right, 'test');
      inTemplate(body, found, items, true);
    }
    inTemplate(node.otherwise, found, items, true);
  }
}

/** A name that the script builds as it runs is left out. */
function inScript(text: string): Mention[] {
  return [...text.matchAll(READS)].flatMap((match): Mention[] => {
    const [start, end] = match.indices!.slice(1).find(Boolean)!;
    const name = text.slice(start, end);
    const isBuilt = /[$`{%]/.test(name) || /^\\?["']\s*[+.%]/.test(text.slice(end, end + 8));
    // Only Bash takes a bare word as text.
    const isBare = match[3] !== undefined && !/^get_octopusvariable\s/.test(match[0]);
    const parts = parseName(name);
    return isBuilt || isBare ? [] : [{ parts, start, end, key: keyOf(parts), as: 'script' }];
  });
}

const IN_SCRIPT = /octopus(?:\.?parameters|variable|\.\w*variable)/i;

export const mayMention = (text: string) => holdsTemplate(text) || IN_SCRIPT.test(text);

/** The result is kept on the source, since a weak map of so many texts would slow the garbage collector. */
export function mentionsIn(source: Source & { mentions?: Mentions }): Mentions {
  if (!source.mentions) {
    source.mentions = { names: IN_SCRIPT.test(source.text) ? inScript(source.text) : [], filters: [] };
    if (holdsTemplate(source.text)) inTemplate(templateOf(source).nodes, source.mentions, [], false);
  }
  return source.mentions;
}

/** The names of the variables that a script sets. */
export const namesSetBy = (script: string) => [...script.matchAll(SETS)].map(([, name]) => name!);
