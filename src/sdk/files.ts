/** A path starts at the working directory. For one beside the program, give `new URL('./x', import.meta.url)`. */
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import type { Variable, VariableTable } from '../api/variable-set.js';
import { FormatError } from '../formats/errors.js';
import { findColumn, readTable } from '../formats/table/index.js';
import { decodeText } from '../formats/text.js';
import { listed } from '../text/words.js';
import { VARIABLE_COLUMNS, variablesFromTable } from '../templates/variable-table.js';

export interface FileOptions {
  /** For a file that is neither UTF-8 nor UTF-16, such as `windows-1250`. */
  encoding?: string;
  /** Told what was guessed or skipped. Default: a process warning. */
  onWarning?: (message: string) => void;
}

export type SpreadsheetOptions = FileOptions & Pick<VariableTable, 'sheet' | 'headerRow' | 'delimiter'>;

const nameOf = (path: string | URL) => (typeof path === 'string' ? path : fileURLToPath(path));

const warner = ({ onWarning }: FileOptions) => onWarning ?? ((message: string) => process.emitWarning(message));

/** The text of a file, such as a script, without its byte-order mark. */
export function fromFile(path: string | URL, options: FileOptions = {}): string {
  const { text, warnings } = decodeText(readFileSync(path), { file: nameOf(path), encoding: options.encoding });
  for (const warning of warnings) warner(options)(warning);
  return text;
}

async function tableAt(path: string | URL, knownColumns: readonly string[] | undefined, options: SpreadsheetOptions) {
  const table = await readTable(readFileSync(path), { ...options, file: nameOf(path), knownColumns });
  for (const warning of table.warnings) warner(options)(warning);
  return table;
}

/**
 * The rows of a CSV or XLSX file, each cell as it is displayed. With `columns`, the rows have those members and no
 * others, whatever the case and spaces of the headers, and a column that is missing is an error.
 */
export async function fromSpreadsheet<const Column extends string = string>(
  path: string | URL,
  options: SpreadsheetOptions & { columns?: readonly Column[] } = {},
): Promise<Record<Column, string>[]> {
  const table = await tableAt(path, options.columns, options);
  const columns = (options.columns ?? table.headers).map((column) => {
    const index = findColumn(table, column);
    if (index >= 0) return [column, index] as const;
    throw new FormatError(
      table.headerLocation,
      `there is no column "${column}" among ${listed(table.headers, 12)}`,
      'Add it, or correct the name',
    );
  });
  return table.rows.map(
    ({ cells }) =>
      Object.fromEntries(columns.map(([column, index]) => [column, cells[index]])) as Record<Column, string>,
  );
}

/** The variables in a CSV or XLSX file, read as `variablesFrom` reads them. */
export async function variablesFromSpreadsheet(
  path: string | URL,
  options: SpreadsheetOptions & Pick<VariableTable, 'layout' | 'ignoreColumns'> = {},
): Promise<Variable[]> {
  return variablesFromTable(await tableAt(path, VARIABLE_COLUMNS, options), { ...options, warn: warner(options) });
}
