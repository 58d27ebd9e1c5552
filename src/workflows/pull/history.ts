/** What the audit log knows of an object: who changed it since it was last applied, and what it held before. */
import {
  CLIENT_NAME,
  isAboutAChild,
  isPartial,
  MAX_LOOK_BACK_MS,
  readEvents,
  type AuditEvent,
  type EventQuery,
} from '../../octopus/feed/audit-log.js';
import {
  asDoc,
  asDocs,
  asText,
  collectionOf,
  idOf,
  isDoc,
  OctopusError,
  ownerIn,
  type Doc,
  type OctopusServer,
} from '../../octopus/index.js';
import { groupBy } from '../../text/group.js';
import { persistently } from '../server.js';
import type { Author } from './result.js';

/** Each event brings a whole document, and the latest few are usually all that is needed. */
const FIRST_PAGE = 10;
const MAX_EVENTS = 100;

const isApply = ({ userAgent }: AuditEvent) => userAgent.startsWith(`${CLIENT_NAME} (`);

/** Events of the same millisecond are told apart by the numbers in their ids. */
const newestFirst = (a: AuditEvent, b: AuditEvent) => b.at - a.at || b.id.localeCompare(a.id, 'en', { numeric: true });

/** The document before the change. */
export const documentIn = ({ details }: AuditEvent) => asDoc(details?.DocumentContext);

export class AuditLog {
  /** It has failed, so it is asked no more: such queries are expensive on a large server. */
  isUnreadable = false;
  readonly #answers = new Map<string, Promise<AuditEvent[]>>();

  constructor(private readonly server: OctopusServer) {}

  /** Newest first. None when the log cannot be read. */
  events(query: Omit<EventQuery, 'from' | 'take'>, take = MAX_EVENTS): Promise<AuditEvent[]> {
    const key = JSON.stringify([query, take]);
    if (!this.#answers.has(key)) this.#answers.set(key, this.#read({ ...query, take }));
    return this.#answers.get(key)!;
  }

  async #read(query: Omit<EventQuery, 'from'>): Promise<AuditEvent[]> {
    if (this.isUnreadable) return [];
    try {
      const { http } = this.server;
      const whole = { ...query, from: (await http.now()) - MAX_LOOK_BACK_MS, excludeDifference: false };
      return (await persistently(() => readEvents(http, whole, 'urgent'))).events.filter((event) => !isPartial(event));
    } catch (error) {
      if (!(error instanceof OctopusError)) throw error;
      this.isUnreadable = true;
      return [];
    }
  }

  /**
   * @param ids Those of the object's documents.
   * @param partTypes Types of documents that are parts of it, and whose events may not name it, such as a team's roles.
   * @param isDeep Also read what came before the last apply.
   * @param projectId That of its project, if it has no marker of its own.
   */
  async historyOf(ids: string[], partTypes: string[], isDeep: boolean, projectId?: string): Promise<History> {
    const isProject = ids.some((id) => collectionOf(id) === 'projects');
    const own = (events: AuditEvent[]) => events.filter((event) => !(isProject && isAboutAChild(event, ids)));
    const first = isDeep ? undefined : await this.events({ regardingAny: ids }, FIRST_PAGE);
    const isEnough = first && (first.length < FIRST_PAGE || own(first).some(isApply));
    const events = own(isEnough ? first : await this.events({ regardingAny: ids }));

    const ofTypes = partTypes.length > 0 ? await this.events({ documentTypes: partTypes }) : [];
    const isOfPart = (event: AuditEvent) =>
      !event.related.some((id) => ids.includes(id)) && Object.values(documentIn(event)).includes(ids[0]);
    // Adopting it as it was wrote only to its project. The files never stood for what it held before that.
    const adoption = projectId && events.length > 0 && !events.some(isApply) ? await this.#adoptionOf(projectId) : [];
    return new History([...ofTypes.filter(isOfPart), ...events, ...adoption].sort(newestFirst));
  }

  async #adoptionOf(projectId: string): Promise<AuditEvent[]> {
    const events = await this.events({ regardingAny: [projectId] });
    const wasUnmarked = (before: Doc) => idOf(before) === projectId && !ownerIn(asText(before.Description));
    return events
      .filter((event) => isApply(event) && event.category === 'Modified' && wasUnmarked(documentIn(event)))
      .slice(-1);
  }
}

export class History {
  /** What people and other programs did since any installation last wrote to the object, newest first. */
  readonly changes: AuditEvent[];
  /** By the server's clock. Zero if that was before the log's reach, or never. */
  readonly appliedAt: number;

  constructor(private readonly events: AuditEvent[]) {
    const applied = events.findIndex(isApply);
    this.changes = applied < 0 ? events : events.slice(0, applied);
    this.appliedAt = events[applied]?.at ?? 0;
  }

  get authors(): Author[] {
    const latest = [...groupBy(this.changes, ({ user }) => user).values()].map(([event]) => event!);
    return latest.map(({ user, at }) => ({ user, at: new Date(at).toISOString().replace(/\.\d+Z$/, 'Z') }));
  }

  /**
   * The object before each change, newest first. Octopus logs its own form of a document, which may not be the API's,
   * so only the members that a change names are put back. `others` are the logged documents that did not fit at all.
   */
  earlier(doc: Doc): { states: Doc[]; others: Doc[] } {
    const [states, others]: [Doc[], Doc[]] = [[], []];
    for (const event of this.changes) {
      const [state, before] = [states.at(-1) ?? doc, documentIn(event)];
      const members = asDocs(event.details?.Differences).map(({ path }) => asText(path).split('/')[1] ?? '');
      const part = Object.keys(state).find((key) => key.startsWith('$') && idOf(asDoc(state[key])) === idOf(before));
      const now = idOf(state) === idOf(before) ? state : part && asDoc(state[part]);
      if (!isDoc(now) || members.some((member) => !(member in now))) others.push(before);
      if (!isDoc(now) || members.length === 0) continue;
      const restored = { ...now, ...Object.fromEntries(members.map((member) => [member, before[member]])) };
      states.push(now === state ? restored : { ...state, [part!]: restored });
    }
    return { states, others };
  }

  /** Tells, by its id, whether the log shows someone adding an entry of a list by hand. */
  addedByHand(): (id: string) => boolean {
    const idsIn = (value: unknown) => new Set(JSON.stringify(value ?? '').match(/(?<=")[\w-]+(?=")/g));
    const added = this.events
      .filter((event) => !isApply(event))
      .map((event) => ({ before: idsIn(documentIn(event)), changed: idsIn(event.details?.Differences) }));
    return (id) => added.some(({ before, changed }) => changed.has(id) && !before.has(id));
  }
}
