/** From Octopus to a manifest or a message: ids become references. */
import { ID_PROPERTIES } from '../api/step-rules.js';
import {
  asDocs,
  asText,
  failedWith,
  isDoc,
  type Collection,
  type Doc,
  type Entry,
  type Space,
} from '../octopus/index.js';
import { collectionOfId, idsIn, isNumbered, mayHoldId, replaceIds } from './ids.js';
import { atLabel, type Lookup } from './lookup.js';
import { escapeReferences, IN_PROJECT, mayHoldReference, pinned, referenceTo } from './syntax.js';
import { mapTexts, type Path } from './texts.js';

/** Everything below these fields is the user's own text, under keys of the user's own choice. */
const FREE_TEXT = new Set(['value', 'defaultValue', 'properties', 'stepProperties', 'parameters', 'inputs']);
/** These give a name, or mean something of the same spec by its name. */
const NAMING = new Set(['name', 'slug', 'step', 'steps', 'package', 'targetTags']);

/** These hold the id of a connection to a change control system or to GitHub, which has no name and no set form. */
const CONNECTION_FIELDS = /\b(connectionId|gitHubConnection(Id)?)\b/;

const PROSE = new Set(['description', 'notes', 'body', 'label', 'helpText']);

const isFreeText = (path: Path) =>
  path.some(
    (key, index) => FREE_TEXT.has(String(key)) && !(key === 'parameters' && typeof path[index + 1] === 'number'),
  );

/** What a deployment runs or reads, as against what only people read. */
const isCode = (path: Path) => isFreeText(path) || ['body', 'conditionExpression'].includes(String(path.at(-1)));

const isNaming = (path: Path) =>
  !isFreeText(path) &&
  path.at(-2) !== 'stepTemplate' &&
  NAMING.has(String(path.findLast((key) => typeof key === 'string')));

/** The values of a text that lists them among names or labels. */
function listedValues(text: string, path: Path): string[] {
  const key = String(path.at(-1));
  if (key === 'Octopus.SelectOptions') return text.split('\n').map((option) => option.split('|')[0]!.trim());
  return ID_PROPERTIES.has(key) ? text.split(',').map((item) => item.trim()) : [];
}

function* keysIn(value: unknown): Generator<string> {
  if (isDoc(value)) yield* Object.keys(value);
  if (isDoc(value) || Array.isArray(value)) for (const member of Object.values(value)) yield* keysIn(member);
}

/** Keys and the names of variables take no references. */
function warnOfKeys(spec: Doc, { report }: Lookup): void {
  const texts = { key: [...keysIn(spec)], name: asDocs(spec.variables).map(({ name }) => asText(name)) };
  for (const [noun, all] of Object.entries(texts)) {
    for (const text of all) {
      const id = idsIn(text).find(isNumbered);
      if (id)
        report.warn(`the ${noun} "${text}" holds the id ${id}, which means something else on another server. Check it`);
    }
  }
}

async function visibleEntry(collection: Collection, id: string, space: Space): Promise<Entry | undefined> {
  try {
    return await space.entry(collection, id);
  } catch (error) {
    if (failedWith(error, 'forbidden', 'notFound')) return undefined;
    throw error;
  }
}

/** Undefined unless there is a reference that means this object and no other. */
async function referenceFor(id: string, { space, names, project }: Lookup): Promise<string | undefined> {
  const collection = collectionOfId(id);
  const entry = collection && (await visibleEntry(collection, id, space));
  if (!collection || !entry) return undefined;
  const name = await names.name(collection, id);
  if (name === id && entry.Name !== id) return undefined;
  if (!IN_PROJECT.includes(collection) || entry.ProjectId === project.Id) return referenceTo(collection, name);
  const owner = await space.entry('projects', asText(entry.ProjectId));
  return owner && referenceTo(collection, name, await names.name('projects', owner.Id));
}

