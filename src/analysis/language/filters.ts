/** The filters of the template language. */
import { createHash } from 'node:crypto';
import { isIPv4 } from 'node:net';
import { RE2JS } from 're2js';

/** What only Octopus can work out: the time, and .NET's formats. */
export const LEFT_TO_OCTOPUS = Symbol('left to Octopus');

/** Undefined where the filter does not apply. Octopus then leaves the expression as it is written. */
type Result = string | undefined | typeof LEFT_TO_OCTOPUS;
type Apply = (value: string | undefined, options: string[]) => Result;

export const MAX_OUTPUT = 1_000_000;

/** A filter that needs a value, and between `least` and `most` options. */
const taking =
  (least: number, most: number, apply: (value: string, ...options: string[]) => Result): Apply =>
  (value, options) =>
    value === undefined || options.length < least || options.length > most ? undefined : apply(value, ...options);

const plain = (apply: (value: string) => Result) => taking(0, 0, apply);
const test = (holds: (value: string, option: string) => boolean) =>
  taking(1, 1, (value, option) => String(holds(value, option)));
const count = (text = '') => (/^\s*\+?\d{1,9}\s*$/.test(text) ? Number(text) : undefined);

const XML = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;', "'": '&apos;', '/': '&#x2F;' };
const BACKSLASHED = { '\r': '\\r', '\n': '\\n', '\t': '\\t' };

const entities = (special: RegExp) => plain((value) => value.replace(special, (sign) => XML[sign as '&']));

const backslashes = (special: RegExp) =>
  plain((value) =>
    value.replace(special, (sign) => {
      if (/[ -~]/.test(sign)) return `\\${sign}`;
      return BACKSLASHED[sign as '\n'] ?? `\\u${sign.charCodeAt(0).toString(16).padStart(4, '0')}`;
    }),
  );

const percents = (special: RegExp) =>
  plain((value) =>
    value.replace(special, (signs) => Buffer.from(signs).toString('hex').toUpperCase().replace(/../g, '%$&')),
  );

const ENCODINGS = new Map(Object.entries({ utf8: 'utf8', 'utf-8': 'utf8', unicode: 'utf16le' } as const));

const encoded = (convert: (value: string, encoding: BufferEncoding) => Result) =>
  taking(0, 1, (value, name = 'utf8') => {
    const encoding = ENCODINGS.get(name.toLowerCase());
    return encoding && convert(value, encoding);
  });

const isBase64 = (text: string) => /^[A-Za-z0-9+/\s]*={0,2}\s*$/.test(text) && text.replace(/\s/g, '').length % 4 === 0;

const hash = (algorithm: string) =>
  taking(0, 2, (value, ...options) => {
    const [size, ...moreSizes] = options.flatMap((option) => count(option) || []);
    const [name = 'utf8', ...moreNames] = options.filter((option) => !count(option));
    const encoding = name.toLowerCase() === 'base64' && isBase64(value) ? 'base64' : ENCODINGS.get(name.toLowerCase());
    if (!encoding || moreSizes.length + moreNames.length > 0) return undefined;
    const digest = createHash(algorithm).update(Buffer.from(value, encoding)).digest();
    return digest.subarray(0, size).toString('hex');
  });

/** RE2 takes linear time, whatever the pattern. What it lacks, such as looking behind, is left to Octopus. */
function withPattern(pattern: string, value: string, apply: (matcher: ReturnType<RE2JS['matcher']>) => Result): Result {
  try {
    return pattern.length * value.length > MAX_OUTPUT ? LEFT_TO_OCTOPUS : apply(RE2JS.compile(pattern).matcher(value));
  } catch {
    return LEFT_TO_OCTOPUS;
  }
}

