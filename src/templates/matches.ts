/** Which rows an override is for. One that is for none has either lost its row, which is ordinary, or is misspelt. */
import { LRUCache } from 'lru-cache';
import { MAX_ROWS, type Generator, type Override, type ProjectSetSpec } from '../api/project-set.js';
import { excerpt } from '../formats/errors.js';
import { columnKey } from '../formats/table/columns.js';
import { nearest, suggest } from '../text/words.js';
import { TemplateError, type Path } from './errors.js';
import type { Inputs } from './inputs.js';
import { cellOf, type Row } from './rows.js';

const holds = (row: Row, column: string, value: string) => cellOf(row, column)?.normalize() === value.normalize();

export const matches = (row: Row, { match }: Override) =>
  Object.entries(match).every(([column, value]) => holds(row, column, value));

const LONGEST_NAME = 200;

/** Without case, accents and separators, which do not tell one name from another. */
function spell(text: string) {
  const plain = text.normalize('NFD').replace(/[\u0300-\u036f]/g, '');
  const words: string[] = plain.toLowerCase().match(/\d+|[^\d\s._-]+/g) ?? [];
  return { words, joined: words.join(' ').replace(/(?<=\D) | (?=\D)/g, '') };
}

/** Each override that has no row is compared with all of them. */
const spellings = new LRUCache<string, ReturnType<typeof spell>>({ max: 2 * MAX_ROWS, memoMethod: spell });

/** One letter added, dropped, changed or swapped. Numbers, short words and a last letter make series, as in `tenantA`. */
function isOneLetterOff(one: string, other: string): boolean {
  const [short, long] = one.length > other.length ? [other, one] : [one, other];
  if (long.length < 4 || /\d/.test(short + long)) return false;
  let at = 0;
  while (at < short.length && short[at] === long[at]) at++;
  if (short.length < long.length) return short.slice(at) === long.slice(at + 1);
  const isSwap = short[at] === long[at + 1] && short[at + 1] === long[at];
  const end = at + (isSwap ? 2 : 1);
  return at < long.length - 1 && short.slice(end) === long.slice(end);
}

function isSlip(typed: string, held: string): boolean {
  if (typed.length > LONGEST_NAME || held.length > LONGEST_NAME) return false;
  const [ours, theirs] = [spellings.memo(typed), spellings.memo(held)];
  if (ours.joined === theirs.joined) return true;
  if (ours.words.length !== theirs.words.length) return false;
  const differs = (word: string, index: number) => word !== theirs.words[index];
  const at = ours.words.findIndex(differs);
  return at === ours.words.findLastIndex(differs) && isOneLetterOff(ours.words[at]!, theirs.words[at]!);
}

/** Each of its rows brings its own columns, so a column can leave with a row. */
const isRagged = ({ http, configMaps, secrets, matrix = [] }: Generator): boolean =>
  !!(http ?? configMaps ?? secrets) || matrix.some(isRagged);

function checkColumn(column: string, rows: Row[], spec: ProjectSetSpec, path: Path): void {
  if (rows.some((row) => cellOf(row, column) !== undefined)) return;
  const columns = [...new Set(rows.flatMap(({ cells }) => [...cells.values()].map((cell) => cell.column)))];
  const near = nearest(column, columns);
  if (spec.generators.some(isRagged) && !(near && isSlip(column, near))) return;
  const advice = `${suggest(column, columns, 'The columns are')} If rows may lack it, give it a value in defaults`;
  throw new TemplateError([...path, column], `no row has this column. ${advice}`);
}

function checkValue(column: string, { match }: Override, rows: Row[], spec: ProjectSetSpec, path: Path): void {
  const value = match[column]!;
  if (rows.some((row) => holds(row, column, value))) return;
  const fits = (row: Row) =>
    Object.entries(match).every(([name, typed]) => isSlip(typed, cellOf(row, name) ?? '') || holds(row, name, typed));
  // Near to several, it is more likely one of their series.
  const [meant, ...others] = new Set(rows.filter(fits).map((row) => cellOf(row, column)));
  if (!meant || others.length > 0) return;
  const takes = (other: Override) =>
    Object.entries(other.match).some(([name, text]) => columnKey(name) === columnKey(column) && text === meant);
  if (spec.overrides?.some(takes)) return;
  const otherwise = `If not, remove this override, or add one that matches ${excerpt(meant)} and changes nothing`;
  throw new TemplateError(
    [...path, column],
    `no row has ${excerpt(value)}. Did you mean ${excerpt(meant)}? ${otherwise}`,
  );
}

/** @throws TemplateError for a misspelt match, which would let its row be made without the override. */
export function checkMatches(spec: ProjectSetSpec, rows: Row[], inputs: Pick<Inputs, 'warn'>): void {
  spec.overrides?.forEach((override, index) => {
    if (rows.some((row) => matches(row, override))) return;
    const path = ['overrides', index, 'match'];
    for (const column of rows.length > 0 ? Object.keys(override.match) : []) {
      checkColumn(column, rows, spec, path);
      checkValue(column, override, rows, spec, path);
    }
    inputs.warn(`spec.overrides[${index}] matches no row`);
  });
}
