/** Merges a list of steps, variables or other entries. Each declared entry stays itself, wherever it goes. */
import { isDeepStrictEqual } from 'node:util';
import { byText, identityOf } from '../../engine/index.js';
import { withOrigins } from '../../formats/yaml-edit.js';
import { asDoc, asDocs, asText, type Doc } from '../../octopus/index.js';
import { holdsText } from '../../references/index.js';
import type { Merging, SpecPath } from './merging.js';
import {
  counterpartsOf,
  declarationsOf,
  drawsOnSecret,
  holdsSecret,
  isSecretEntry,
  pairLookalikes,
} from './pairing.js';
import { inOneShape } from './step-shape.js';
import { differ, plainCopy, type Views } from './views.js';

/** An entry of the list as it will be. */
interface Row {
  value: Doc;
  /** Its index in the declared list, and that of its first entry in Octopus. */
  origin?: number;
  position?: number;
}

/** Those that can be a part of an entry's path. */
const LABEL_FIELDS = ['name', 'scope', 'project', 'libraryVariableSet'];

const nameOf = ({ name }: Doc) => asText(name);

class EntryMerge {
  readonly #rows: Row[];
  readonly #wants: Doc[];
  /** Those of them with a secret somewhere, which an entry that has come may be mistaken for. */
  readonly #withSecrets: Doc[];
  readonly #haves: Doc[];
  /** By the entry that applying would write. */
  readonly #declarations: Map<Doc, Doc>;
  readonly #counterparts: Map<Doc, Doc>;
  readonly #entry: SpecPath['keys'];
  readonly #areSteps: boolean;
  /** Some entries come from a table, a step group or the like. */
  readonly #hasSources: boolean;

