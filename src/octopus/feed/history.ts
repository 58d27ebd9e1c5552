/** What the audit log tells of one object's past, for when its id, name or marker alone proves too little. */
import { hash } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import { asDocs, asText, type Doc } from '../document.js';
import { failedWith } from '../errors.js';
import type { Entry } from '../names/directory.js';
import type { Space } from '../space.js';
import { CLIENT_NAME, isAboutAChild, isPartial, MAX_LOOK_BACK_MS, readEvents, type AuditEvent } from './audit-log.js';

/** Each event comes with a whole document, so a busy object's past is read only so far. */
const MAX_EVENTS = 30;

export interface History {
  /** Its own changes of the past month, newest first, but for partial saves of ours. Empty if the log cannot be read. */
  events: AuditEvent[];
  /** Set if it was made in that time. */
  madeBy?: 'us' | 'others';
  /** Who made the latest of those changes: this installation, another of this program, or neither. */
  savedLastBy?: 'us' | 'anotherInstallation' | 'others';
  /** Whether this program, or its user, made or changed it in that time. */
  isTouchedByUs: boolean;
  /** The names and slugs that it had in that time. Empty if the server does not tell. */
  names: string[];
}

/** Whether any installation of this program made the change. */
export const isByOperator = ({ userAgent }: AuditEvent) => userAgent.startsWith(CLIENT_NAME);

export const isAbout = (ids: string[]) => (event: AuditEvent) =>
  event.subject ? ids.includes(event.subject.id) : ids.includes(event.related[0]!) && !isAboutAChild(event, ids);

/**
 * @param ids The documents that make up the object.
 * @param isAboutIt Picks from the events that name them.
 */
export async function historyOf(
  { server, priority }: Space,
  ids: string[],
  isAboutIt = isAbout(ids),
): Promise<History> {
  const from = (await server.http.now()) - MAX_LOOK_BACK_MS;
  const isEnough = (found: AuditEvent[]) => found.filter(isAboutIt).length >= MAX_EVENTS;
  const found = await server
    .eventsAbout(ids, priority, { from, excludeDifference: false, isEnough })
    .catch((error: unknown) => {
      // Any other failure may pass, and a guess made meanwhile would be remembered.
      if (failedWith(error, 'forbidden')) return [];
      throw error;
    });
  const events = found.filter(isAboutIt);
  const creation = events.find(({ category }) => category === 'Created');
  // A proxy may have replaced our User-Agent.
  const { user } = await server.http.info();
  const mayBeOurs = (event: AuditEvent) => isByOperator(event) || event.user === user;
  const whole = events.filter((event) => !isPartial(event));
  const [last] = whole;
  return {
    events: whole,
    savedLastBy: last && (server.isOwn(last) ? 'us' : isByOperator(last) ? 'anotherInstallation' : 'others'),
    madeBy: creation && (mayBeOurs(creation) ? 'us' : 'others'),
    isTouchedByUs: events.some(mayBeOurs),
    names: events.flatMap(({ subject }) => subject?.names ?? []),
  };
}

/** How many of the latest changes to a type of document are searched for a name. */
const MAX_SEARCHED = 100;

async function latestChanges({ server: { http }, priority }: Space, prefix: string): Promise<AuditEvent[]> {
  const from = (await http.now()) - MAX_LOOK_BACK_MS;
  const query = { from, take: MAX_SEARCHED, documentTypes: [prefix], excludeDifference: false };
  const { events } = await readEvents(http, query, priority).catch((error: unknown) => {
    if (failedWith(error, 'forbidden')) return { events: [] };
    throw error;
  });
  return events;
}

/**
 * The changes to objects that had this name until then, newest first, if the log can be read and goes back so far.
 * @param shared Keeps each reply for other searches.
 */
