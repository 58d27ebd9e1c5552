import type { Location } from '../errors.js';
import type { DecodeOptions } from '../text.js';

export interface TableOptions extends DecodeOptions {
  /**
   * Column names that the caller knows, compared by `columnKey`. They need not all be there: they only tell the header
   * from a title above it, and the table's sheet from the others.
   */
  knownColumns?: readonly string[];
  /** The header's row, when it cannot be told. */
  headerRow?: number;
  /** The sheet of a workbook, when several hold a table. */
  sheet?: string;
  /** The separator of a CSV file, when it cannot be told. */
  delimiter?: string;
}

export interface TableRow {
  /** The row's number in the source, as a spreadsheet shows it. */
  row: number;
  /** For errors about this row: `new FormatError(row.location, cause, fix)`. */
  location: Location;
  /** One for each header, as displayed; '' when empty. Line breaks are LF. */
  cells: string[];
}

export interface Table {
  /** As written, but trimmed. None is empty, and no two have the same `columnKey`. */
  headers: string[];
  headerLocation: Location;
  /** Without empty rows. A table may have none. */
  rows: TableRow[];
  warnings: string[];
}

/** A cell before the header is known. Its notes count only if it turns out to be in the table. */
export interface GridCell {
  text: string;
  /** The spaces around it were put there on purpose. */
  exact?: boolean;
  /** Why the cell cannot be read. */
  error?: { cause: string; fix: string };
  /** A doubt about it. Cells with the same one share a warning. */
  warning?: string;
}

/** A row with at least one filled cell. */
export interface GridRow {
  location: Location & { row: number };
  /** By column, from 0. */
  cells: Map<number, GridCell>;
}