  constructor(
    private readonly merge: Merging,
    private readonly declared: Doc[],
    private readonly views: Views,
    private readonly place: SpecPath,
  ) {
    const { origins, extras, isMissing } = merge.facts;
    this.#rows = declared.map((value, origin) => ({ value, origin }));
    this.#entry = [...place.keys, 0];
    this.#areSteps = merge.takes([...this.#entry, 'stepGroup']);
    this.#hasSources = origins.feed(place.path);
    this.#haves = asDocs(views.have);

    const [all, own] = [asDocs(views.want), declared.filter(({ stepGroup }) => !stepGroup)];
    const isExtra = (want: Doc) => extras.has(this.#pathOf(want));
    this.#declarations = declarationsOf(all, own, !this.#hasSources && !all.some(isExtra));
    this.#wants = all.filter((want) => this.#declarations.has(want) || !isExtra(want));
    this.#counterparts = counterpartsOf(this.#wants, this.#haves);
    // A kept secret whose scope names something that is gone has no view, so its declaration stands for one.
    const shown = new Set(this.#declarations.values());
    for (const entry of own.filter((each) => !shown.has(each) && isSecretEntry(each) && holdsText(each, isMissing))) {
      this.#declarations.set(entry, entry);
      this.#wants.push(entry);
    }
    this.#withSecrets = this.#wants.filter(holdsSecret);
    // One that the files added or removed is no other's new name.
    const isOpen = (entry: Doc) => !merge.facts.ownEdits.spared.get(this.#pathOf(entry));
    pairLookalikes(this.#wants.filter(isOpen), this.#haves.filter(isOpen), this.#counterparts, isMissing);
  }

  async merged(): Promise<Doc[]> {
    const { merge, views } = this;
    const terses = this.#terseViews();
    const fulls = asDocs(views.full);
    const positions = new Map(this.#haves.map((have, position) => [have, position]));
    const rowOf = new Map(this.#rows.map((row) => [row.value, row]));
    const gone = new Set<Row>();
    const paired = new Set(this.#counterparts.values());
    const arrivals = this.#haves.filter((have) => !paired.has(have));
    let lostToSource = false;

    for (const want of this.#wants) {
      const [row, have] = [rowOf.get(this.#declarations.get(want)!), this.#counterparts.get(want)];
      const position = have && positions.get(have);
      if (!row) {
        const use = rowOf.get(this.#ofSource(want, have)!);
        if (use && position !== undefined) use.position = Math.min(position, use.position ?? position);
        lostToSource ||= !have && !merge.ignores(this.#pathOf(want));
      } else if (have) {
        row.position = position;
        row.value = await this.#edited(row.value, { want, have, full: fulls[position!], terse: terses.get(have) });
      } else if (this.#mayRemove(want, arrivals)) gone.add(row);
    }
    const matched = new Set(this.#declarations.values());
    for (const [origin, value] of this.declared.entries()) {
      if (matched.has(value) || value.stepGroup || !holdsText(value, merge.facts.isStale)) continue;
      merge.changed.add(this.place.path);
      gone.add(this.#rows[origin]!);
    }

    const rows = this.#reordered(this.#rows.filter((row) => !gone.has(row)));
    for (const have of arrivals) {
      const value = plainCopy(terses.get(have));
      if (this.#mayAdd(have, value, lostToSource)) this.#insert(rows, { value, position: positions.get(have) });
    }
    return withOrigins(
      rows.map(({ value }) => this.#withPlacement(value)),
      rows.map(({ origin }) => origin),
    );
  }

  #pathOf(entry: Doc): string {
    return `${this.place.path}[${identityOf(entry)?.label ?? nameOf(entry)}]`;
  }

  /** An export may leave an entry out. */
  #terseViews(): Map<Doc, Doc | undefined> {
    const terses = asDocs(this.views.terse);
    if (identityOf(this.#haves[0])) return counterpartsOf(this.#haves, terses);
    return new Map(
      this.#haves.map((have, index) => [have, (terses.length > 0 ? terses : asDocs(this.views.full))[index]]),
    );
  }

  /** Says what differs in an entry that the manifest does not spell out, and gives the declared entry that brings it. */
  #ofSource(want: Doc, have: Doc | undefined): Doc | undefined {
    const { merge } = this;
    const { source, use } = merge.facts.origins.of(this.place.path, nameOf(want));
    const path = this.#pathOf(want);
    if (source && merge.facts.differsWithin(path) && differ({ want, have }))
      merge.leave(path, `comes from ${source}. Make the change there`);
    return use;
  }

  async #edited(declared: Doc, views: Views): Promise<Doc> {
    const { merge } = this;
    const [want, have] = [asDoc(views.want), asDoc(views.have)];
    const place = { path: this.#pathOf(want), keys: this.#entry };
    if (this.#mayHaveSwapped(want)) {
      merge.leave(place.path, 'draws on a Secret, and cannot be told from another of its name. Correct their scopes');
      return declared;
    }
    const [start, shaped] = this.#areSteps && differ(views) ? inOneShape(declared, views) : [declared, views];
    // Known beforehand, since the new name of a variable may show that its new value is a password.
    const isRenamed = place.path !== this.#pathOf(have);
    const index = isRenamed ? merge.renames.push([place.path, this.#pathOf(have)]) - 1 : undefined;
    const value = asDoc(await merge.value(start, shaped, place));
    const keepsName = LABEL_FIELDS.every((field) => isDeepStrictEqual(value[field], start[field]));
    if (index !== undefined && keepsName) merge.renames.splice(index, 1);
    return isDeepStrictEqual(value, start) ? declared : value;
  }

  /** Two secrets of one name, whose scopes both name something that is gone, are paired by chance. */
  #mayHaveSwapped(want: Doc): boolean {
    const isAdrift = (each: Doc) =>
      isSecretEntry(each) && drawsOnSecret(each) && holdsText(each.scope, this.merge.facts.isMissing);
    return isAdrift(want) && this.#wants.some((other) => other !== want && other.name === want.name && isAdrift(other));
  }

  #mayRemove(want: Doc, all: Doc[]): boolean {
    const { merge } = this;
    const arrivals = holdsSecret(want) ? all : [];
    const path = this.#pathOf(want);
    if (merge.ignores(path) || arrivals.some((have) => this.#mayExpose(want, have))) return false;
    const heir = arrivals.find((have) => this.#mayBeSameSecret(want, have));
    if (heir) {
      const advice = 'If it is, give it that name and scope here; if not, remove it';
      merge.leave(path, `draws on a Secret and is gone, or is now ${this.#pathOf(heir)}. ${advice}`);
    } else merge.changed.add(path);
    return !heir;
  }

  #mayExpose(want: Doc, have: Doc): boolean {
    return want.name === have.name && !this.#counterparts.has(want) && isSecretEntry(want) && !isSecretEntry(have);
  }

  /** Taken for the same, the Secret might go where it must not. Taken for another, its reference might be lost. */
  #mayBeSameSecret(want: Doc, have: Doc): boolean {
    if (this.#counterparts.has(want) || !drawsOnSecret(want) || !holdsSecret(have)) return false;
    return want.name === have.name || isDeepStrictEqual(want.scope, have.scope);
  }

  #mayAdd(have: Doc, value: Doc | undefined, lostToSource: boolean): value is Doc {
    const { merge, place } = this;
    const path = this.#pathOf(have);
    const isSpared = merge.facts.ownEdits.spared.has(path);
    if ((merge.ignores(path) && !isSpared) || this.#withSecrets.some((want) => this.#mayBeSameSecret(want, have)))
      return false;
    const ocl = this.#areSteps && merge.facts.declared.oclFrom;
    if (this.#withSecrets.some((want) => this.#mayExpose(want, have)))
      merge.leave(path, 'is plain text, and has the name of a secret that is gone. Declare it yourself', true);
    else if (ocl) merge.leave(path, `belongs in ${merge.facts.origins.of(place.path, '').source}. Add it there`);
    else if (lostToSource && this.#hasSources)
      merge.leave(path, 'is new, or is the entry from another source that is gone. Change that source first');
    else if (this.#hasSources && merge.facts.wasApplied(have))
      merge.leave(
        path,
        `was applied earlier, perhaps from ${merge.facts.origins.all(place.path)}. Declare it if it should stay`,
      );
    else if (!value) merge.leave(path, 'has something that a manifest cannot say');
    else return !isSpared && merge.admits(value, undefined, { path, keys: this.#entry });
    return false;
  }

  get #isOrdered(): boolean {
    const identity = identityOf(this.#haves[0] ?? this.#wants[0]);
    if (identity) return identity.ordered;
    // A list without identities is a set if its view has an order of its own.
    const origins = this.#wants.map((want) => this.declared.indexOf(this.#declarations.get(want)!));
    return origins.every((origin, index) => origin >= (origins[index - 1] ?? 0));
  }

  /** The order of the list is not the order of the steps. */
  get #isPlaced(): boolean {
    const { inheritFrom } = this.merge.facts.declared;
    return this.#areSteps && (!!inheritFrom || this.declared.some(({ before, after }) => before ?? after));
  }

  #reordered(rows: Row[]): Row[] {
    const { merge } = this;
    const path = `${this.place.path}.order`;
    const paired = new Set(this.#counterparts.values());
    const held = this.#haves.filter((have) => paired.has(have));
    const wanted = this.#wants.flatMap((want) => this.#counterparts.get(want) ?? []);
    if (!this.#isOrdered || merge.ignores(path) || wanted.every((have, index) => have === held[index])) return rows;

    const sorted = rows.filter(({ position }) => position !== undefined).sort((a, b) => a.position! - b.position!);
    const moved = this.#isPlaced ? rows : rows.map((row) => (row.position === undefined ? row : sorted.shift()!));
    if (moved.some((row, index) => row !== rows[index])) merge.changed.add(path);
    else
      merge.leave(
        path,
        `follows from ${merge.facts.origins.all(this.place.path) || 'before and after'}. Change it there`,
      );
    return moved;
  }

  #insert(rows: Row[], row: Row): void {
    const position = row.position!;
    const name = nameOf(row.value);
    let index: number;
    if (this.#isPlaced) {
      const [side, neighbour] = position > 0 ? ['after', position - 1] : ['before', this.#firstKnown()];
      const { name: _, ...fields } = row.value;
      if (this.#haves[neighbour]) row.value = { name, [side]: nameOf(this.#haves[neighbour]), ...fields };
      index = rows.length;
    } else if (this.#isOrdered) {
      const earlier = rows.filter((other) => (other.position ?? position) < position);
      index = rows.indexOf(earlier.sort((a, b) => a.position! - b.position!).at(-1)!) + 1;
    } else {
      const names = rows.map(({ value }) => nameOf(value).toLowerCase());
      const isSorted = names.length > 2 && names.every((each, at) => byText(names[at - 1] ?? '', each) <= 0);
      const lower = name.toLowerCase();
      index = isSorted
        ? names.findLastIndex((each) => byText(each, lower) <= 0) + 1
        : names.lastIndexOf(lower) + 1 || rows.length;
    }
    rows.splice(index, 0, row);
  }

  #firstKnown(): number {
    const paired = new Set(this.#counterparts.values());
    return this.#haves.findIndex((have) => paired.has(have));
  }

  /** `before` and `after` follow a step that was renamed. */
  #withPlacement(value: Doc): Doc {
    const side = ['before', 'after'].find((key) => value[key] !== undefined);
    if (!this.#areSteps || !side) return value;
    const want = this.#wants.find((each) => each.name === value[side] && this.#declarations.has(each));
    const have = want && this.#counterparts.get(want);
    return have ? { ...value, [side]: have.name } : value;
  }
}

export const mergeEntries = (merge: Merging, declared: Doc[], views: Views, place: SpecPath): Promise<Doc[]> =>
  new EntryMerge(merge, declared, views, place).merged();
