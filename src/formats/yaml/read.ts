import { excerpt, FormatError, type Location } from '../errors.js';
import { decodeText, LOST, LOST_CHARACTER, type DecodeOptions, type Source } from '../text.js';
import { quirkOfStream, quirksInText, type Quirk } from './kubectl.js';
import { parseDocuments, type Locator } from './parse.js';
import { readPlain } from './plain.js';
import { positionsIn } from './positions.js';
import { Resolver, toValue, type Entry, type Placed } from './values.js';

/** Keys and list indexes from a document's root, as in a zod issue. */
export type Path = readonly PropertyKey[];

/** A place where the value read is not the text written. */
export interface Misreading {
  path: Path;
  /**
   * - `number`: `1.10`, `007`, `1e3`, `0x10`, or more digits than a number holds.
   * - `boolean`: `no`, `on`, `y`. Harmless in a field that is a boolean.
   * - `key`: a map key such as `no` or `1.10`, which kubectl turns into `false` or `1.1`. `value` has it as written.
   * - `tag`: a value that starts with `!`.
   * - `form`: YAML that kubectl refuses, or reads as something else.
   * - `damage`: text of which a comment took the `#{...}`, or that has lost a character.
   */
  kind: 'number' | 'boolean' | 'key' | 'tag' | 'form' | 'damage';
  error: FormatError;
}

/** One document of a file, or one item of a `kind: List`. No error of a Secret's document shows its text. */
export interface ManifestDocument {
  /** What kubectl would send: `no` is false and `1.10` is 1.1, so a schema refuses them in a text field. */
  value: unknown;
  /**
   * Where a path is written: at the value if that is a scalar, otherwise (or if `part` is `'key'`) at its key.
   * A path that does not exist gives its nearest parent.
   */
  locate(path?: Path, part?: 'key' | 'value'): Location;
  /**
   * For a field that wants text and did not get it: the error that shows what was written and says to quote it.
   * Undefined unless the path holds an unquoted number, boolean or null, or a value that a `#` turned into a comment.
   */
  unquoted(path: Path): FormatError | undefined;
  /**
   * Every place where reading changed the text, also where no schema would notice (keys, free-form values).
   * They are not thrown, because other tools' documents in the same file are not ours to judge.
   */
  misreadings: Misreading[];
}

export interface YamlFile {
  /** In order, without empty documents, and with lists replaced by their items. */
  documents: ManifestDocument[];
  warnings: string[];
}

/**
 * Reads a YAML or JSON file of manifests, in any encoding that `decodeText` takes and with any line endings.
 *
 * @throws FormatError for bad syntax, a duplicate key, or an exceeded limit.
 */
export function readYaml(source: Source, options: DecodeOptions = {}): YamlFile {
  const { text: decoded, warnings } = decodeText(source, options, { warnOfLost: false });
  // Files joined with `cat` keep a byte-order mark at the start of each.
  const lines = decoded.replace(/\r\n?/g, '\n').replace(/\n\uFEFF/g, '\n');
  // kubectl ends the last line too, which counts in a block of text.
  const text = lines.endsWith('\n') ? lines : `${lines}\n`;
  const ofStream = quirkOfStream(decoded);
  const values = ofStream ? undefined : readPlain(text);
  if (!values?.every(isSingleManifest)) return { documents: readInFull(text, options.file, ofStream), warnings };

  // Only a finding needs to know where something stands.
  let positions: ReturnType<typeof positionsIn> | undefined;
  let inFull: ManifestDocument[] | undefined;
  const placed = (index: number) => (inFull ??= readInFull(text, options.file))[index]!;
  const documents = values.map((value, index): ManifestDocument => ({
    value,
    locate: (path, part) =>
      (positions ??= positionsIn(text, options.file))(index, path, part) ?? placed(index).locate(path, part),
    unquoted: (path) => placed(index).unquoted(path),
    misreadings: [],
  }));
  return { documents, warnings };
}

const isSingleManifest = (value: unknown) => typeof value === 'object' && !('items' in value!);

/** By the `yaml` library, which gives the position of each value and error. */
export function readInFull(text: string, file?: string, ofStream?: Quirk): ManifestDocument[] {
  const documents: Manifest[] = [];
  let resolver: Resolver | undefined;
  for (const [parsed, locator] of parseDocuments(text, file)) {
    resolver ??= new Resolver(locator);
    for (const root of unwrapLists(resolver.document(parsed.contents))) {
      documents.push(new Manifest(root, text, locator));
    }
  }
  const quirks = quirksInText(text);
  let next = 0;
  for (const [index, document] of documents.entries()) {
    const end = documents[index + 1]?.offset ?? Infinity;
    const quirk = ofStream ?? ((quirks[next]?.offset ?? end) < end ? quirks[next] : undefined);
    if (quirk) document.noteQuirk([], quirk);
    while ((quirks[next]?.offset ?? end) < end) next++;
  }
  return documents;
}

const field = (placed: Placed, name: string) => placed.entries?.get(name)?.value;

function unwrapLists(root: Placed): Placed[] {
  if (root.scalar === null) return [];
  const kind = field(root, 'kind')?.scalar;
  const items = field(root, 'items');
  if (typeof kind !== 'string' || !kind.endsWith('List')) return [root];
  if (items?.items) return items.items.flatMap(unwrapLists);
  return kind === 'List' && items?.scalar === null ? [] : [root];
}

