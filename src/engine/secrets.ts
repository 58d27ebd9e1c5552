/** Whose the secrets in a document are. Octopus shows none of them, so a note marks each one that came from a Secret. */
import { hash } from 'node:crypto';
import type { Memory } from '../api/status.js';
import { asDoc, asDocs, asText, idOf, isDoc, Secret, type Doc } from '../octopus/index.js';
import type { Context } from './context.js';

const NOTE = 'secret ';

interface Stored {
  /** By the id of its entry, so it is the same through renames and moves. */
  key: string;
  title: string;
  /** The entry of a list that holds it, such as a step. Undefined for a field of the object itself. */
  entry?: Doc;
  /** It is all that its entry stands for, as in a variable. */
  isValue: boolean;
  /** The document is about to send it. */
  isSent: boolean;
}

/** Variables have a form of their own. */
const isSecretIn = (holder: Doc, member: string, value: unknown) =>
  value instanceof Secret || (isDoc(value) && !!value.HasValue) || (member === 'Value' && !!holder.IsSensitive);

/** @param path From the nearest entry down to `holder`. */
function storedIn(holder: Doc, entry?: Doc, path = '', found: Stored[] = []): Stored[] {
  for (const member in holder) {
    const value = holder[member];
    if (isSecretIn(holder, member, value)) {
      const name = asText(entry?.Name ?? asDoc(entry?.Template).Name);
      const isValue = holder === entry && member === 'Value';
      const isSent = value instanceof Secret || asDoc(value).NewValue instanceof Secret;
      const title = isValue ? `"${name}"` : `"${member}"${name && ` of "${name}"`}`;
      found.push({ key: `${idOf(entry) || name} ${path}${member}`, title, entry, isValue, isSent });
    } else if (Array.isArray(value)) {
      for (const item of asDocs(value)) storedIn(item, item, '', found);
    } else if (isDoc(value) && member !== 'Template') {
      // A tenant's value carries a copy of its template, which is not the tenant's.
      storedIn(value, entry, member.startsWith('$') ? path : `${path}${member}/`, found);
    }
  }
  return found;
}

/** Keeps status small. */
export const shortDigest = (text: string) => hash('sha256', text, 'base64url').slice(0, 10);

const noteOf = ({ key }: Stored) => NOTE + shortDigest(key);

/** The notes to keep of a document that is as the spec wants it. @param count How many secrets it sends: mostly none. */
export const secretNotes = (desired: Doc, count: number) =>
  count === 0
    ? []
    : storedIn(desired)
        .filter(({ isSent }) => isSent)
        .map(noteOf);

/** Names the secrets that a change leaves no secret in place of, but for those that a Secret can give back. */
export function secretsLost(
  { actual, desired = {} }: { actual: Doc; desired?: Doc },
  { notes, childIds, resource }: Context,
  memory: Memory | undefined,
  isDeletion: boolean,
): string[] {
  const kept = new Set(storedIn(desired).map(({ key }) => key));
  const gone = storedIn(actual).filter(({ key }) => !kept.has(key));
  if (gone.length === 0) return [];

  const hasRecord =
    (memory?.inputs && !memory.secrets && !memory.sentElsewhere) ||
    [...notes.earlier].some((note) => note.startsWith(NOTE));
  const spec = JSON.stringify(resource.spec);
  const declaresKept = spec.includes('"keptInOctopus":');
  // In a deletion, the spec is still the one that was applied.
  const isFromSpec = isDeletion && !declaresKept && /"secret(Key)?Ref":/.test(spec);
  function isOurs(secret: Stored): boolean {
    const { entry, isValue } = secret;
    if (hasRecord) return notes.earlier.has(noteOf(secret)) || (isFromSpec && !entry);
    // The command line has no status. A place for a person's secret never gets an id of ours.
    if (isValue) return childIds.isOurs(idOf(entry)) || notes.earlier.has(idOf(entry));
    return isFromSpec || (!entry && !declaresKept);
  }
  return gone.filter((secret) => !isOurs(secret)).map(({ title }) => `secret ${title}`);
}
