/** Tells whether someone else has saved a document that has no version, and so may have replaced its secrets. */
import { DAY_MS, MAX_LOOK_BACK_MS } from './audit-log.js';
import { OctopusError } from '../errors.js';
import type { Space } from '../space.js';

/** The time is stored, and a pass that changes nothing should seldom write status. */
const ADVANCE_AFTER_MS = 7 * DAY_MS;

/** What one search of the audit log leaves for the next. */
export interface Look {
  /** The latest save by someone else that is known of. */
  revision?: string;
  /** By the server's clock, a time up to which every save is known of. */
  checkedAt?: string;
}

export interface Finding {
  look: Look;
  /** Someone has saved it, or may have in a time that the log is no longer asked about. */
  mayBeSaved: boolean;
  /** Why the log gave no answer. A lack of permission does not count: the connection tells of that. */
  failure?: string;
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
  const kept = { revision: last.revision, checkedAt: isSending ? stamp : last.checkedAt };
  try {
    // Nodes differ in their clocks, and commit events late.
    const from = Math.max(checked, oldest) - DAY_MS;
    const save = ids.length > 0 ? await server.lastOutsideChange(ids, priority, { from, onlySaves: true }) : undefined;
    const revision = save?.id ?? last.revision;
    return {
      look: { revision, checkedAt: now - checked > ADVANCE_AFTER_MS ? stamp : kept.checkedAt },
      mayBeSaved: revision !== last.revision || checked < oldest,
    };
  } catch (error) {
    if (!(error instanceof OctopusError)) throw error;
    if (error.failure === 'forbidden') return { look: kept, mayBeSaved: false };
    // The save that woke this pass will not be announced again.
    server.searchAgainLater(ids);
    return { look: kept, mayBeSaved: false, failure: error.message };
  }
}