export async function changesToName(
  space: Space,
  prefix: string,
  name: string,
  projectId?: string,
  shared = new Map<string, Promise<AuditEvent[]>>(),
) {
  if (!shared.has(prefix)) shared.set(prefix, latestChanges(space, prefix));
  const events = await shared.get(prefix)!.catch((error: unknown) => {
    shared.delete(prefix);
    throw error;
  });
  return events.filter(({ subject }) => {
    if (!subject?.id.startsWith(`${prefix}-`) || subject.before.Name !== name) return false;
    const { SpaceId, ProjectId } = subject.before;
    return (!SpaceId || SpaceId === space.id) && (!projectId || ProjectId === projectId);
  });
}

export async function lastChangeToName(
  space: Space,
  prefix: string,
  name: string,
  projectId?: string,
  categories = ['Modified', 'Deleted'],
) {
  return (await changesToName(space, prefix, name, projectId)).find(({ category }) => categories.includes(category));
}

/** Many resources may refer to one object, and its past names stay the same for as long as its present ones do. */
function remembering<T extends object>() {
  const pasts = new WeakMap<object, LRUCache<string, T, () => Promise<T>>>();
  return ({ server: { era } }: Space, key: string, read: () => Promise<T>) => {
    if (!pasts.has(era))
      pasts.set(
        era,
        new LRUCache({ max: 100, ignoreFetchAbort: true, fetchMethod: (_key, _stale, { context }) => context() }),
      );
    return pasts.get(era)!.forceFetch(key, { context: read });
  };
}
const [pastOf, renamesOf] = [remembering<History>(), remembering<{ id: string; at: number }[]>()];

/** Undefined when the log does not tell. `nobody` means that it never had the name. */
export type Renamer = 'us' | 'others' | 'nobody' | undefined;

function renamerIn({ madeBy, names }: History, rename: AuditEvent | undefined): Renamer {
  if (rename) return isByOperator(rename) ? 'us' : 'others';
  return madeBy && names.length > 0 ? 'nobody' : undefined;
}

/** Who took this name or slug from an object that no longer has it. */
export async function renamedBy(space: Space, entry: Entry, name: string): Promise<Renamer> {
  const past = await pastOf(space, `${entry.Id} ${entry.Name}`, () => historyOf(space, [entry.Id]));
  const rename = past.events.find(({ subject }) => subject?.names.includes(name));
  return renamerIn(past, rename);
}

/**
 * The same for an entry of a document, such as a tag of a set.
 * @param siblings The document's entries as they are now. While those stay the same, one search serves them all.
 * @param hadName Whether the entry had the name in this version of the document.
 * @param mayBeForeseen Its present name may be one that a forecast has given it.
 */
export async function partRenamedBy(
  space: Space,
  part: { holderId: string; name: string },
  siblings: { id: string; name: string }[],
  hadName: (holder: Doc) => boolean,
  mayBeForeseen: boolean,
): Promise<Renamer> {
  const state = hash('sha256', JSON.stringify(siblings.map(({ id, name }) => [id, name])));
  const past = await pastOf(space, `${part.holderId} ${state}`, () => historyOf(space, [part.holderId]));
  const rename = past.events.find(({ subject }) => subject && hadName(subject.before));
  if (mayBeForeseen && rename && rename === past.events[0]) {
    const changes = JSON.stringify(rename.details?.Differences ?? []);
    const words = [part.name, ...part.name.split('/')];
    if (!words.some((word) => changes.includes(JSON.stringify(word)))) return 'us';
  }
  return renamerIn(past, rename);
}

/** The object that had this name or slug before the one that has it now, if someone else renamed it, and when they did. */
export async function formerHolder(space: Space, prefix: string, holder: Entry, name: string) {
  const [rename] = await renamesOf(space, `${holder.Id} ${name}`, async () => {
    const last = (await latestChanges(space, prefix)).find(({ subject }) => {
      if (!subject?.id.startsWith(`${prefix}-`) || subject.id === holder.Id) return false;
      const { Name, Slug, SpaceId } = subject.before;
      return [Name, Slug].includes(name) && (!space.id || SpaceId === space.id);
    });
    const isRename = asDocs(last?.details?.Differences).some(({ path }) => ['/Name', '/Slug'].includes(asText(path)));
    return last && isRename && !isByOperator(last) ? [{ id: last.subject!.id, at: last.at }] : [];
  });
  return rename;
}
