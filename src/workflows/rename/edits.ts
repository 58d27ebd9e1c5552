/** Finds where an expanded value is written, and changes it there. */
import { groupBy } from '../../analysis/collections.js';
import type { Span } from '../../analysis/language/syntax.js';
import { locate, type Place, type Text } from '../../analysis/resource.js';
import { describeLocation, type Location } from '../../formats/errors.js';
import { encodeLike } from '../../formats/text.js';
import { readYaml, type ManifestDocument, type Path } from '../../formats/yaml.js';
import { valueAt } from '../../manifests/schema.js';
import { asDoc, isDoc, type Doc } from '../../octopus/index.js';
import { textsIn } from '../../references/index.js';
import type { Draft, Workspace } from '../pull/workspace.js';
import { needsNoQuotes, spotsOfName, spotsOfUse, type Spot } from './lines.js';

/** A value in a file. Without a document, it is the whole text of the file. */
interface Home {
  draft: Draft;
  location: Location;
  document?: ManifestDocument;
  path: Path;
  value: unknown;
}

const MANIFEST = /\.(ya?ml|json)$/i;
const isWorkbook = ({ bytes }: Draft) => bytes.subarray(0, 4).toString('latin1') === 'PK\x03\x04';

function* pathsIn(value: unknown, path: Path = []): Generator<Path> {
  if (typeof value === 'object' && value !== null)
    for (const [key, member] of Object.entries(value))
      yield* pathsIn(member, [...path, Array.isArray(value) ? Number(key) : key]);
  yield path;
}

const offsetsOf = (text: string, part: string) =>
  text
    .split(part)
    .slice(0, -1)
    .reduce<number[]>((all, { length }) => [...all, (all.at(-1) ?? -part.length) + part.length + length], []);

export class Edits {
  /** Why a file cannot take its changes. */
  readonly refused = new Set<string>();
  /** The places for which it has no way. */
  readonly left: Place[] = [];
  /** The places in tables and OCL that it has changed by their lines. That may have hit another spot. */
  readonly guessed: Place[] = [];
  readonly #lines = new Map<Draft, { lines: string[]; spots: Map<string, Spot & { length: number; text: string }> }>();
  readonly #paths = new Map<Draft, Map<string, { document: ManifestDocument; path: Path }[]>>();
  readonly #texts = new Map<string, { home: Home; spans: Map<number, Span & { text: string }> }>();
  readonly #maps = new Map<string, { home: Home; change: (map: Doc) => Doc }>();

  /** @param missed Locations at which an earlier guess was wrong. */
  constructor(
    private readonly workspace: Workspace,
    private readonly missed: Set<string>,
    private readonly encoding?: string,
  ) {}

