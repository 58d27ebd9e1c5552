import { isAscii, isUtf8 } from 'node:buffer';
import { TextDecoder } from 'node:util';
import { excerpt, FormatError, located, type Location } from './errors.js';
import { checkFileSize } from './limits.js';

/** A file's content: its bytes, or text that is already decoded, such as a ConfigMap's `data`. */
export type Source = Uint8Array | string;

export interface DecodeOptions {
  /** The name to give in errors and warnings. */
  file?: string;
  /** For a file with no byte-order mark: a WHATWG label such as `windows-1250`, `cp1251`, `shift_jis` or `utf-16le`. */
  encoding?: string;
}

export interface DecodedText {
  /** Without a byte-order mark. Line endings are as in the file. */
  text: string;
  encoding: string;
  warnings: string[];
}

const SAVE_AS_UTF8 = 'Save the file as UTF-8, or name its encoding (such as windows-1250 or shift_jis)';

// UTF-32LE comes before UTF-16LE, whose mark it begins with.
const BYTE_ORDER_MARKS: [encoding: string, mark: number[]][] = [
  ['utf-8', [0xef, 0xbb, 0xbf]],
  ['utf-32le', [0xff, 0xfe, 0, 0]],
  ['utf-32be', [0, 0, 0xfe, 0xff]],
  ['utf-16le', [0xff, 0xfe]],
  ['utf-16be', [0xfe, 0xff]],
];

/**
 * The one place where bytes become text. In order: a byte-order mark, the `encoding` option, UTF-16 told by its zero
 * bytes, UTF-8, and last Windows-1252 with a warning, if the result reads as Western European text.
 *
 * @throws FormatError for anything else, and for a file over the size limit.
 */
export function decodeText(source: Source, options: DecodeOptions = {}): DecodedText {
  const { file } = options;
  checkFileSize(source.length, file);
  const decoded =
    typeof source === 'string' ? { text: source, encoding: 'utf-8', warnings: [] } : decodeBytes(source, options);
  const text = decoded.text.replace(/^\uFEFF+/, '');

  const zero = text.indexOf('\0');
  if (zero >= 0) {
    const cause = 'the file holds a zero byte, so it is not text or it mixes UTF-16 with another encoding';
    throw new FormatError(placeOf(text, zero, file), cause, 'Save it as UTF-8 text');
  }
  const damaged = text.indexOf('\uFFFD');
  if (damaged >= 0) {
    const message = 'the text holds U+FFFD, the mark of a character lost in an earlier change of encoding. Check it.';
    decoded.warnings.push(located(placeOf(text, damaged, file), message));
  }
  return { ...decoded, text };
}

function decodeBytes(bytes: Uint8Array, { file, encoding: label }: DecodeOptions): DecodedText {
  const named = label === undefined ? undefined : encodingNamed(label, file);
  const marked = BYTE_ORDER_MARKS.find(([, mark]) => mark.every((byte, index) => bytes[index] === byte))?.[0];
  const encoding = marked ?? named ?? unmarkedUtf16(bytes) ?? (isUtf8(bytes) ? 'utf-8' : undefined);
  if (encoding === undefined) return decodeWestern(bytes, file);

  const text = decodeStrictly(bytes, encoding, file);
  const looksLikeUtf8 = !encoding.startsWith('utf-') && !isAscii(bytes) && isUtf8(bytes);
  const doubt = `read as ${encoding}, as asked, but the file looks like UTF-8. If it is, remove the encoding.`;
  return { text, encoding, warnings: looksLikeUtf8 ? [located({ file }, doubt)] : [] };
}

function encodingNamed(label: string, file?: string): string {
  const windowsNames = new Map([
    ['cp932', 'shift_jis'],
    ['cp936', 'gbk'],
    ['cp949', 'euc-kr'],
    ['cp950', 'big5'],
  ]);
  try {
    return new TextDecoder(windowsNames.get(label.toLowerCase()) ?? label).encoding;
  } catch {
    const fix = 'Use a name such as utf-8, utf-16le, windows-1252, windows-1251 or shift_jis';
    throw new FormatError({ file }, `the encoding ${excerpt(label)} is not known`, fix);
  }
}

