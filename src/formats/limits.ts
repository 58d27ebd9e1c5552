import { FormatError, type Location } from './errors.js';

const MiB = 1024 * 1024;

/** What the readers refuse, so that no file can exhaust the time or memory of a shared process. */
export const LIMITS = {
  /** Any one file, as stored. */
  fileBytes: 16 * MiB,
  /** Levels of nesting in YAML, JSON and OCL. */
  depth: 64,
  /** Words and signs in one YAML document. Reading costs some hundred bytes for each. */
  yamlTokens: 2_000_000,
  /** What the aliases of one YAML file may expand to. */
  yamlAliasBytes: 8 * MiB,
  /** The parts of a workbook that are read, once unpacked. */
  workbookBytes: 32 * MiB,
  /** Files inside a workbook. */
  workbookEntries: 10_000,
  workbookSheets: 1_000,
  /** One cell, shared text or tag of a workbook, as XML. A spreadsheet's cell holds at most 32,767 characters. */
  workbookItemBytes: 1 * MiB,
  /** The text of all cells. A workbook stores a text once, however many cells show it. */
  tableTextBytes: 32 * MiB,
  tableRows: 100_000,
  tableCells: 1_000_000,
} as const;

/** The error for an exceeded limit, which names it. `what` is, for instance, "the file's size". */
export function overLimit(location: Location, what: string, limit: keyof typeof LIMITS, fix: string): FormatError {
  const size = limit.endsWith('Bytes') ? `${LIMITS[limit] / MiB} MiB` : LIMITS[limit].toLocaleString('en-US');
  return new FormatError(location, `${what} is over the limit of ${size} (${limit})`, fix);
}

/** Refuses a file over `LIMITS.fileBytes`. The readers call it; call it sooner to avoid loading such a file at all. */
export function checkFileSize(bytes: number, file?: string): void {
  if (bytes > LIMITS.fileBytes)
    throw overLimit({ file }, "the file's size", 'fileBytes', 'Split it into smaller files');
}
