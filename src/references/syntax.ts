/** `$(octopus.feed:Docker Hub)` stands for an id, in any text. Manifests hold these, so the spelling is permanent. */
import { COLLECTIONS, type Collection } from '../octopus/index.js';

const OPENING = '$(octopus.';

/** A name may hold one level of brackets. A second `$` makes the whole plain text. */
const REFERENCE = /(\$?)\$\(octopus\.([A-Za-z-]{1,40}):((?:[^()\n]|\([^()\n]{0,200}\)){0,1300})(\)?)/g;

/** These belong to a project, and may be named as `Project/Name`. */
export const IN_PROJECT: readonly Collection[] = ['channels', 'runbooks', 'projecttriggers'];

/** The others are parts of an object, and have no names. */
export const NAMED = (Object.keys(COLLECTIONS) as Collection[]).filter(
  (collection) => /^[A-Z]\w*[^s]s$/.test(COLLECTIONS[collection].prefix) && !COLLECTIONS[collection].nameless,
);

/** "worker pool" is `workerPool`. */
const wordOf = (collection: Collection) =>
  COLLECTIONS[collection].noun.toLowerCase().replace(/ (.)/g, (_, first: string) => first.toUpperCase());

const BY_WORD = new Map<string, Collection>([
  ...NAMED.map((collection) => [wordOf(collection).toLowerCase(), collection] as const),
  ['target', 'machines'],
  ['scriptmodule', 'libraryvariablesets'],
]);

export const KIND_WORDS = NAMED.map(wordOf).sort();

export const collectionNamed = (word: string) => BY_WORD.get(word.toLowerCase().replaceAll('-', ''));

export type Reference =
  | { collection: Collection; name: string; project?: string }
  /** An id that has no name, and so holds on one server only. */
  | { id: string; server: string }
  | { error: string };

export const mayHoldReference = (text: string) => text.includes(OPENING);

export const isReference = (text: string) => text.startsWith(OPENING) && text.endsWith(')');

/** Percent signs, not backslashes, so that a reference can stand inside a JSON string. */
function encode(name: string, separator: string): string {
  const isBalanced = /^(?:[^()]|\([^()]*\))*$/.test(name);
  const special = new RegExp(`["\\\\\\n\\r${isBalanced ? '' : '()'}${separator}]|%(?=[0-7][\\dA-F])`, 'g');
  return name.replace(special, (sign) => `%${sign.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`);
}

const decode = (text: string) =>
  text.replace(/%([0-7][\dA-F])/g, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));

export function referenceTo(collection: Collection, name: string, project?: string): string {
  const parts = project === undefined ? [name] : [project, name];
  // Steps list teams with commas between them.
  const separator = IN_PROJECT.includes(collection) ? '/' : collection === 'teams' ? ',' : '';
  const body = parts.map((part) => encode(part, separator)).join('/');
  return `${OPENING}${wordOf(collection)}:${body})`;
}

export const pinned = (id: string, server: string) => `${OPENING}id:${id}@${server})`;

function parse(word: string, body: string, isClosed: boolean): Reference {
  if (!isClosed) return { error: 'the reference is not closed. End it with ")", or write $$( for plain text' };
  if (word === 'id') {
    const [, id, server] = /^([\w-]+)@(\w+)$/.exec(body) ?? [];
    return id && server ? { id, server } : { error: 'only export writes these. Name the object, or give its plain id' };
  }
  const collection = collectionNamed(word);
  if (!collection) return { error: `there is no kind "${word}". There are: ${KIND_WORDS.join(', ')}` };
  const slash = IN_PROJECT.includes(collection) ? body.indexOf('/') : -1;
  const name = decode(body.slice(slash + 1));
  if (name.trim() === '') return { error: 'the name is empty. Give the name or slug after the colon' };
  return { collection, name, ...(slash >= 0 && { project: decode(body.slice(0, slash)) }) };
}

/** Replaces each reference, given with its own text, and takes the extra `$` from each escaped one. */
export async function replaceReferences(
  text: string,
  replace: (reference: Reference, source: string) => string | Promise<string>,
): Promise<string> {
  let [result, from] = ['', 0];
  for (const { 0: source, 1: escape, 2: word = '', 3: body = '', 4: close, index } of text.matchAll(REFERENCE)) {
    const value = escape ? source.slice(1) : await replace(parse(word, body, !!close), source);
    result += text.slice(from, index) + value;
    from = index + source.length;
  }
  return result + text.slice(from);
}

/** The references in a text, each with its place. */
export const referencesIn = (text: string) =>
  [...text.matchAll(REFERENCE)].flatMap(
    ({ 0: source, 1: escape, 2: word = '', 3: body = '', 4: close, index: start }) =>
      escape ? [] : { reference: parse(word, body, !!close), source, start, end: start + source.length },
  );

/** What is wrong with the references in a text, as far as can be told without a server. */
export const faultsIn = (text: string): string[] =>
  referencesIn(text).flatMap(({ reference, source }) =>
    'error' in reference ? `${source.slice(0, 100)}: ${reference.error}` : [],
  );

/** The collections that the references in a text name. */
export const collectionsIn = (text: string): Collection[] =>
  referencesIn(text).flatMap(({ reference }) => ('collection' in reference ? reference.collection : []));

/** Text from Octopus, spelt so that nothing in it reads as a reference. */
export const escapeReferences = (text: string) => text.replace(REFERENCE, (source) => `$${source}`);
