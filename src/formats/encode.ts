/** The reverse of `decodeText`, for writing a file back as it was saved. */
import { TextDecoder } from 'node:util';
import { excerpt, FormatError } from './errors.js';
import { decodeText, type DecodeOptions } from './text.js';

const tables = new Map<string, Map<string, number[]>>();

/** Node only decodes the code pages, so their tables are found by decoding each code of one or two bytes. */
function tableOf(encoding: string): Map<string, number[]> {
  const known = tables.get(encoding);
  if (known) return known;
  const table = new Map<string, number[]>();
  const decoder = new TextDecoder(encoding);
  const learn = (...code: number[]) => {
    const character = decoder.decode(Uint8Array.from(code), { stream: true }) + decoder.decode();
    const isValid = character.length === 1 && character !== '\uFFFD';
    if (isValid && !table.has(character)) table.set(character, code);
    return isValid;
  };
  const bytes = [...Array(256).keys()];
  for (const lead of bytes.filter((byte) => !learn(byte))) for (const trail of bytes) learn(lead, trail);
  tables.set(encoding, table);
  return table;
}

function encode(text: string, encoding: string, file: string | undefined): Buffer {
  if (encoding === 'utf-8') return Buffer.from(text);
  if (encoding === 'utf-16le') return Buffer.from(text, 'utf16le');
  if (encoding === 'utf-16be') return Buffer.from(text, 'utf16le').swap16();
  if (encoding.startsWith('utf-32')) {
    const bytes = Buffer.alloc([...text].length * 4);
    [...text].forEach((character, index) => bytes.writeUInt32LE(character.codePointAt(0)!, index * 4));
    return encoding === 'utf-32le' ? bytes : bytes.swap32();
  }
  const table = tableOf(encoding);
  const lacking = [...text].find((character) => !table.has(character));
  if (lacking) throw new FormatError({ file }, `${encoding} has no ${excerpt(lacking)}`, 'Save the file as UTF-8');
  return Buffer.from([...text].flatMap((character) => table.get(character)!));
}

/**
 * A new text for a file, in its encoding and with its byte-order mark.
 *
 * @throws FormatError unless the old text gives the old bytes, and the new bytes the new text.
 */
export function encodeLike(original: Buffer, text: string, options: DecodeOptions = {}): Buffer {
  const { file } = options;
  const { text: before, encoding } = decodeText(original, options);
  const body = encode(before, encoding, file);
  const mark = original.subarray(0, Math.max(0, original.length - body.length));
  const bytes = Buffer.concat([mark, encode(text, encoding, file)]);
  if (body.equals(original.subarray(mark.length)) && decodeText(bytes, options).text === text) return bytes;
  throw new FormatError({ file }, `it cannot be written back exactly as ${encoding}`, 'Save the file as UTF-8');
}