/** Each ends where a comment starts with `#{`. */
const AFTER_VALUE = /[ \t]*(?=#\{)/y;
const AFTER_KEY = /[ \t]*:[ \t]+(?=#\{)/y;

class Manifest implements ManifestDocument {
  readonly value: unknown;
  readonly misreadings: Misreading[] = [];
  readonly #root: Placed;
  readonly #text: string;
  readonly #locator: Locator;

  constructor(root: Placed, text: string, locator: Locator) {
    this.#root = root;
    this.#text = text;
    this.#locator = locator;
    this.value = toValue(root);
    this.#findMisreadings(root, []);
  }

  get offset(): number {
    return this.#root.offset;
  }

  noteQuirk(path: Path, { offset, cause, fix }: Quirk): void {
    this.#note(path, 'form', () => new FormatError(this.#locator(offset), cause, fix));
  }

  locate(path: Path = [], part: 'key' | 'value' = 'value'): Location {
    const { key, value, exact } = this.#find(path);
    const atValue = exact && part === 'value' && value.scalar !== undefined;
    return this.#locator((atValue ? value : key).offset);
  }

  unquoted(path: Path): FormatError | undefined {
    const { value, exact } = this.#find(path);
    if (!exact || value.source === undefined) return undefined;
    return value.source === '' ? this.#commentedOut(value) : this.#quoteIt(value, 'value');
  }

  #find(path: Path): Entry & { exact: boolean } {
    let found: Entry = { key: this.#root, value: this.#root };
    for (const step of path) {
      const item = typeof step === 'number' ? found.value.items?.[step] : undefined;
      const next = item ? { key: item, value: item } : found.value.entries?.get(String(step));
      if (!next) return { ...found, exact: false };
      found = next;
    }
    return { ...found, exact: true };
  }

  #findMisreadings(placed: Placed, path: Path, itsKey?: Placed): void {
    if (placed.scalar !== undefined) {
      this.#findCommentedExpression(placed, path, itsKey);
      this.#findLostCharacter(placed, path);
    }
    if (placed.tag !== undefined) this.#note(path, 'tag', () => this.#tagged(placed));
    else if (placed.scalar !== null && isRewritten(placed) && !/^(?:true|false)$/i.test(placed.source ?? '')) {
      this.#note(path, typeof placed.scalar === 'number' ? 'number' : 'boolean', () => this.#quoteIt(placed, 'value'));
    }
    if (placed.quirk) this.noteQuirk(path, placed.quirk);
    placed.items?.forEach((item, index) => this.#findMisreadings(item, [...path, index]));
    for (const [name, { key, value }] of placed.entries ?? []) {
      if (key.tag !== undefined) this.#note([...path, name], 'tag', () => this.#tagged(key));
      if (key.scalar === null || isRewritten(key)) this.#note([...path, name], 'key', () => this.#quoteIt(key, 'key'));
      this.#findLostCharacter(key, [...path, name]);
      this.#findMisreadings(value, [...path, name], key);
    }
  }

  #findCommentedExpression(value: Placed, path: Path, key: Placed | undefined): void {
    const after = (pattern: RegExp, end: number | undefined) => {
      pattern.lastIndex = end ?? 0;
      return end !== undefined && pattern.test(this.#text) ? pattern.lastIndex : undefined;
    };
    const offset = after(AFTER_KEY, key?.end) ?? (value.isPlain ? after(AFTER_VALUE, value.end) : undefined);
    if (offset === undefined) return;
    const cause = 'without quotes, #{ starts a comment here, and the rest of the line is lost';
    const fix = 'Put the whole value in quotes. For a comment, put a space after the #';
    this.#note(path, 'damage', () => new FormatError(this.#locator(offset), cause, fix));
  }

  #findLostCharacter({ offset, end, scalar }: Placed, path: Path): void {
    const index =
      typeof scalar === 'string' && scalar.includes(LOST) ? this.#text.slice(offset, end).indexOf(LOST) : -1;
    if (index < 0) return;
    const fix = 'Put the character back, or write \\uFFFD in double quotes to mean this mark';
    this.#note(path, 'damage', () => new FormatError(this.#locator(offset + index), LOST_CHARACTER, fix));
  }

  /** The error is made on demand: a large foreign document can hold thousands that nobody asks for. */
  #note(path: Path, kind: Misreading['kind'], makeError: () => FormatError): void {
    this.misreadings.push({
      path,
      kind,
      get error() {
        return makeError();
      },
    });
  }

  #quoteIt({ offset, scalar, source = '' }: Placed, part: 'key' | 'value'): FormatError {
    const place = this.#locator(offset);
    if (field(this.#root, 'kind')?.scalar === 'Secret') {
      return new FormatError(place, `without quotes, this ${part} is not read as text`, 'Put it in quotes');
    }
    const reading = scalar === null ? 'null' : `the ${typeof scalar} ${String(scalar)}`;
    const cause = `without quotes, the ${part} ${source.slice(0, 80)} is read as ${reading}`;
    return new FormatError(place, cause, `To keep it as text, quote it: ${excerpt(source)}`);
  }

  #tagged({ offset }: Placed): FormatError {
    const cause = 'a value that starts with ! is read as a YAML tag, which manifests do not use';
    return new FormatError(this.#locator(offset), cause, 'If this is text, put it in quotes');
  }

  /** `value: #{Name}` is the commonest slip in an Octopus manifest. */
  #commentedOut({ offset }: Placed): FormatError | undefined {
    if (!/^[ \t]*#\S/.test(this.#text.slice(offset, offset + 200))) return undefined;
    const cause = 'without quotes, a value that starts with # is read as a comment';
    return new FormatError(this.#locator(offset), cause, 'Quote it, as in "#{Name}"');
  }
}

function isRewritten({ scalar, source }: Placed): boolean {
  return source !== undefined && String(scalar) !== source;
}