const replace = (value: string, pattern: string, replacement = '') =>
  withPattern(pattern, value, (matcher) => {
    if (/\$[`'+_]/.test(replacement) || value.length * replacement.length > MAX_OUTPUT) return LEFT_TO_OCTOPUS;
    const fill = (written: string, digits?: string, name?: string) => {
      if (written === '$$') return '$';
      const group = digits ?? name ?? '0';
      if (/\D/.test(group)) return matcher.group(group) ?? '';
      return Number(group) > matcher.groupCount() ? written : (matcher.group(Number(group)) ?? '');
    };
    let [result, from] = ['', 0];
    for (; matcher.find(); from = matcher.end())
      result += value.slice(from, matcher.start()) + replacement.replace(/\$(?:[$&]|(\d+)|\{(\w+)\})/g, fill);
    return result + value.slice(from);
  });

function substring(value: string, ...options: string[]): Result {
  const [start, length] = (options.length === 1 ? ['0', ...options] : options).map((option) => count(option));
  if (start === undefined || length === undefined || start > value.length) return undefined;
  return value.slice(start, start + length);
}

function truncate(value: string, most: string, suffix = '...'): Result {
  const length = count(most);
  if (length === undefined) return undefined;
  return length < value.length ? value.slice(0, length) + suffix : value;
}

function trim(value: string, side?: string): Result {
  if (side === undefined) return value.trim();
  return /^start$/i.test(side) ? value.trimStart() : /^end$/i.test(side) ? value.trimEnd() : undefined;
}

/** `4`, `2/4` or `/4` count spaces for the first line and the others. Any other option is the indent itself. */
function indent(value: string, first = '4', second?: string): Result {
  const [, initial, slash, later] = (second === undefined && /^(?:(\d{1,3})?(\/))?(\d{1,3})$/.exec(first)) || [];
  const sizes = [slash ? Number(initial ?? 0) : Number(later), Number(later)];
  const [head = '', rest = ''] = sizes.every((size) => size < 256)
    ? sizes.map((size) => ' '.repeat(size))
    : [first, second ?? first];
  const lines = value.split('\n');
  return lines.length * rest.length > MAX_OUTPUT ? LEFT_TO_OCTOPUS : value && head + lines.join(`\n${rest}`);
}

const portOf = (url: URL) => url.port || (url.protocol === 'https:' ? '443' : '80');

const URI_PARTS = new Map<string, (url: URL) => string | boolean>([
  ['absolutepath', (url) => url.pathname],
  ['absoluteuri', (url) => url.href],
  ['authority', (url) => url.host],
  ['dnssafehost', (url) => url.hostname.replace(/[[\]]/g, '')],
  ['fragment', (url) => url.hash],
  ['host', (url) => url.hostname],
  ['hostandport', (url) => `${url.hostname}:${portOf(url)}`],
  ['hostnametype', ({ hostname }) => (hostname.startsWith('[') ? 'IPv6' : isIPv4(hostname) ? 'IPv4' : 'Dns')],
  ['isabsoluteuri', () => true],
  ['isdefaultport', (url) => url.port === ''],
  ['isfile', () => false],
  ['isloopback', (url) => /^(localhost|127(\.\d+){3}|\[::1\])$/.test(url.hostname)],
  ['isunc', () => false],
  ['path', (url) => url.pathname],
  ['pathandquery', (url) => url.pathname + url.search],
  ['port', portOf],
  ['query', (url) => url.search],
  ['scheme', (url) => url.protocol.slice(0, -1)],
  ['schemeandserver', (url) => url.origin],
  ['userinfo', (url) => [url.username, url.password].filter(Boolean).join(':')],
]);

/** .NET and browsers agree on plain web addresses, and on little else. */
function uriPart(value: string, part?: string): Result {
  // Octopus puts its complaint into the text.
  if (part === undefined) return '[UriPart error: no argument given]';
  const read = URI_PARTS.get(part.toLowerCase());
  const isPlain = /^https?:\/\/[!-$&-~]+$/i.test(value) && URL.canParse(value);
  if (read && /^\/\w[\w./-]*$/.test(value) && !/^isabsoluteuri$/i.test(part))
    return `[UriPart ${part} error: This operation is not supported for a relative URI.]`;
  if (!isPlain) return LEFT_TO_OCTOPUS;
  return read ? String(read(new URL(value))) : `[UriPart ${part} error: argument '${part}' not supported]`;
}

const VERSION =
  /^(?:v?(\d+)(?:[._-](\d+))?(?:[._-](\d+))?(?:[._-](\d+))?)?[._-]?(([a-z\d]*)(?:[._-]([\w.-]*))?)(?:\+([\w.+-]*))?$/i;

const versionPart = (group: number) =>
  taking(0, Infinity, (value) => {
    const found = value.length < 200 && VERSION.exec(value.trim());
    if (!found) return LEFT_TO_OCTOPUS;
    return group <= 4 ? String(Number(found[group] ?? 0)) : (found[group] ?? '');
  });

const joining =
  (join: (value: string, added: string) => string): Apply =>
  (value = '', options) =>
    options.length > 0 ? join(value, options.join('')) : undefined;

const leftToOctopus = taking(0, Infinity, () => LEFT_TO_OCTOPUS);
const now: Apply = (value) => (value === undefined ? LEFT_TO_OCTOPUS : undefined);

const FILTERS: Record<string, Apply> = {
  ToLower: plain((value) => value.toLowerCase()),
  // .NET changes one character at a time, so "ß" stays.
  ToUpper: plain((value) => value.replace(/[^ß]+/g, (letters) => letters.toUpperCase())),
  ToBase64: encoded((value, encoding) => Buffer.from(value, encoding).toString('base64')),
  FromBase64: encoded((value, encoding) =>
    isBase64(value) ? Buffer.from(value, 'base64').toString(encoding) : LEFT_TO_OCTOPUS,
  ),
  HtmlEscape: entities(/[&<>"'/]/g),
  XmlEscape: entities(/[&<>"']/g),
  JsonEscape: backslashes(/["\\\r\n\t]/g),
  UriEscape: percents(/[^\w.~:/?#[\]@!$&'()*+,;=-]+/g),
  UriDataEscape: percents(/[^\w.~-]+/g),
  YamlSingleQuoteEscape: plain((value) => value.replace(/(\r?\n)(?:\r?\n)*/g, '$1$&').replaceAll("'", "''")),
  YamlDoubleQuoteEscape: backslashes(/["\\]|[^ -~]/g),
  PropertiesKeyEscape: backslashes(/[ :=\\\r\n\t\u00ff-\uffff]/g),
  PropertiesValueEscape: backslashes(/^ |[\\\r\n\t\u00ff-\uffff]/g),
  Markdown: leftToOctopus,
  MarkdownToHtml: leftToOctopus,
  NowDate: now,
  NowDateUtc: now,
  AddHours: leftToOctopus,
  AddDays: leftToOctopus,
  Format: leftToOctopus,
  Match: taking(1, 1, (value, pattern) => withPattern(pattern, value, (matcher) => String(matcher.find()))),
  Replace: taking(1, Infinity, replace),
  StartsWith: test((value, option) => value.startsWith(option)),
  EndsWith: test((value, option) => value.endsWith(option)),
  Contains: test((value, option) => value.includes(option)),
  Substring: taking(1, 2, substring),
  Truncate: taking(1, Infinity, truncate),
  Trim: taking(0, Infinity, trim),
  Indent: taking(0, 2, indent),
  UriPart: taking(0, Infinity, uriPart),
  VersionMajor: versionPart(1),
  VersionMinor: versionPart(2),
  VersionPatch: versionPart(3),
  VersionRevision: versionPart(4),
  VersionPreRelease: versionPart(5),
  VersionPreReleasePrefix: versionPart(6),
  VersionPreReleaseCounter: versionPart(7),
  VersionMetadata: versionPart(8),
  Append: joining((value, added) => value + added),
  Prepend: joining((value, added) => added + value),
  Md5: hash('md5'),
  Sha1: hash('sha1'),
  Sha256: hash('sha256'),
  Sha384: hash('sha384'),
  Sha512: hash('sha512'),
  Null: () => LEFT_TO_OCTOPUS,
};

export const FILTER_NAMES = Object.keys(FILTERS);

const BY_KEY = new Map(Object.entries(FILTERS).map(([name, apply]) => [name.toLowerCase(), apply]));

export const filterNamed = (name: string) => BY_KEY.get(name.toLowerCase());
