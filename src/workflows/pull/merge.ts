/** Changes a declared spec as little as it takes to say what Octopus holds. It knows views and schemas, and no kind. */
import { isDeepStrictEqual } from 'node:util';
import type { z } from 'zod';
import type { KeyRef } from '../../api/fields.js';
import { ignores } from '../../engine/ignore.js';
import { brief, isEmpty, isSecret, KEPT } from '../../engine/index.js';
import { fieldPath } from '../../engine/view.js';
import type { Path } from '../../formats/yaml.js';
import { isPlain, nameInPath, passwordsIn } from '../../text/passwords.js';
import { asDoc, asDocs, asText, asTexts, isDoc, type Doc } from '../../octopus/index.js';
import { holdsText } from '../../references/index.js';
import { NEVER_PINNED } from '../export/manifest.js';
import { schemaAt } from '../../manifests/schema.js';
import { mergeEntries } from './entries.js';
import type { MergeFacts, Merging, SpecPath, SourceEdit } from './merging.js';
import { afterRenames } from './own-edits.js';
import { FLUX_WOULD_REWRITE, hasOtherPlaceholder, withPlaceholders } from './placeholders.js';
import { inOffsetOf, respelt, respeltNames } from './spelling.js';
import { below, differ, mapViews, memberOf, plainCopy, type Views } from './views.js';

const WAS_SECRET =
  'was a secret, and is plain text in Octopus now. Make it sensitive there again, or write the value here yourself';
const ROTATE = 'If the files ever held that value, Git still has it: change it';
const HOLDS_SECRET = 'holds a secret as plain text in Octopus. Make that a sensitive value there';

const HOLDS_PASSWORD =
  'looks like a password, so it stays in Octopus. Make it sensitive there, or add --include-passwords';

const inside = ({ path, keys }: SpecPath, key: string): SpecPath => ({
  path: fieldPath(path, key),
  keys: [...keys, key],
});

/** Within an entry of a list, a field that is left out has its default. Elsewhere it is not managed. */
const isInEntry = ({ keys }: SpecPath) => keys.some((key) => typeof key === 'number');

/** Declared keys keep their order, and a new one follows the one that it follows in an export. */
function inOrder(members: Map<string, unknown>, declared: Doc, exported: string[]): Doc {
  const keys = Object.keys(declared).filter((key) => members.has(key));
  let place = 0;
  for (const key of new Set([...exported, ...members.keys()].filter((each) => members.has(each)))) {
    if (keys.includes(key)) place = Math.max(place, keys.indexOf(key) + 1);
    else keys.splice(place === 0 && key !== 'name' && keys[0] === 'projectRef' ? 1 : place++, 0, key);
  }
  return Object.fromEntries(keys.map((key) => [key, members.get(key)]));
}

export class Merge implements Merging {
  /** The paths that it changed. */
  readonly changed = new Set<string>();
  /** Why it did not change others. */
  readonly left = new Set<string>();
  readonly notes = new Set<string>();
  readonly sourceEdits: SourceEdit[] = [];
  readonly renames: [from: string, to: string][] = [];
  /** Something that it left may be a secret, so no value may be shown. */
  sawSecret = false;
  /** Paths that are dealt with, though they differ. */
  readonly #settled = new Set<string>();

  /**
   * @param insists Also declare a default, where leaving it out means something else. That is for last, since it
   * often follows from another change.
   */
  constructor(
    readonly facts: MergeFacts,
    private readonly insists: boolean,
  ) {}