/** A variable set lists the name of everything that it could be scoped to. */
const holdsAsValue = (source: unknown, id: string) =>
  new RegExp(String.raw`\b${id}\b`).test(
    JSON.stringify(source, (key, value: unknown) => (key === 'Name' || key === 'ScopeValues' ? undefined : value)),
  );

export interface Portability {
  /** What the spec was read from. It tells an id from a name that only looks like one. */
  source: unknown;
  /** Names that the spec was given in place of ids, besides those that the lookup gave it. */
  names?: string[];
  /** The spec's texts are Octopus's own, so one that reads like a reference is none. */
  escape: boolean;
}

/**
 * A spec that means the same on any server. An id in a value or a script becomes a reference. A value that has no name is
 * pinned to this server, and joins `names.dangling`. Any other id may be an example or a key, so it only gets a warning.
 */
export async function portable(
  spec: Doc,
  { source, escape, names: others = [] }: Portability,
  lookup: Lookup,
): Promise<Doc> {
  const { space, names, report } = lookup;
  const given = new Set([...others, ...[...names.seen.values()].map(({ entry }) => entry.Name)]);
  const unnamed = new Set(names.dangling);
  const isName = (id: string, path: Path) =>
    isNaming(path) || (given.has(id) && !(isFreeText(path) && holdsAsValue(source, id)));

  async function replace(id: string, isValue: boolean, isInCode: boolean, path: Path): Promise<string> {
    // A field that takes a name holds an id only where there was no name to give.
    const isUnnamed = !isFreeText(path) && unnamed.has(id) && !PROSE.has(String(path.at(-1))) && path.join() !== 'name';
    if (!isUnnamed && isName(id, path)) return id;
    const reference = isUnnamed ? undefined : await referenceFor(id, lookup);
    if (!reference && !isNumbered(id)) return id;
    if (reference && isInCode) return reference;
    if (!isValue && !isUnnamed) {
      const advice = reference ? `If it should follow the object, write ${reference} in its place` : 'Check it';
      report.warn(`the text holds the id ${id}, which means something else on another server. ${advice}`);
      return id;
    }
    if (reference) return reference;
    names.dangling.add(id);
    return pinned(id, await space.server.installationDigest());
  }

  warnOfKeys(spec, lookup);
  const named = await mapTexts(spec, {
    wanted: (text) => mayHoldId(text) || mayHoldReference(text),
    change: (text, path, label) =>
      atLabel(lookup, label, () =>
        replaceIds(escape && label !== 'name' ? escapeReferences(text) : text, (id, isValue, standsAlone) =>
          replace(id, isValue || listedValues(text, path).includes(id), standsAlone && isCode(path), path),
        ),
      ),
  });
  if (!CONNECTION_FIELDS.test(JSON.stringify(named))) return named;
  const server = await space.server.installationDigest();
  return mapTexts(named, {
    wanted: (text) => /^[\w-]+$/.test(text),
    change: (id, path) =>
      Promise.resolve(!isFreeText(path) && CONNECTION_FIELDS.test(String(path.at(-1))) ? pinned(id, server) : id),
  });
}

/** A value for people to read, with references for the ids in it. It asks only for lists that are shared and cached. */
export function withNames<T>(value: T, space: Space): Promise<T> {
  const lists = new Map<Collection, Map<string, string>>();
  async function show(id: string): Promise<string> {
    const collection = collectionOfId(id);
    // Whoever is confined to this space should not learn the names of others.
    if (!collection || (collection === 'spaces' && id !== space.id)) return id;
    if (!lists.has(collection)) {
      const entries = await space.entries(collection).catch(() => []);
      lists.set(collection, new Map(entries.map(({ Id, Name }) => [Id, Name])));
    }
    const name = lists.get(collection)?.get(id);
    return name ? referenceTo(collection, name) : id;
  }
  return mapTexts(value, {
    wanted: mayHoldId,
    change: (text, path) => (isNaming(path) || path.at(-1) === 'path' ? Promise.resolve(text) : replaceIds(text, show)),
  });
}
