import { Parser, type ScoringFunctionInfo } from 'csv-parse';
import { CsvError, parse, type Options } from 'csv-parse/sync';
import { excerpt, FormatError } from '../errors.js';
import { decodeText, LOST, LOST_CHARACTER, type Source } from '../text.js';
import { assembleTable, checkTableSize } from './assemble.js';
import { columnKey } from './columns.js';
import { findHeader, isComment } from './header.js';
import type { GridCell, GridRow, Table, TableOptions } from './types.js';

const SAMPLE_CHARACTERS = 64 * 1024;
const SEP_LINE = /^"?sep=(.)"?[,;\t ]*\n/i;
const SPREADSHEET_ERROR = /^#(?:N\/A|(?:REF|VALUE|DIV\/0|NUM|NULL|SPILL|CALC)!|NAME\?)$/;
const SHORTENED_NUMBER = /^-?\d(?:[.,]\d+)?E\+\d\d$/;

/** Text to split, with the lines before it that are not rows. */
interface Csv {
  text: string;
  file?: string;
  skippedLines: number;
}

interface CsvRow extends GridRow {
  /** Its cells, with the empty ones. */
  width: number;
  isEnded: boolean;
}

/** Reads delimited text: `readTable` for callers that cannot wait for a promise. */
export function readCsv(source: Source, options: TableOptions = {}): Table {
  const decoded = decodeText(source, options, { warnOfLost: false });
  const text = decoded.text.replace(/\r\r?\n|\r/g, '\n');
  const declared = SEP_LINE.exec(text);
  const csv = { text: text.slice(declared?.[0].length), file: options.file, skippedLines: declared ? 1 : 0 };
  if (options.delimiter !== undefined && !/^[^"\r\n]$/.test(options.delimiter)) {
    const cause = `${excerpt(options.delimiter)} cannot be a separator`;
    throw new FormatError({ file: options.file }, cause, 'Give one character, such as ; or a tab');
  }
  const delimiter = options.delimiter ?? declared?.[1] ?? detectDelimiter(csv.text, options);
  checkTableSize({ file: options.file }, 0, count(csv.text, delimiter));
  const rows = split(csv, delimiter);
  const header = findHeader(rows, options);
  checkNotCut(rows.slice(header[0]));
  const table = assembleTable(rows, header, options);
  return { ...table, warnings: [...decoded.warnings, ...table.warnings] };
}

/** Some programs drop empty cells at the end of a row. A file in which only an unended last row lacks some may be cut. */
function checkNotCut([header, ...body]: CsvRow[]): void {
  const last = body.at(-1);
  if (!header || !last || last.isEnded) return;
  const width = ([...header.cells.keys()].at(-1) ?? 0) + 1;
  if (body.find((row) => row.width < width && !isComment(row)) !== last) return;
  const cause = `the last row has ${last.width} of ${width} cells and no line end, so the file may have been cut short`;
  throw new FormatError(last.location, cause, 'If the row is whole, add its missing separators or a line end');
}

/** The library's choice, asked for the separator that most lines have outside quotes. */
function detectDelimiter(text: string, { knownColumns = [] }: TableOptions): string {
  const lines = text.slice(0, SAMPLE_CHARACTERS).split('\n');
  const known = new Set(knownColumns.map(columnKey));
  // A title above the header has no say, and a header of one column has no separator, whatever its values hold.
  const header = lines.findIndex((line) =>
    line.split(/[,;\t|]/).some((cell) => known.has(columnKey(cell.replaceAll('"', '')))),
  );
  // The detection fails on quotes and on characters beyond ASCII, so it gets only the signs that matter.
  const signs = lines
    .slice(Math.max(header, 0))
    .join('\n')
    .replace(/"[^"]*"|[^,;\t|\n]/g, '');
  if (header < 0 ? !/[^\n]/.test(signs) : !/^[^\n]/.test(signs)) return ',';
  // Of two that as many lines have, the one with the same count in each wins.
  const score = ({ lines: counts }: ScoringFunctionInfo) =>
    header >= 0 && !counts[0] ? 0 : Object.keys(counts).length + 1 / (1 + new Set(counts).size);
  const parser = new Parser({ delimiter_auto: { size: 0, score }, relax_column_count: true });
  parser.write(`${signs}\n`);
  return String(parser.options.delimiter);
}

/** Strict first, then allowing for `a, "b"`, then for quotes inside a bare value, as in `5" disk` or JSON. */
const LENIENCIES: Options[] = [{}, { trim: true }, { relax_quotes: true }];

/** The filled rows. If no leniency serves, the error is that of the one which read furthest. */
function split(csv: Csv, delimiter: string): CsvRow[] {
  const errors: FormatError[] = [];
  for (const leniency of LENIENCIES) {
    const result = splitWith(csv, { ...leniency, delimiter });
    if (Array.isArray(result)) return result;
    errors.push(result);
  }
  throw errors.reduce((furthest, error) => (error.location.row! > furthest.location.row! ? error : furthest));
}

function splitWith({ text, file, skippedLines }: Csv, dialect: Options): CsvRow[] | FormatError {
  const rows: CsvRow[] = [];
  let location = { file, row: 1, line: 1 + skippedLines };
  const onRecord = ({ record, raw }: { record: string[]; raw: string }) => {
    checkTableSize(location, location.row - 1, 0);
    const cells = new Map<number, GridCell>();
    record.forEach((value, column) => {
      // Quotes matter only to a value with a space or a quote at its edge.
      const quoted = /^[\s"]|\s$/.test(value) && raw.includes(`"${value.replaceAll('"', '""')}"`);
      // Relaxed parsing hands back the opening quote of a value that did not close properly.
      if (dialect.relax_quotes && !quoted && value.startsWith('"')) throw new UnclosedQuote();
      if (value.trim() !== '' || (quoted && value !== '')) cells.set(column, readCell(value, quoted));
    });
    if (record.some((value) => value.trim() !== ''))
      rows.push({ location, cells, width: record.length, isEnded: raw.endsWith('\n') });
    location = { file, row: location.row + 1, line: location.line + count(raw, '\n') };
    return null;
  };
  try {
    // The library's types do not follow `raw`, which changes what a record is.
    parse(text, {
      ...dialect,
      record_delimiter: '\n',
      relax_column_count: true,
      raw: true,
      on_record: onRecord as never,
    });
  } catch (error) {
    if (!(error instanceof CsvError || error instanceof UnclosedQuote)) throw error;
    const fix = 'Put quotes around the whole value, and write each quote inside it twice';
    return new FormatError(location, 'a quoted value is not closed properly', fix);
  }
  return rows;
}

class UnclosedQuote extends Error {}

function count(text: string, character: string): number {
  let found = 0;
  for (let at = text.indexOf(character); at >= 0; at = text.indexOf(character, at + 1)) found++;
  return found;
}

function readCell(text: string, quoted: boolean): GridCell {
  // ="007" is how exports stop Excel from taking text for a number.
  const guarded = /^="([^"]*)"$/.exec(text)?.[1];
  if (guarded !== undefined) return { text: guarded, exact: true };
  return { text, exact: quoted, error: damageIn(text.trim()) };
}

function damageIn(text: string): GridCell['error'] {
  const or = `or write ="${text}" to mean this text`;
  if (SPREADSHEET_ERROR.test(text))
    return { cause: `the cell holds the spreadsheet error ${text}`, fix: `Correct the formula and save again, ${or}` };
  if (SHORTENED_NUMBER.test(text)) {
    const cause = `${text} is a long number that a spreadsheet shortened`;
    return { cause, fix: `Format the cell as text and enter all its digits, ${or}` };
  }
  if (!text.includes(LOST)) return undefined;
  return { cause: LOST_CHARACTER, fix: 'Put the character back, or write the cell as ="..." to mean this text' };
}