  async spec(declared: Doc, views: Views): Promise<Doc> {
    const spec = asDoc(await this.#fields(declared, views, { path: '', keys: [] }));
    const renamed = (pattern: string) => afterRenames(pattern, this.renames);
    return spec.ignore ? { ...spec, ignore: asTexts(spec.ignore).map(renamed) } : spec;
  }

  ignores(path: string): boolean {
    return this.facts.ownEdits.spared.has(path) || ignores(this.facts.ignore, path);
  }

  leave(path: string, cause: string, isSecret = false): void {
    this.left.add(`${path || 'spec'} ${cause}`);
    this.sawSecret ||= isSecret;
  }

  takes(keys: Path): boolean {
    return !!schemaAt(this.facts.schema, keys);
  }

  /** @param isInManifest A ConfigMap is another document, which Flux treats by itself. */
  admits(value: unknown, declared: unknown, place: SpecPath, isInManifest = true): boolean {
    const { secrets, dangling } = this.facts;
    const holdsId = (id: string) => (text: string) => text.includes(`$(octopus.id:${id}@`);
    const unnamed = dangling.find((id) => holdsText(value, holdsId(id)) && !holdsText(declared, holdsId(id)));
    const fault = this.#faultIn(value, place);
    if (secrets.areIn(value, declared)) this.leave(place.path, HOLDS_SECRET, true);
    else if (this.#addsPassword(value, declared, place)) this.leave(place.path, HOLDS_PASSWORD);
    else if (unnamed) this.leave(place.path, `refers to ${unnamed}, which is deleted, or hidden from this user`);
    else if (fault) this.leave(place.path, `cannot be written as Octopus has it: ${fault}`);
    else if (isInManifest && this.facts.needsFlux && hasOtherPlaceholder(value, declared))
      this.leave(place.path, FLUX_WOULD_REWRITE);
    else return !!this.changed.add(place.path);
    return false;
  }

  #addsPassword(value: unknown, declared: unknown, { path }: SpecPath): boolean {
    const names = [path, afterRenames(path, this.renames.slice(-1))].map(nameInPath);
    const found = this.facts.includePasswords ? [] : [...new Set(names)].flatMap((name) => passwordsIn(value, name));
    return found.some(({ passwords }) => passwords.some((each) => !holdsText(declared, (text) => text.includes(each))));
  }

  /** The views with Flux's placeholders back in the text at this path. */
  #withPlaceholders(views: Views, path: string): Views {
    const lines = this.facts.ownEdits.filled.get(path);
    const restore = (view: unknown) =>
      lines && typeof view === 'string' ? (withPlaceholders(view, lines) ?? view) : view;
    return lines ? mapViews(views, restore) : views;
  }

  async value(declared: unknown, given: Views, place: SpecPath): Promise<unknown> {
    const { path } = place;
    const views = this.#withPlaceholders(given, path);
    const { want, have } = views;
    if (this.ignores(path) || this.#settled.has(path)) return declared;
    if (!differ(views) && !this.facts.hasExtrasBelow(path) && !holdsText(declared, this.facts.isStale)) return declared;

    if (isSecret(have)) {
      if (isSecret(declared) || !this.admits(KEPT, declared, place)) return declared;
      this.notes.add(`${path} is declared as keptInOctopus, since Octopus has a secret there now. ${ROTATE}`);
      return { ...KEPT };
    }
    if (isSecret(want) || isSecret(declared)) return this.#removed(declared, path);
    // Where Octopus holds one text, a list or a map in the manifest is its JSON or YAML, and is replaced whole.
    const isText = typeof (have ?? want) === 'string';
    if (!isText && [declared, want, have].some((list) => asDocs(list).length > 0)) {
      const entries = await mergeEntries(this, asDocs(declared), views, place);
      if (isDeepStrictEqual(entries, declared ?? [])) return declared;
      return entries.length === 0 && isInEntry(place) ? undefined : entries;
    }
    const isGroup = [declared, want, have].every((value) => value == null || isDoc(value));
    return isGroup ? this.#group(declared, views, place) : this.#leaf(declared, views, place);
  }

  #removed(declared: unknown, path: string): undefined {
    if (declared !== undefined) this.changed.add(path);
  }

