/** The secrets in a document, and who may have set each by the audit log. Octopus shows none of their values. */
import { asDoc, asDocs, asText, idOf, isDoc, Secret, type AuditEvent, type Doc } from '../octopus/index.js';
import type { Search } from './find.js';

export interface Stored {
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
  value instanceof Secret ||
  (isDoc(value) && !!value.HasValue) ||
  (member === 'Value' && (!!holder.IsSensitive || holder.Type === 'Sensitive'));

/** @param path From the nearest entry down to `holder`. */
export function storedIn(holder: Doc, entry?: Doc, path = '', found: Stored[] = []): Stored[] {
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

export const keysIn = (doc: Doc) => new Set(storedIn(doc).map(({ key }) => key));

/** The saves that may have set a secret. The log masks values, so it does not show which of them did. */
export interface Saves {
  /** The one that first put a secret in its place, if the log goes back so far. */
  first?: AuditEvent;
  /** Those after it, newest first. */
  later: AuditEvent[];
}

/** Reads the object's past once, for any of its secrets. */
export async function savesOfSecrets({ documents }: Search, actual: Doc): Promise<(secret: Stored) => Saves> {
  const { events } = await documents.history(actual);
  const held = events.map(({ subject, category }) =>
    category === 'Created' ? new Set<string>() : subject && keysIn(documents.before(subject, actual)),
  );
  return ({ key }) => {
    const index = held.findIndex((keys) => keys && !keys.has(key));
    return index < 0 ? { later: events } : { first: events[index], later: events.slice(0, index) };
  };
}
