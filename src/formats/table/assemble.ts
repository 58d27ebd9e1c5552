import { columnLetters, excerpt, FormatError, located, type Location } from '../errors.js';
import { LIMITS, overLimit } from '../limits.js';
import { columnKey } from './columns.js';
import { isComment } from './header.js';
import type { GridCell, GridRow, Table, TableOptions, TableRow } from './types.js';

/** Gathers warnings so that one that holds for a thousand cells is said once. */
class Notes {
  readonly #byMessage = new Map<string, { first: Location; count: number }>();

  add(location: Location, message: string): void {
    const note = this.#byMessage.get(message) ?? { first: location, count: 0 };
    note.count++;
    this.#byMessage.set(message, note);
  }

  list(): string[] {
    return [...this.#byMessage].map(([message, { first, count }]) =>
      located(first, count > 1 ? `${message} The same goes for ${count - 1} more.` : message),
    );
  }
}

/** Makes the table from the filled rows of a file or sheet, given which of them is the header. */
export function assembleTable(grid: GridRow[], [index, header]: [number, GridRow], options: TableOptions): Table {
  const notes = new Notes();
  const columns = readHeader(header);
  const body = grid.slice(index + 1);
  checkTableSize(header.location, body.length, body.length * columns.size);
  if (options.headerRow === undefined) {
    for (const title of grid.slice(0, index)) {
      notes.add(title.location, `skipped as a title: the header is row ${header.location.row}.`);
    }
  }

  const rows: TableRow[] = [];
  for (const row of body) {
    if (columns.size > 1 && row.cells.size === 1 && isComment(row)) notes.add(row.location, 'skipped as a comment.');
    else if (repeatsHeader(row, columns)) notes.add(row.location, 'skipped, because it repeats the header.');
    else rows.push(readRow(row, columns, notes));
  }
  return { headers: [...columns.values()], headerLocation: header.location, rows, warnings: notes.list() };
}

/** Refuses a table over the limits. The readers call it as they go. */
export function checkTableSize(location: Location, rows: number, cells: number): void {
  if (rows > LIMITS.tableRows) throw overLimit(location, 'the number of rows', 'tableRows', 'Split the table');
  if (cells > LIMITS.tableCells) throw overLimit(location, 'the number of cells', 'tableCells', 'Split the table');
}

function readHeader({ cells, location }: GridRow): Map<number, string> {
  const columns = new Map<number, string>();
  const seen = new Map<string, number>();
  for (const [column, cell] of [...cells].sort(([a], [b]) => a - b)) {
    const place = { ...location, column: column + 1 };
    if (cell.error) throw new FormatError(place, cell.error.cause, cell.error.fix);
    const name = cell.text.trim().replace(/\s+/g, ' ');
    if (name === '') continue;
    const twin = seen.get(columnKey(name));
    if (twin !== undefined) {
      const cause = `the header ${excerpt(name)} is also the name of column ${columnLetters(twin + 1)}`;
      throw new FormatError(place, cause, 'Rename or remove one of them');
    }
    seen.set(columnKey(name), column);
    columns.set(column, name);
  }
  return columns;
}

function repeatsHeader({ cells }: GridRow, columns: Map<number, string>): boolean {
  const whole = columns.size > 1 && cells.size === columns.size;
  return whole && [...cells].every(([column, cell]) => cell.text.trim() === columns.get(column));
}

function readRow(row: GridRow, columns: Map<number, string>, notes: Notes): TableRow {
  const { location } = row;
  for (const [column, cell] of row.cells) {
    if (columns.has(column) || cell.text.trim() === '') continue;
    const fix =
      location.sheet === undefined
        ? 'Name the column, or put quotes around a value that holds the separator'
        : 'Name the column, or clear the cell';
    throw new FormatError({ ...location, column: column + 1 }, 'this value is in a column that has no header', fix);
  }
  const cells = [...columns.keys()].map((column) => {
    const cell = row.cells.get(column);
    return cell ? readCell(cell, { ...location, column: column + 1 }, notes) : '';
  });
  return { row: location.row, location, cells };
}

function readCell(cell: GridCell, place: Location, notes: Notes): string {
  if (cell.error) throw new FormatError(place, cell.error.cause, cell.error.fix);
  if (cell.warning) notes.add(place, cell.warning);
  // In text of several lines, such as a script, indentation and the last line break have meaning.
  const text = cell.exact || cell.text.includes('\n') ? cell.text : cell.text.trim();
  if (text !== cell.text) notes.add(place, 'the spaces around the value were removed.');
  return text;
}
