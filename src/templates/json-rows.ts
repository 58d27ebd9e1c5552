import { MAX_ROWS } from '../api/project-set.js';
import { SPLIT_SET, TemplateError, type Path } from './errors.js';
import { isRecord } from './values.js';

export type Cells = [column: string, value: string][];

const MAX_DEPTH = 5;
/** An item can be two bytes of a reply, and a hundred while it is parsed. */
const MAX_ITEMS = 750_000;
const STARTS_OF_ITEMS = [...Buffer.from('[{,')];
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

/** Numbers stay as they are written, so that 1.10 and a long id are not rounded. */
function parse(bytes: Uint8Array): unknown {
  try {
    const text = new TextDecoder('utf-8', { fatal: true }).decode(bytes);
    JSON.parse(text);
    return JSON.parse(text.replace(STRING_OR_NUMBER, (token) => (token.startsWith('"') ? token : `"${token}"`)));
  } catch {
    return undefined;
  }
}

const isScalar = (value: unknown): value is string | boolean | null => value === null || typeof value !== 'object';

function flatten(column: string, value: unknown, depth: number): Cells {
  if (isScalar(value)) return [[column, String(value ?? '')]];
  if (Array.isArray(value)) return value.every(isScalar) ? [[column, value.join(',')]] : [];
  const members = isRecord(value) && depth < MAX_DEPTH ? Object.entries(value) : [];
  return members.flatMap(([key, member]) => flatten(depth === 0 ? key : `${column}.${key}`, member, depth + 1));
}

/**
 * The items of a JSON list as rows. A nested field is the column `address.city`, and an item that is no object is the
 * column `value`. Nothing of any other reply is repeated: it may come from a service that its reader should not see.
 */
export function rowsOfJson(bytes: Uint8Array, path: Path): Cells[] {
  const items = bytes.reduce((sum, byte) => sum + Number(STARTS_OF_ITEMS.includes(byte)), 0);
  if (items > MAX_ITEMS) throw new TemplateError(path, `the reply has over ${MAX_ITEMS} values. Ask for fewer fields`);
  const list = parse(bytes);
  if (!Array.isArray(list))
    throw new TemplateError(path, 'the reply is not a JSON list, so nothing was changed. Check the URL');
  if (list.length > MAX_ROWS) throw new TemplateError(path, `there are over ${MAX_ROWS} rows. ${SPLIT_SET}`);
  return list.map((item) => flatten('value', item, 0));
}
