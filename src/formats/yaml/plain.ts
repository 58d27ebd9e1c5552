/** Reads the manifests that need no remarks with js-yaml, which is several times faster than `yaml` but keeps no positions. */
import { FAILSAFE_SCHEMA, loadAll, Type, type State } from 'js-yaml';
import { LIMITS } from '../limits.js';
import { readPlainScalar } from './scalars.js';

/** What the two libraries read differently. */
const UNUSUAL = [
  /[^\n\x20-\x7e\xa1-\u2027\u202a-\ufefe\uff00-\ufffc]/, // a tab, a control or lost character, or an unusual line break
  /^(?:%|\.\.\.|---.| +---)/m, // a directive, or an unusual end of a document
  /^ *(?:- +)*-(?: *| +#.*)$/m, // an empty list item
  /\n +\n$/, // a last line of spaces
  /[,[]\s*[?!]|^ *:\s/m, // a tag, or a key that is set apart
  /\\(\/|(u|U0000)d[89a-f])/i, // an escape that kubectl may refuse
  /[^"]:[,[\]{}]/, // a colon that kubectl may take for text
];

function giveUp(): never {
  throw new Error('Not plain YAML');
}

/** Gives up at a merge key, and at a value that reading would change, such as `no` or `1.10`. */
const unquoted = new Type('unquoted', {
  kind: 'scalar',
  resolve: (source: string) => source === '<<' || typeof readPlainScalar(source) !== 'string',
  construct(source: string) {
    const value = readPlainScalar(source);
    return source !== '<<' && String(value) === source ? value : giveUp();
  },
});
const schema = FAILSAFE_SCHEMA.extend({ implicit: [unquoted] });

const isCollection = (value: unknown): value is object => typeof value === 'object' && value !== null;

function countCollections(value: unknown): number {
  if (!isCollection(value)) return 0;
  // js-yaml gives this name to a key that is empty.
  if ('null' in value) giveUp();
  return Object.values(value).reduce((sum: number, item) => sum + countCollections(item), 1);
}

/** What follows a key, or a value inside { } or [ ]. */
const AFTER_KEY_OR_ITEM = /(?:\s|#.*\n)*[,:\]}]/y;

/** Whether kubectl may refuse this unquoted text where it stands. */
function mayBeSyntax(text: string, { input, position }: State): boolean {
  AFTER_KEY_OR_ITEM.lastIndex = position;
  return (/\?|^:/.test(text) || text.length > 1000) && AFTER_KEY_OR_ITEM.test(input);
}

/** A comment that may be the rest of the value before it, or the value of the key before it. */
const EXPRESSION = / *(?:: +)?#\{/y;

function isBeforeExpression({ input, position }: State): boolean {
  EXPRESSION.lastIndex = position;
  return EXPRESSION.test(input);
}

/** Reads the documents, and tells the listener of each value as it begins and ends. */
export function visitPlain(text: string, listener: (event: string, state: State) => void): unknown[] {
  const options = { schema, listener, onWarning: giveUp, maxDepth: LIMITS.depth };
  return loadAll(text, undefined, options);
}

/** The documents that are not empty. Undefined for an error, an anchor or anything else that needs the full reader. */
export function readPlain(text: string): unknown[] | undefined {
  // No text has more tokens than twice its characters.
  if (text.length > LIMITS.yamlTokens / 2 || UNUSUAL.some((pattern) => pattern.test(text))) return undefined;
  const collections = new Set<object>();
  const hasExpressions = text.includes(' #{');
  const listener = (event: string, state: State) => {
    if (event !== 'close') return;
    if (hasExpressions && isBeforeExpression(state)) giveUp();
    const { anchor, tag, result, input, position } = state as Omit<State, 'result'> &
      Record<'anchor' | 'tag' | 'result', unknown>;
    if (anchor !== null || !(tag === null || tag === '?' || tag === 'unquoted')) giveUp();
    if (input[position] === '#' && /\S/.test(input[position - 1] ?? '')) giveUp();
    if (tag === '?' && typeof result === 'string' && mayBeSyntax(result, state)) giveUp();
    if (isCollection(result) && input[position] === ':') giveUp();
    if (isCollection(result)) collections.add(result);
  };
  try {
    const documents = visitPlain(text, listener).filter((value) => value !== null);
    // A map or list that is missing from the result was a key, as in `{{name}}`, and js-yaml made text of it.
    return countCollections(documents) === collections.size + 1 ? documents : undefined;
  } catch {
    return undefined;
  }
}
