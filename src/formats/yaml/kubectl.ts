/** Valid YAML that kubectl refuses, or reads as something else. Its parser is older than ours, and it splits files itself. */
import { CST, Lexer } from 'yaml';

export interface Quirk {
  offset: number;
  cause: string;
  fix: string;
}

type Rule = [pattern: RegExp, cause: string, fix: string];

const QUOTE = 'Put the text in quotes';
const ESCAPE = 'Remove it, or write it as an escape in double quotes, such as "\\e" or "\\u2028"';
const SEPARATE = 'Put a line with only --- between documents';

/** Each pattern matches the text as it was written, with its own line endings and byte-order marks. */
const IN_STREAM: Rule[] = [
  [/^%(YAML|TAG) /m, 'kubectl cannot read a line that starts with %', 'Remove the line'],
  [
    /^---(?![ \t]*(#[^\r\n]*)?\r?(\n|(?![^])))/m,
    'kubectl takes only a comment after ---, and then a line feed',
    SEPARATE,
  ],
  [/\r(---|\r\n)/, 'kubectl does not take a carriage return for the end of this line', 'Use LF or CRLF line endings'],
  [/(?=\uFEFF)(?<=[\r\n])(?<!^---.*\r?\n)/m, 'kubectl takes the byte-order mark here for text', 'Remove it'],
  [/^\.\.\.(?=\s|$)(?!(\s|#.*$)*(^---|(?![^])))/m, 'kubectl drops what follows ...', SEPARATE],
  [/^(?=\.\.\.(\s|$))(?<=((?<![^])|^---)(\s|#.*$)*)/m, 'kubectl refuses ... with no document before it', 'Remove it'],
];

const INVISIBLE = /(?![\t\n])[\p{Cc}\u2028\u2029\uFFFE\uFFFF]/gu;
const TAB = ['kubectl refuses a tab in the indentation', 'Use spaces'];
const STARTS_ENTRY = /^ *([-?:]( +|$))*$/;
const MAX_KEY_LENGTH = 1024;
const UNKNOWN_ESCAPE = /(?<!\\)(\\\\)*\\(\/|(u|U0000)d[89a-f])/i;

/** kubectl reads a file of JSON as JSON. It would replace half a character, which `stringify` shows as an escape. */
function isJson(text: string): boolean {
  try {
    return /^\s*\{/.test(text) && !UNKNOWN_ESCAPE.test(JSON.stringify(JSON.parse(text)));
  } catch {
    return false;
  }
}

/** The first fault in how the file is split into documents. It concerns all of them. */
export function quirkOfStream(written: string): Quirk | undefined {
  const rules: Rule[] = [...IN_STREAM];
  if (/^\s*\{/.test(written))
    rules.push([/^(\.\.\.|\uFEFF)/m, 'after JSON, kubectl refuses ... and byte-order marks', 'Remove it']);
  for (const [pattern, cause, fix] of rules) {
    const index = pattern.exec(written)?.index;
    if (index !== undefined)
      return { offset: written.slice(0, index).replace(/\r\n|\n\uFEFF/g, '\n').length, cause, fix };
  }
  return undefined;
}

interface Token {
  type: ReturnType<typeof CST.tokenType> | 'plain' | 'block';
  source: string;
  offset: number;
  inFlow: boolean;
}

function* tokensOf(text: string): Generator<Token> {
  let [offset, depth] = [0, 0];
  let scalar: Token['type'] | undefined;
  let afterHeader = false;
  for (const source of new Lexer().lex(text)) {
    const type = scalar ?? CST.tokenType(source);
    scalar = type === 'scalar' ? (afterHeader ? 'block' : 'plain') : undefined;
    if (type === 'scalar' || type === 'doc-mode' || type === 'flow-error-end') continue;
    if (type === 'block-scalar-header' || type === 'block') afterHeader = type !== 'block';
    if (type === 'flow-map-start' || type === 'flow-seq-start') depth++;
    if (type === 'flow-map-end' || type === 'flow-seq-end') depth--;
    yield { type, source, offset, inFlow: depth > 0 };
    offset += source.length;
  }
}

/** @param key The last scalar before the token, if only spaces, line breaks and comments are between them. */
function faultOf({ type, source, offset, inFlow }: Token, key: Token | undefined, text: string) {
  const rest = text.charAt(offset + source.length);
  switch (type) {
    case 'plain':
      if (inFlow && /\?|^:/.test(source))
        return ['inside { } or [ ], kubectl takes ? and a leading : for syntax', QUOTE];
      return /\n *\t/.test(source) && TAB;
    case 'double-quoted-scalar':
      return (
        UNKNOWN_ESCAPE.test(source) && [
          'kubectl refuses the escapes \\/ and \\ud800 to \\udfff',
          'Write the character itself',
        ]
      );
    case 'space':
      if (inFlow || !source.includes('\t')) return undefined;
      return STARTS_ENTRY.test(text.slice(text.lastIndexOf('\n', offset) + 1, offset)) && TAB;
    case 'block':
      return /^[ \n]*\t/.test(source) && TAB;
    case 'tag':
      return source === '!' && ['a value that starts with ! is read as a YAML tag', QUOTE];
    case 'anchor':
    case 'alias':
      return (
        !/^.[\w-]+$/.test(source) && ["kubectl takes only letters, digits, - and _ in an anchor's name", 'Rename it']
      );
    case 'map-value-ind':
      if (key && offset - key.offset > MAX_KEY_LENGTH) return ['kubectl refuses so long a key', 'Shorten it'];
      if (key && text.slice(key.offset, offset).includes('\n'))
        return ['kubectl needs a key and its colon on one line', 'Join the lines, or add the comma that is missing'];
      return (
        inFlow && key?.type === 'plain' && /\S/.test(rest) && ['kubectl needs a space after this colon', 'Add one']
      );
    default:
      return undefined;
  }
}

/** In the order of the text, which has only line feeds. */
export function quirksInText(text: string): Quirk[] {
  if (isJson(text)) return [];
  const invisible = { cause: 'kubectl refuses or changes the invisible character here', fix: ESCAPE };
  const found = [...text.matchAll(INVISIBLE)].map(({ index }): Quirk => ({ offset: index, ...invisible }));
  let key: Token | undefined;
  let isExplicit = false;
  for (const token of tokensOf(text)) {
    const [cause, fix] = faultOf(token, key, text) || [];
    if (cause && fix) found.push({ offset: token.offset, cause, fix });
    if (token.type === 'explicit-key-ind' || token.type === 'map-value-ind') isExplicit = token.source === '?';
    if (token.type === 'plain' || token.type?.endsWith('quoted-scalar')) key = isExplicit ? undefined : token;
    else if (!['space', 'comment', 'newline'].includes(token.type!)) key = undefined;
  }
  return found.sort((a, b) => a.offset - b.offset);
}
