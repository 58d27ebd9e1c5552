import { isAscii, isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { excerpt, FormatError, located, type Location } from './errors.js';
import { checkFileSize } from './limits.js';

/** A file's content: its bytes, or text that is already decoded, such as a ConfigMap's `data`. */
export type Source = Uint8Array | string;

export interface DecodeOptions {
  /** The name to give in errors and warnings. */
  file?: string;
  /** For a file with no byte-order mark: a name such as `windows-1250`, `cp1251`, `shift_jis` or `utf-16le`. */
  encoding?: string;
}

/** For an error or a warning about text that holds `LOST`. */
export const LOST_CHARACTER = 'the text holds U+FFFD, the mark of a character lost in an earlier change of encoding';
export const LOST = '\uFFFD';

export interface DecodedText {
  /** Without a byte-order mark. Line endings are as in the file. */
  text: string;
  warnings: string[];
}

const SAVE_AS_UTF8 =
  'Save the file as UTF-8, or name its encoding, such as windows-1252, in the field "encoding" or with --encoding';

// UTF-32LE comes before UTF-16LE, whose mark it begins with.
const BYTE_ORDER_MARKS: [encoding: string, mark: number[]][] = [
  ['utf-8', [0xef, 0xbb, 0xbf]],
  ['utf-32le', [0xff, 0xfe, 0, 0]],
  ['utf-32be', [0, 0, 0xfe, 0xff]],
  ['utf-16le', [0xff, 0xfe]],
  ['utf-16be', [0xfe, 0xff]],
];

const markOf = (bytes: Uint8Array) =>
  BYTE_ORDER_MARKS.find(([, mark]) => mark.every((byte, index) => bytes[index] === byte));

const encodingOf = (bytes: Uint8Array, options: DecodeOptions) => markOf(bytes)?.[0] ?? options.encoding ?? 'utf-8';

/**
 * The one place where bytes become text: by their byte-order mark, else by the `encoding` option, else as UTF-8.
 *
 * @param warnOfLost False for a format that can spell U+FFFD on purpose, and so refuses it elsewhere.
 * @throws FormatError for bytes that are not text in that encoding, and for a file over the size limit.
 */
export function decodeText(source: Source, options: DecodeOptions = {}, { warnOfLost = true } = {}): DecodedText {
  const { file } = options;
  checkFileSize(source.length, file);
  const decoded = typeof source === 'string' ? { text: source, warnings: [] } : decodeBytes(source, options);
  const text = decoded.text.replace(/^\uFEFF+/, '');

  const zero = text.indexOf('\0');
  if (zero >= 0) {
    const cause = 'the file holds a zero byte, so it is not text, or it is UTF-16 without a byte-order mark';
    throw new FormatError(placeOf(text, zero, file), cause, SAVE_AS_UTF8);
  }
  const lost = warnOfLost ? text.indexOf(LOST) : -1;
  if (lost >= 0) decoded.warnings.push(located(placeOf(text, lost, file), `${LOST_CHARACTER}. Check it.`));
  return { ...decoded, text };
}

function decodeBytes(bytes: Uint8Array, options: DecodeOptions): DecodedText {
  const { file } = options;
  const encoding: string = encodingOf(bytes, options);
  if (!iconv.encodingExists(encoding)) {
    const fix = 'Use a name such as utf-8, utf-16le, windows-1252, windows-1251 or shift_jis';
    throw new FormatError({ file }, `the encoding ${excerpt(encoding)} is not known`, fix);
  }
  const looksLikeUtf8 = !/^utf/i.test(encoding) && !isAscii(bytes) && isUtf8(bytes);
  const doubt = `read as ${encoding}, as asked, but the file looks like UTF-8. If it is, remove the encoding.`;
  try {
    const text = iconv.decode(bytes, encoding, { fatal: true });
    return { text, warnings: looksLikeUtf8 ? [located({ file }, doubt)] : [] };
  } catch {
    const lossy = iconv.decode(bytes, encoding);
    const place = placeOf(lossy, Math.max(0, lossy.indexOf(LOST)), file);
    throw new FormatError(place, `the file is not valid ${encoding}`, SAVE_AS_UTF8);
  }
}

/**
 * A new text for a file, in its encoding and with its byte-order mark.
 *
 * @throws FormatError if the encoding lacks one of its characters.
 */
export function encodeLike(original: Uint8Array, text: string, options: DecodeOptions = {}): Buffer {
  const encoding = encodingOf(original, options);
  const invalidCharHandler = (character: string) => {
    throw new FormatError({ file: options.file }, `${encoding} has no ${excerpt(character)}`, 'Save the file as UTF-8');
  };
  return iconv.encode(text, encoding, { addBOM: !!markOf(original), invalidCharHandler })!;
}

function placeOf(text: string, offset: number, file?: string): Location {
  let line = 1;
  let lineStart = 0;
  for (let end = text.indexOf('\n'); end >= 0 && end < offset; end = text.indexOf('\n', end + 1)) {
    line++;
    lineStart = end + 1;
  }
  return { file, line, column: offset - lineStart + 1 };
}
