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

/** A value in a file. Without a document, it is the whole text of the file. */
interface Home {
  draft: Draft;
  location: Location;
  document?: ManifestDocument;
  path: Path;
  value: unknown;
}

const MANIFEST = /\.(ya?ml|json)$/i;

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
  /** The places that could not be changed, each with the cause. */
  readonly refused = new Set<string>();
  readonly #paths = new Map<Draft, Map<string, { document: ManifestDocument; path: Path }[]>>();
  readonly #texts = new Map<string, { home: Home; spans: Map<number, Span & { text: string }> }>();
  readonly #maps = new Map<string, { home: Home; change: (map: Doc) => Doc }>();

  constructor(
    private readonly workspace: Workspace,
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
    const home = this.#homesOf(use)
      .flatMap((each) => [each, ...items(each)])
      .find(fits);
    if (!home) return this.#refuse(use);
    const start = offsetsOf(home.value as string, part)[offsets.indexOf(use.start)]!;
    const key = idOf(home);
    if (!this.#texts.has(key)) this.#texts.set(key, { home, spans: new Map() });
    this.#texts.get(key)!.spans.set(start, { start, end: start + part.length, text });
  }

  /** @param fits Whether a written map is the one that is meant. */
  change(place: Place, fits: (map: Doc) => boolean, change: (map: Doc) => Doc): void {
    const home = this.#homesOf(place).find(({ value }) => isDoc(value) && fits(value));
    if (home) this.#maps.set(idOf(home), { home, change });
    else this.#refuse(place);
  }

  /** Changes the drafts. Each member of a document is edited once, with all that changes in it. */
  apply(): void {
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
      if (!changed.has(document)) changed.set(document, { home, value: structuredClone(asDoc(document.value)) });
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

  #refuse(place: Place): void {
    this.refused.add(
      `${describeLocation(locate(place))}: it comes from a table, OCL, a placeholder or a file that cannot be written`,
    );
  }

  /** The values that start at the place, the innermost first. */
  #homesOf(place: Place): Home[] {
    const location = locate(place);
    const draft = this.workspace.draftOf(location.file);
    if (!draft?.real) return [];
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

const spotOf = ({ line, column }: Location) => `${line}:${column}`;
const idOf = ({ draft, document, path }: Home) =>
  JSON.stringify([draft.name, document && spotOf(document.locate()), path]);