  #faultIn(value: unknown, { keys }: SpecPath): string | undefined {
    const schema = schemaAt(this.facts.schema, keys) as z.ZodType | undefined;
    return value === undefined ? undefined : schema?.safeParse(value).error?.issues[0]?.message;
  }

  async #leaf(declared: unknown, views: Views, place: SpecPath): Promise<unknown> {
    const { terse, full } = views;
    const spellsDefault = this.insists && !NEVER_PINNED.has(String(place.keys.at(-1)));
    if (declared === undefined && terse === undefined && !spellsDefault) return undefined;
    if (declared === undefined && place.path.endsWith('.stepTemplate.version'))
      this.notes.add(`${place.path} keeps the step on the version that it has. Remove it to follow the latest again`);
    let value = plainCopy(terse ?? full);
    if (typeof declared === 'string' && typeof value === 'string')
      value = inOffsetOf(declared, await respelt(declared, views, this.facts.resolve), views.want);
    else if (Array.isArray(declared) && asTexts(declared).length === declared.length && Array.isArray(views.have))
      value = respeltNames(asTexts(declared), views, this.facts.isStale);
    const mayGo = declared !== undefined && (isInEntry(place) || this.#faultIn(value, place));
    if (terse === undefined && isEmpty(value) && mayGo) value = undefined;
    return isDeepStrictEqual(value, declared) || !this.admits(value, declared, place) ? declared : value;
  }

  async #group(declared: unknown, views: Views, place: SpecPath): Promise<unknown> {
    const { want, have, terse, full } = views;
    const group = await this.#fields(asDoc(declared), views, place);
    // A prompt says something by being there at all.
    const isNew = want == null && isDoc(terse) && Object.keys(terse).length === 0;
    if (isDeepStrictEqual(group, declared ?? {}) && (have != null || declared === undefined)) {
      return declared === undefined && isNew && this.admits({}, declared, place) ? {} : declared;
    }
    const saysNothing = have == null ? isEmpty(brief(group)) : isInEntry(place) && !terse && isEmpty(group);
    if (saysNothing) return this.#removed(declared, place.path);
    const fault = this.#faultIn(group, place);
    if (!fault) return group;

    // Its fields go together, as in a choice between two forms.
    const whole = [terse, full].find((form) => form && !this.#faultIn(form, place));
    const hasSources = /"(secret|configMap)(Key)?Ref"/.test(JSON.stringify(declared ?? {}));
    if (whole && !hasSources) return this.admits(whole, declared, place) ? plainCopy(whole) : declared;
    this.leave(place.path, `cannot be written as Octopus has it: ${fault}`);
    return declared;
  }

  async #fields(given: Doc, views: Views, place: SpecPath): Promise<Doc> {
    const keysOf = (view: unknown) => Object.keys(asDoc(view));
    const exported = [...new Set([...keysOf(views.terse), ...keysOf(views.have)])];
    const stale = keysOf(given).filter((key) => holdsText(given[key], this.facts.isStale));
    const keys = [...new Set([...exported, ...keysOf(views.want), ...stale])];
    const exposed = keys.find((key) => this.#isExposed(below(views, key), memberOf(views.want, `${key}From`)));
    if (exposed && !this.ignores(fieldPath(place.path, exposed))) {
      this.leave(fieldPath(place.path, exposed), WAS_SECRET, true);
      return given;
    }

    const members = new Map(Object.entries(given));
    const put = (key: string, value: unknown) => (value === undefined ? members.delete(key) : members.set(key, value));
    for (const key of keys) put(`${key}From`, await this.#sources(members.get(`${key}From`), views, place, key));
    for (const key of keys) put(key, await this.value(members.get(key), below(views, key), inside(place, key)));
    return inOrder(members, given, [...keysOf(views.have), ...exported]);
  }

  /** Plain text where the files have a secret is most likely that secret. */
  #isExposed(plain: Views, source: unknown): boolean {
    return isSecret(source) && isPlain(plain.have);
  }

  /**
   * `body` has the twin `bodyFrom`, and `properties` has `propertiesFrom` with a source for each key.
   * Gives the declared twin without the sources whose values are gone.
   */
  async #sources(twin: unknown, views: Views, parent: SpecPath, key: string): Promise<unknown> {
    const [plain, place, twinPath] = [below(views, key), inside(parent, key), fieldPath(parent.path, `${key}From`)];
    const secrets = memberOf(views.want, `${key}From`);
    if (!isDoc(plain.want ?? plain.have)) return (await this.#keepsSource(twin, plain, place)) ? twin : undefined;

    for (const name of Object.keys(asDoc(secrets))) {
      const paths = [fieldPath(place.path, name), fieldPath(twinPath, name)];
      if (!this.#isExposed(below(plain, name), memberOf(secrets, name))) continue;
      if (!paths.some((path) => this.ignores(path))) this.leave(paths[0]!, WAS_SECRET, true);
      for (const path of paths) this.#settled.add(path);
    }
    if (!isDoc(twin)) return twin;
    const kept: [string, unknown][] = [];
    for (const [name, source] of Object.entries(twin))
      if (await this.#keepsSource(source, below(plain, name), inside(place, name))) kept.push([name, source]);
    return kept.length === 0 && Object.keys(twin).length > 0 ? undefined : Object.fromEntries(kept);
  }

  /** A text that comes from a ConfigMap is changed there. */
  async #keepsSource(source: unknown, given: Views, place: SpecPath): Promise<boolean> {
    const ref = memberOf(source, 'configMapKeyRef') as KeyRef | undefined;
    const { path } = place;
    const views = this.#withPlaceholders(given, path);
    if (ref && views !== given) this.#settled.add(path);
    if (!ref || ignores(this.facts.ignore, path) || !differ(views)) return true;
    const isSpared = this.ignores(path);
    if (typeof views.have !== 'string') return isSpared || (this.#removed(source, path) ?? false);
    this.#settled.add(path);
    const declared = this.facts.configMapText(ref);
    if (declared === undefined) {
      this.leave(path, `comes from ConfigMap "${ref.name}", which is not among the files. Add it with -f`);
      return true;
    }
    if (isSpared) return true;
    const text = asText(await respelt(declared, views, this.facts.resolve));
    const hasPlaceholders = views !== given;
    if (text !== declared && this.admits(text, declared, place, false))
      this.sourceEdits.push({ ref, text, path, hasPlaceholders });
    return true;
  }
}
