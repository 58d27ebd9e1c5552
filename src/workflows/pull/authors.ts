import { isAboutAChild, MAX_LOOK_BACK_MS, readEvents } from '../../octopus/feed/audit-log.js';
import { collectionOf, OctopusError, type OctopusServer } from '../../octopus/index.js';
import type { Author } from './result.js';

const MAX_EVENTS = 100;

/**
 * Who saved an object since any installation last wrote to it, the latest first, and whether one did within reach of
 * the search. Undefined when the audit log cannot be read.
 */
export async function authorsOf(server: OctopusServer, ids: string[]) {
  try {
    const query = { from: (await server.http.now()) - MAX_LOOK_BACK_MS, regardingAny: ids, take: MAX_EVENTS };
    const { events } = await readEvents(server.http, query, 'urgent');
    const isProject = ids.some((id) => collectionOf(id) === 'projects');
    const own = events.filter((event) => !(isProject && isAboutAChild(event, ids)));
    const applied = own.findIndex(({ userAgent }) => userAgent.startsWith('octopus-operator ('));
    const authors = new Map<string, Author>();
    for (const { user, at } of applied < 0 ? own : own.slice(0, applied))
      if (!authors.has(user)) authors.set(user, { user, at: new Date(at).toISOString().replace(/\.\d+Z$/, 'Z') });
    return { authors: [...authors.values()], wasApplied: applied >= 0 };
  } catch (error) {
    if (error instanceof OctopusError) return undefined;
    throw error;
  }
}