/** Our formats are punctuated in ASCII, which UTF-16 pads with a zero byte, always on the same side. */
function unmarkedUtf16(bytes: Uint8Array): string | undefined {
  const sample = bytes.subarray(0, 4096);
  if (!sample.includes(0)) return undefined;
  let even = 0;
  let odd = 0;
  sample.forEach((byte, index) => {
    if (byte === 0 && index % 2 === 0) even++;
    else if (byte === 0) odd++;
  });
  if (Math.max(even, odd) < sample.length / 20) return undefined;
  if (odd > 2 * even) return 'utf-16le';
  return even > 2 * odd ? 'utf-16be' : undefined;
}

function decodeStrictly(bytes: Uint8Array, encoding: string, file?: string): string {
  try {
    return encoding.startsWith('utf-32') ? decodeUtf32(bytes, encoding) : decodeWith(bytes, encoding, true);
  } catch {
    const lossy = encoding.startsWith('utf-32') ? '' : decodeWith(bytes, encoding, false);
    const place = placeOf(lossy, Math.max(0, lossy.indexOf('\uFFFD')), file);
    throw new FormatError(place, `the file is not valid ${encoding}`, SAVE_AS_UTF8);
  }
}

function decodeWith(bytes: Uint8Array, encoding: string, fatal: boolean): string {
  const decoder = new TextDecoder(encoding, { fatal });
  // Unless streaming, some versions of Node read Windows-1252 as Latin-1, and lose the euro sign and curly quotes.
  return decoder.decode(bytes, { stream: true }) + decoder.decode();
}

function decodeUtf32(bytes: Uint8Array, encoding: string): string {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let text = '';
  for (let offset = 0; offset < bytes.length; offset += 4) {
    text += String.fromCodePoint(view.getUint32(offset, encoding === 'utf-32le'));
  }
  return text;
}

/** What text in another code page, or partly in UTF-8, looks like when it is read as Windows-1252. */
const NOT_WESTERN = new RegExp(
  [
    /[\x81\x8d\x8f\x90\x9d¤¦¨¬¯¸ƒˆ˜‡†‚ŠšŽžŸÐðÞþÝý]/, // unassigned, or far likelier to be another language's letter
    /[À-ÖØ-öø-ÿ]{3}/, // a word in another alphabet
    /[Â-ï][\x80-¿€-™ŒœŠ-ž–-›](?<!à\xa0|[ß-ï][\xa0»’”“…®™²³])/, // a UTF-8 sequence
    /[A-Za-zÀ-ÿ][¡-¬®-³µ¶¸-¿×÷„…‰‹›•][A-Za-zÀ-ÿ]/, // a sign inside a word
    /[£¥¹¼½¾][A-Za-zÀ-ÿ]|[A-Za-z][¹¼½¾¿¥]|[a-z]{2}³/, // Central European letters at a word's edge
    /[ìò][a-z]|[øØ][íáì]|[èÈ][aeiouáí]|[a-z]ù[a-z]|[a-z][À-ÖØ-Þ](?![a-z])/, // the same, and Mac Roman, inside one
  ]
    .map((part) => part.source)
    .join('|'),
);

/** Excel's plain "CSV" and Windows PowerShell write the machine's code page, and nothing in the file says which. */
function decodeWestern(bytes: Uint8Array, file?: string): DecodedText {
  const encoding = 'windows-1252';
  const text = decodeWith(bytes, encoding, false);
  const suspect = text.search(NOT_WESTERN);
  if (suspect >= 0) {
    const cause = 'the file is not UTF-8, and its code page cannot be told from its bytes';
    throw new FormatError(placeOf(text, suspect, file), cause, SAVE_AS_UTF8);
  }
  const first = text.search(/[^\0-\x7f]/);
  const message =
    `the file is not UTF-8, so it was read as ${encoding}, which gives "${text[first]}" here. ` +
    'If that is wrong, save it as UTF-8 or name its encoding.';
  return { text, encoding, warnings: [located(placeOf(text, first, file), message)] };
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
