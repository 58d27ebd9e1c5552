import { posix } from 'node:path';
import { FormatError } from '../../errors.js';
import { LIMITS, overLimit } from '../../limits.js';
import { checkTableSize } from '../assemble.js';
import { damaged, type Archive } from './archive.js';

export interface Sheet {
  name: string;
  path: string;
  hidden: boolean;
}

/** What the sheets of a workbook share. */
export interface Workbook {
  sheets: Sheet[];
  strings: string[];
  /** By style: a format code, or the number of a built-in format. */
  formats: (string | number)[];
  /** Dates count from 1904, as in workbooks from old Macs. */
  date1904: boolean;
  /** What has been read so far. All sheets are held until one is chosen, so they share the limits of one table. */
  read: { rows: number; cells: number; characters: number };
}

/** Far above what a spreadsheet allows for the name of a sheet or a part, or for a number format. */
const LONGEST_NAME = 1_024;

/** Names are repeated in the place of each row, and in the path of each part. */
function short<Name extends string | undefined>(name: Name, file?: string): Name {
  if (name && name.trim().length > LONGEST_NAME) throw damaged(file, `a name has over ${LONGEST_NAME} characters`);
  return name;
}

export const isTrue = (flag: string | undefined) => flag === '1' || flag === 'true';

export async function readWorkbook(archive: Archive, file?: string): Promise<Workbook> {
  const path = (await readRelations(archive, '', file)).find(({ type }) => type === 'officeDocument')?.path;
  const workbookPath = path ?? 'xl/workbook.xml';
  if (!archive.has(workbookPath) || !/workbook[^/]*\.xml$/i.test(workbookPath)) {
    throw new FormatError({ file }, 'this zip file is not an .xlsx workbook', 'Save the table as .xlsx or CSV');
  }
  const relations = await readRelations(archive, workbookPath, file);
  const pathOf = (wanted: string) => relations.find(({ type }) => type === wanted)?.path;
  const sheetPaths = new Map(relations.filter(({ type }) => type === 'worksheet').map(({ id, path }) => [id, path]));

  const sheets: Sheet[] = [];
  let date1904 = false;
  await archive.readXml(workbookPath, {
    open(name, attributes) {
      if (name === 'workbookPr') date1904 ||= isTrue(attributes.date1904);
      if (name !== 'sheet') return;
      const path = sheetPaths.get(Object.entries(attributes).find(([key]) => key.endsWith(':id'))?.[1]);
      const hidden = (attributes.state ?? 'visible') !== 'visible';
      if (path !== undefined) sheets.push({ name: short(attributes.name ?? '', file), path, hidden });
      if (sheets.length > LIMITS.workbookSheets)
        throw overLimit({ file }, 'the number of sheets', 'workbookSheets', 'Copy the table to a new workbook');
    },
  });
  const strings = await readStrings(archive, pathOf('sharedStrings'), file);
  return {
    sheets,
    strings,
    formats: await readFormats(archive, pathOf('styles')),
    date1904,
    read: { rows: 0, cells: 0, characters: 0 },
  };
}

async function readRelations(archive: Archive, part: string, file?: string) {
  const folder = posix.dirname(part);
  const path = posix.join(folder, '_rels', `${posix.basename(part)}.rels`);
  const relations: { id?: string; type: string; path: string }[] = [];
  if (!archive.has(path)) return relations;
  await archive.readXml(path, {
    open(name, { Id: id, Type: type = '', Target: target = '' }) {
      if (name !== 'Relationship') return;
      const path = short(posix.resolve('/', folder, target).slice(1), file);
      if (
        relations.push({ id: short(id, file), type: short(posix.basename(type), file), path }) > LIMITS.workbookEntries
      )
        throw overLimit({ file }, 'the number of parts', 'workbookEntries', 'Copy the table to a new workbook');
    },
  });
  return relations;
}

/** Collects the text of a string item: its runs, without the phonetic guides of Japanese text. */
export class RichText {
  #text = '';
  #inText = false;
  #inGuide = false;

  toggle(name: string, inside: boolean): void {
    if (name === 't') this.#inText = inside;
    else if (name === 'rPh') this.#inGuide = inside;
  }

  add(text: string): void {
    if (this.#inText && !this.#inGuide) this.#text += text;
  }

  take(): string {
    const text = unescapeText(this.#text);
    this.#text = '';
    return text;
  }
}

/** Characters that XML cannot hold are stored as `_x000D_`. */
export function unescapeText(text: string): string {
  return text
    .replace(/_x([\da-fA-F]{4})_/g, (_, code: string) => String.fromCharCode(parseInt(code, 16)))
    .replace(/\r\n?/g, '\n');
}

async function readStrings(archive: Archive, path?: string, file?: string): Promise<string[]> {
  const strings: string[] = [];
  if (path === undefined || !archive.has(path)) return strings;
  const item = new RichText();
  let inItem = false;
  await archive.readXml(path, {
    open(name) {
      inItem ||= name === 'si';
      item.toggle(name, true);
    },
    text: (text) => inItem && item.add(text),
    close(name) {
      item.toggle(name, false);
      if (name !== 'si') return;
      inItem = false;
      checkTableSize({ file }, 0, strings.push(item.take()));
    },
  });
  return strings;
}

async function readFormats(archive: Archive, path?: string): Promise<(string | number)[]> {
  if (path === undefined) return [];
  const codes = new Map<number, string | undefined>();
  const ids: number[] = [];
  let section = '';
  await archive.readXml(path, {
    open(name, { numFmtId = '0', formatCode }) {
      if (name === 'numFmts' || name === 'cellXfs') section = name;
      else if (name === 'numFmt' && section === 'numFmts')
        codes.set(Number(numFmtId), formatCode?.slice(0, LONGEST_NAME));
      else if (name === 'xf' && section === 'cellXfs') ids.push(Number(numFmtId));
    },
    close(name) {
      if (name === section) section = '';
    },
  });
  return ids.map((id) => codes.get(id) ?? id);
}