  /** Replaces a part of a text. The written text may differ from the expanded one by its placeholders. */
  replace(use: Text & Span, text: string): void {
    const part = use.text.slice(use.start, use.end);
    const offsets = offsetsOf(use.text, part);
    const fits = ({ value }: Home) => typeof value === 'string' && offsetsOf(value, part).length === offsets.length;
    // An item of a list may come from a parameter, of which only the list's own place is known.
    const items = (home: Home) =>
      (Array.isArray(home.value) ? [...textsIn(home.value)] : []).flatMap(([path, value]) =>
        value === part ? { ...home, path: [...home.path, ...path], value } : [],
      );
    const put = (home: Home, start: number) => {
      const key = idOf(home);
      if (!this.#texts.has(key)) this.#texts.set(key, { home, spans: new Map() });
      this.#texts.get(key)!.spans.set(start, { start, end: start + part.length, text });
    };
    const homes = this.#homesOf(use);
    const home = homes.flatMap((each) => [each, ...items(each)]).find(fits);
    if (home) return put(home, offsetsOf(home.value as string, part)[offsets.indexOf(use.start)]!);
    if (!homes[0]) return this.#guess(use, part, text, (lines, line) => spotsOfUse(lines, line, use));
    const cells = cellsBeside(homes[0]).flatMap((cell) =>
      offsetsOf(use.text, cell.value)
        .filter((at) => at <= use.start && use.end <= at + cell.value.length)
        .map((at) => [cell, use.start - at] as const),
    );
    for (const [cell, start] of cells) put(cell, start);
    if (cells.length === 0) this.left.push(use);
  }

  /** Changes the name of a variable in a table or in OCL, and says whether it is in one. */
  renameInLine(entry: Place, name: string, wanted: string): boolean {
    const isInLine = this.#homesOf(entry).length === 0;
    if (isInLine) this.#guess(entry, name, wanted, (lines, line) => spotsOfName(lines, line, name));
    return isInLine;
  }

  /** @param fits Whether a written map is the one that is meant. */
  change(place: Place, fits: (map: Doc) => boolean, change: (map: Doc) => Doc): void {
    const home = this.#homesOf(place).find(({ value }) => isDoc(value) && fits(value));
    if (home) this.#maps.set(idOf(home), { home, change });
    else this.left.push(place);
  }

  /** Changes the drafts. Each member of a document is edited once, with all that changes in it. */
  apply(): void {
    this.#applyGuesses();
    const changed = new Map<ManifestDocument, { home: Home; value: Doc }>();
    const put = (home: Home, change: (value: unknown) => unknown) => {
      const { document, path, draft } = home;
      if (!document) {
        const bytes = encodeLike(draft.bytes, change(home.value) as string, {
          file: draft.name,
          encoding: this.encoding,
        });
        return void Object.assign(draft, { bytes, isPlain: true });
      }
      if (!changed.has(document)) changed.set(document, { home, value: this.#valueOf(draft, document) });
      const holder = valueAt(changed.get(document)!.value, path.slice(0, -1)) as Record<PropertyKey, unknown>;
      holder[path.at(-1)!] = change(holder[path.at(-1)!]);
    };
    for (const { home, spans } of this.#texts.values()) {
      const inOrder = [...spans.values()].sort((a, b) => b.start - a.start);
      put(home, (value) =>
        inOrder.reduce((all, { start, end, text }) => all.slice(0, start) + text + all.slice(end), value as string),
      );
    }
    for (const { home, change } of this.#maps.values()) put(home, (value) => change(asDoc(value)));
    for (const [document, { home, value }] of changed) {
      const found = this.workspace.documentAt(document.locate());
      const spared = found?.source.set(found.document, [], value);
      if (spared?.length !== 0)
        this.refused.add(
          `${describeLocation(home.location)}: ${spared ? `it comes from the anchor &${spared[0]!.anchor}` : 'its layout cannot be edited safely'}`,
        );
    }
    for (const cause of this.workspace.encode().values()) this.refused.add(cause);
  }

  #guess(place: Place, part: string, text: string, find: (lines: string[], line: number) => Spot[]): void {
    const location = locate(place);
    const draft = this.workspace.draftOf(location.file);
    if (!draft?.real || isWorkbook(draft) || !needsNoQuotes(text) || this.missed.has(describeLocation(location)))
      return void this.left.push(place);
    if (!this.#lines.has(draft))
      this.#lines.set(draft, { lines: this.workspace.textOf(draft, draft.bytes).split('\n'), spots: new Map() });
    const { lines, spots } = this.#lines.get(draft)!;
    const found = find(lines, (location.line ?? 0) - 1);
    for (const spot of found) spots.set(spotOf(spot), { ...spot, length: part.length, text });
    (found.length > 0 ? this.guessed : this.left).push(place);
  }

  /** No line moves, so documents are found as before. */
  #applyGuesses(): void {
    for (const [draft, { lines, spots }] of this.#lines) {
      for (const { line, column, length, text } of [...spots.values()].sort((a, b) => b.column - a.column))
        lines[line] = lines[line]!.slice(0, column) + text + lines[line]!.slice(column + length);
      if (spots.size > 0)
        draft.bytes = encodeLike(draft.bytes, lines.join('\n'), { file: draft.name, encoding: this.encoding });
    }
  }

  /** A copy. A ConfigMap may hold a table that has changed by now. */
  #valueOf(draft: Draft, document: ManifestDocument): Doc {
    const isIt = (each: ManifestDocument) => each.locate().line === document.locate().line;
    const hasChanged = this.#lines.has(draft) && /"kind":"ConfigMap"/.test(JSON.stringify(document.value));
    const now = hasChanged && readYaml(this.workspace.textOf(draft, draft.bytes)).documents.find(isIt);
    return structuredClone(asDoc((now || document).value));
  }

  /** The values that start at the place, the innermost first. */
  #homesOf(place: Place): Home[] {
    const location = locate(place);
    const draft = this.workspace.draftOf(location.file);
    if (!draft?.real || isWorkbook(draft)) return [];
    const text = this.workspace.textOf(draft, draft.bytes);
    if (place.ref && text === place.resource.readKey?.(place.ref)?.text)
      return [{ draft, location, path: [], value: text }];
    if (!MANIFEST.test(draft.name)) return [];
    if (!this.#paths.has(draft)) {
      const all = readYaml(text, { file: draft.name }).documents.flatMap((document) =>
        [...pathsIn(document.value)].map((path) => ({ document, path })),
      );
      this.#paths.set(
        draft,
        groupBy(all, ({ document, path }) => spotOf(document.locate(path))),
      );
    }
    const found = this.#paths.get(draft)!.get(spotOf(location)) ?? [];
    return found.map(({ document, path }) => ({
      draft,
      location,
      document,
      path,
      value: valueAt(document.value, path),
    }));
  }
}

/** The texts with a template in the rows of the project set that a value is in. */
function cellsBeside(home: Home): (Home & { value: string })[] {
  const rows = home.path.slice(0, home.path.indexOf('spec') + 1).concat('generators');
  return [...textsIn(valueAt(home.document?.value, rows))].flatMap(([path, value]) =>
    value.includes('#{') ? { ...home, path: [...rows, ...path], value } : [],
  );
}

const spotOf = ({ line, column }: Location) => `${line}:${column}`;
const idOf = ({ draft, document, path }: Home) =>
  JSON.stringify([draft.name, document && spotOf(document.locate()), path]);
