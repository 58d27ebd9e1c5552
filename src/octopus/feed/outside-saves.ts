/** Tells whether a document without a version still has our secrets: someone may have saved it, or restored the server. */
import { DAY_MS, isAboutAChild, keyOfEvent, MAX_LOOK_BACK_MS, toEvent, type AuditEvent } from './audit-log.js';
import { collectionOf } from '../collections.js';
import { failedWith, OctopusError } from '../errors.js';
import type { Space } from '../space.js';

/** The time is stored, and a pass that changes nothing should seldom write status. */
const ADVANCE_AFTER_MS = 7 * DAY_MS;

/** A save that the log has not shown after this long may have been taken back before anyone saw it. */
const LOG_DELAY_MS = 10_000;

/** What one search of the audit log leaves for the next. */
export interface Look {
  /** The latest save by someone else that is known of. */
  revision?: string;
  /** By the server's clock, a time up to which every save is known of. */
  checkedAt?: string;
  /** Our own latest save. A server that no longer has it in its log was restored to a time before it. */
  saved?: string;
  /**
   * By the server's clock, when we made a later save that the log has yet to show. No comparison shows a lost secret,
   * so unlike `UnloggedSaves` this must outlast the process, and work without the change feed.
   */
  unloggedAt?: string;
  /** A save never showed, and is about to be made again. Once is enough: this server may not log such saves. */
  isRepeat?: boolean;
}

export interface Finding {
  look: Look;
  /** Someone has saved it, or may have in a time that the log is no longer asked about. */
  mayBeSaved: boolean;
  /** Our own latest save is gone. */
  isLost?: boolean;
  /** Why the log gave no answer. A lack of permission does not count: the connection tells of that. */
  failure?: string;
}

/** A save that replaced a secret must not hide behind newer events, such as those of a project's variables. */
function outsideSave({ server }: Space, events: AuditEvent[], ids: string[]): AuditEvent | undefined {
  const outside = events.filter((event) => !server.isOwn(event));
  const isProject = ids.some((id) => collectionOf(id) === 'projects');
  return outside.find((event) => !isAboutAChild(event, ids)) ?? (isProject ? undefined : outside[0]);
}

/** Its creation does not count: a server that lost that has lost the object too. */
function ownSave({ server }: Space, events: AuditEvent[]): string | undefined {
  const save = events.find((event) => server.isOwn(event) && !['Created', 'Deleted'].includes(event.category));
  return save && keyOfEvent(save);
}

/** Events that are too old for a search and were found by their id, by the server's era. */
const confirmed = new WeakMap<object, Set<string>>();

async function isInLog(space: Space, key: string, found: AuditEvent[]): Promise<boolean> {
  const { era, feed } = space.server;
  const known = (feed?.state === 'following' && confirmed.get(era)) || new Set<string>();
  if (known.has(key) || found.some((event) => keyOfEvent(event) === key)) return true;
  const event = await space.get(space.path('events', key.split(' ')[0]!));
  if (!event || keyOfEvent(toEvent(event)) !== key) return false;
  confirmed.set(era, known.add(key));
  return true;
}

/** Whether a restore took back our latest save. A log that cannot be read is no sign of that. */
export async function isSaveLost(space: Space, { saved }: Look): Promise<boolean> {
  try {
    return !!saved && !(await isInLog(space, saved, []));
  } catch (error) {
    if (error instanceof OctopusError) return false;
    throw error;
  }
}

/** Adds the save that was just made, or that the log does not show it yet. */
export async function withOwnSave(space: Space, ids: string[], look: Look): Promise<Look> {
  const now = await space.server.http.now();
  const events = await space.server
    .eventsAbout(ids, space.priority, { from: now - DAY_MS, isEnough: () => true })
    .catch((error: unknown) => (failedWith(error, 'forbidden') ? undefined : []));
  const saved = ownSave(space, events ?? []) ?? look.saved;
  const isAwaited = events && saved === look.saved && !look.isRepeat;
  return { ...look, saved, unloggedAt: isAwaited ? new Date(now).toISOString() : undefined };
}

/** What has become of our own saves since the last look. */
async function ownSaves(space: Space, events: AuditEvent[], last: Look, now: number) {
  const isGone = !!last.saved && !(await isInLog(space, last.saved, events));
  const saved = ownSave(space, events) ?? (isGone ? undefined : last.saved);
  const unloggedAt = saved === last.saved ? last.unloggedAt : undefined;
  const isOverdue = !!unloggedAt && Math.abs(now - Date.parse(unloggedAt)) >= LOG_DELAY_MS;
  return { saved, unloggedAt: isOverdue ? undefined : unloggedAt, isRepeat: isOverdue, isLost: isGone || isOverdue };
}

/**
 * If the log cannot be read, the last result stands, and the next search that succeeds covers the gap.
 * @param isSending The secrets are about to be sent anyway, so no earlier save matters.
 */
export async function lookForSaves(space: Space, ids: string[], last: Look, isSending: boolean): Promise<Finding> {
  const { server, priority } = space;
  const now = await server.http.now();
  const [oldest, stamp] = [now - MAX_LOOK_BACK_MS, new Date(now).toISOString()];
  // Status from before the time was stored comes from an operator that was reading the whole log.
  const checked = isSending ? now : Math.min(Date.parse(last.checkedAt ?? '') || oldest, now);
  const { unloggedAt } = last;
  const kept = {
    revision: last.revision,
    checkedAt: isSending ? stamp : last.checkedAt,
    saved: last.saved,
    unloggedAt,
  };
  try {
    // Nodes differ in their clocks, and commit events late.
    const from = Math.max(checked, oldest) - DAY_MS;
    const isEnough = (found: AuditEvent[]) => !!outsideSave(space, found, ids);
    const events = ids.length > 0 ? await server.eventsAbout(ids, priority, { from, isEnough }) : [];
    const revision = outsideSave(space, events, ids)?.id ?? last.revision;
    const { isLost, ...ofOwn } = await ownSaves(space, events, isSending ? {} : last, now);
    if (ofOwn.unloggedAt) server.searchAgainLater(ids);
    return {
      look: { revision, checkedAt: now - checked > ADVANCE_AFTER_MS ? stamp : kept.checkedAt, ...ofOwn },
      mayBeSaved: revision !== last.revision || checked < oldest,
      isLost,
    };
  } catch (error) {
    if (!(error instanceof OctopusError)) throw error;
    if (error.failure === 'forbidden') return { look: kept, mayBeSaved: false };
    // The save that woke this pass will not be announced again.
    server.searchAgainLater(ids);
    return { look: kept, mayBeSaved: false, failure: error.message };
  }
}
