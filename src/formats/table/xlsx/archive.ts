import { TextDecoder } from 'node:util';
import { crc32 } from 'node:zlib';
import { SaxesParser } from 'saxes';
import yauzl, { type Entry, type ZipFile } from 'yauzl';
import { FormatError } from '../../errors.js';
import { LIMITS, overLimit } from '../../limits.js';

/** Receives an XML part as it is read. Names come without their namespace prefix, which writers choose freely. */
export interface XmlHandler {
  open?(name: string, attributes: Record<string, string | undefined>): void;
  text?(text: string): void;
  close?(name: string): void;
}

/** A cell, and a text that cells share. */
const ITEMS = ['c', 'si'];

const localName = (name: string) => name.slice(name.indexOf(':') + 1);

/** The zip file of a workbook. Parts are streamed, and count against one limit on unpacked size. */
export class Archive {
  #unpacked = 0;

  private constructor(
    private readonly zip: ZipFile,
    private readonly entries: Map<string, Entry>,
    private readonly file?: string,
  ) {}

  static async open(bytes: Uint8Array, file?: string): Promise<Archive> {
    return asFormatError(file, async () => {
      const zip = await yauzl.fromBufferPromise(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length));
      if (zip.entryCount > LIMITS.workbookEntries) {
        throw overLimit({ file }, 'the number of parts', 'workbookEntries', 'Copy the table to a new workbook');
      }
      const entries = new Map<string, Entry>();
      for await (const entry of zip.eachEntry()) entries.set(entry.fileName.toLowerCase(), entry);
      return new Archive(zip, entries, file);
    });
  }

  has(path: string): boolean {
    return this.entries.has(path.toLowerCase());
  }

  async readXml(path: string, handler: XmlHandler): Promise<void> {
    const entry = this.entries.get(path.toLowerCase());
    if (!entry) throw damaged(this.file, `${path} is missing`);
    // The zip reader stops a part that grows beyond its declared size, so the declaration can be trusted.
    this.#unpacked += entry.uncompressedSize;
    if (this.#unpacked > LIMITS.workbookBytes) {
      const fix = 'Copy the table to a new workbook, or save it as CSV';
      throw overLimit({ file: this.file }, "the workbook's unpacked size", 'workbookBytes', fix);
    }
    await asFormatError(this.file, async () => {
      const write = xmlWriter(handler, this.file);
      const decoder = new TextDecoder('utf-8', { fatal: true });
      let checksum = 0;
      for await (const chunk of await this.zip.openReadStreamPromise(entry)) {
        checksum = crc32(chunk as Buffer, checksum);
        write(decoder.decode(chunk as Buffer, { stream: true }));
      }
      if (checksum !== entry.crc32) throw damaged(this.file, `the checksum of ${path} is wrong`);
      write(null);
    });
  }
}

/** Takes the text of a part piece by piece, and then null. */
function xmlWriter(handler: XmlHandler, file?: string): (text: string | null) => void {
  const parser = new SaxesParser();
  let depth = 0;
  // The parser builds a tag or a text in small pieces, at some thirty times its size, before it hands it over.
  let itemStart = 0;
  let openItems = 0;
  parser.on('opentag', ({ name, attributes }) => {
    if (++depth > LIMITS.depth) throw overLimit({ file }, 'the nesting', 'depth', 'Save the workbook again');
    if (openItems === 0) itemStart = parser.position;
    if (ITEMS.includes(localName(name))) openItems++;
    handler.open?.(localName(name), attributes);
  });
  parser.on('closetag', ({ name }) => {
    depth--;
    if (ITEMS.includes(localName(name))) openItems--;
    handler.close?.(localName(name));
  });
  parser.on('text', (text) => handler.text?.(text));
  parser.on('cdata', (text) => handler.text?.(text));
  let written = 0;
  return (text) => {
    parser.write(text);
    if ((written += text?.length ?? 0) - itemStart > LIMITS.workbookItemBytes)
      throw overLimit(
        { file },
        'the size of one cell or tag',
        'workbookItemBytes',
        'Shorten it, or save the table as CSV',
      );
  };
}

export function damaged(file: string | undefined, detail: string): FormatError {
  const fix = 'Save it again as .xlsx, and check that it is stored as binary in Git and in a ConfigMap';
  return new FormatError({ file }, `the workbook is damaged (${detail})`, fix);
}

async function asFormatError<T>(file: string | undefined, read: () => Promise<T>): Promise<T> {
  try {
    return await read();
  } catch (error) {
    if (error instanceof FormatError) throw error;
    throw damaged(file, error instanceof Error ? error.message.slice(0, 120) : String(error));
  }
}
