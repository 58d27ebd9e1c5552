import { FormatError } from '../errors.js';
import { columnKey } from './columns.js';
import type { GridRow, TableOptions } from './types.js';

/** How many filled rows are looked at to find the header and the sheet. */
export const SAMPLE_ROWS = 50;

/** How many of the row's cells are names of known columns. */
export function knownCount(row: GridRow, { knownColumns = [] }: TableOptions): number {
  const keys = new Set([...row.cells.values()].map((cell) => columnKey(cell.text)));
  return [...new Set(knownColumns.map(columnKey))].filter((key) => keys.has(key)).length;
}

/** A line such as `# exported on Monday`, or the fence of a table pasted from Markdown. `#{Variable}` and `#N/A` are not comments. */
export function isComment({ cells }: GridRow): boolean {
  return /^(?:#+(?:\s|$)|```\w*$)/.test(cells.get(0)?.text ?? '') && cells.get(0)?.text !== '#';
}

/** The index of the header among the filled rows; -1 if there are none, or `headerRow` is not one of them. */
export function guessHeader(rows: GridRow[], options: TableOptions): number {
  if (options.headerRow !== undefined) return rows.findIndex(({ location }) => location.row === options.headerRow);
  const sample = rows.slice(0, SAMPLE_ROWS);
  const counts = sample.map((row) => knownCount(row, options));
  const best = Math.max(0, ...counts);
  const byShape = sample.length > 0 ? firstAfterTitle(sample) : -1;
  return best === 0 || counts[byShape] === best ? byShape : counts.indexOf(best);
}

/**
 * A title is a comment, a row with one cell above wider rows, or the narrower rows above the first empty row.
 * A header names every column, so it is never narrower than the rows below it.
 */
function firstAfterTitle(rows: GridRow[]): number {
  const first = rows.findIndex((row) => row.cells.size > 1 && !isComment(row));
  if (first < 0)
    return Math.max(
      0,
      rows.findIndex((row) => !isComment(row)),
    );

  const afterGap = rows.findIndex((row, i) => i > first && row.location.row > (rows[i - 1]?.location.row ?? 0) + 1);
  if (afterGap < 0) return first;
  const widest = (some: GridRow[]) => Math.max(...some.map((row) => row.cells.size));
  const width = rows[afterGap]?.cells.size ?? 0;
  const below = rows.slice(afterGap + 1);
  return widest(rows.slice(first, afterGap)) < width && below.length > 0 && widest(below) <= width ? afterGap : first;
}

/** Like `guessHeader`, but refuses to skip a row that could as well be the header: data would be lost with it. */
export function findHeader(rows: GridRow[], options: TableOptions, sheet?: string): [number, GridRow] {
  const index = guessHeader(rows, options);
  const header = rows[index];
  if (!header) {
    const cause = options.headerRow === undefined ? 'the table is empty' : 'the row given as the header is empty';
    const place = { file: options.file, sheet, row: options.headerRow };
    throw new FormatError(place, cause, 'Put the column names in a row, with the values below them');
  }
  const rival = rows.slice(0, index).find((row) => row.cells.size >= Math.max(2, header.cells.size) && !isComment(row));
  if (rival && options.headerRow === undefined && knownCount(header, options) < header.cells.size) {
    const cause = `either this row or row ${header.location.row} could be the header`;
    throw new FormatError(rival.location, cause, 'Remove what is above the header, or give its row as headerRow');
  }
  return [index, header];
}
