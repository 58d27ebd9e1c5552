import { isImport, keyOfEvent, OctopusError, readEvents, type AuditEvent, type Space } from '../octopus/index.js';

/** A survey lasts this many times as long as it took, so a run spends at most a fifth of its time on surveys. */
const LIFE = 4;
const MIN_LIFE_MS = 1_000;

const EVENTS_AT_ONCE = 100;
/** Nodes differ in their clocks. */
const LOOK_BACK_MS = 600_000;

const SURVEYED = /^(variableset|Projects|LibraryVariableSets|Tenants|TenantVariables)-/;
const RUNNING = /^(Releases|Deployments|RunbookRuns|ServerTasks)-/;

const mayOutdate = (event: AuditEvent) => {
  const names = (ids: RegExp) => event.related.some((id) => ids.test(id));
  return isImport(event) || (names(SURVEYED) && !names(RUNNING) && !event.isHealthCheck);
};

/**
 * Lets a run of deletions share what the gate learns by reading a whole space. A survey only says where to look: what it
 * points at is read again for each deletion. It ends when the audit log shows a change, and soon anyway: the log may lag.
 * A command follows no change feed, and needs the log as it is just before each deletion, so it reads one page then.
 */
export class Surveys {
  #held = new Map<string, { result: unknown; until: number }>();
  #seenEvents = new Set<string>();

  /** Drops the surveys, unless the log shows that nobody else has changed what they read. Call it for each deletion. */
  async confirm({ server, priority }: Space, seesWholeLog: boolean): Promise<void> {
    const query = { from: (await server.http.now()) - LOOK_BACK_MS, take: EVENTS_AT_ONCE };
    const page = seesWholeLog
      ? await readEvents(server.http, query, priority).catch((error: unknown) => {
          if (!(error instanceof OctopusError)) throw error;
        })
      : undefined;
    const events = page?.events ?? [];
    const unseen = events.filter((event) => !this.#seenEvents.has(keyOfEvent(event)));
    const isComplete = page && unseen.length < EVENTS_AT_ONCE;
    if (!isComplete || unseen.some((event) => !server.isOwn(event) && mayOutdate(event))) this.#held = new Map();
    this.#seenEvents = new Set(events.map(keyOfEvent));
  }

  async of<T>(key: string, take: () => Promise<T>): Promise<T> {
    // One that is dropped while it is being taken must not come back.
    const all = this.#held;
    const [held, began] = [all.get(key), performance.now()];
    if (held && began < held.until) return held.result as T;
    const result = await take();
    const ended = performance.now();
    all.set(key, { result, until: ended + Math.max(MIN_LIFE_MS, LIFE * (ended - began)) });
    return result;
  }
}
