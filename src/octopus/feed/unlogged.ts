import { asText, idOf, type Doc } from '../document.js';
import { isAboutAChild, isBasic, type AuditEvent } from './audit-log.js';

/** The poll that was under way during a write may not show it, and a node may commit its event late. */
const POLLS = 3;

const mayHaveChildren = (id: string) => /^(Projects|LibraryVariableSets|Runbooks|Tenants)-/.test(id);
const isId = (segment: string) => /^(?!Spaces-)[A-Za-z-]+-\d+$/.test(segment);

interface Save {
  id: string;
  /** An event may name only the project or library set that the document belongs to. */
  ownerId: string;
  number: number;
  polls: number;
}

/**
 * Our saves that the audit log has yet to show. A server that loses its last seconds, as in a failover of its database,
 * takes back a save together with its event, and a poll cannot miss what it never saw.
 * This only asks for another comparison, which costs no request per save. For secrets, see `Look.unloggedAt`.
 */
export class UnloggedSaves {
  /** Oldest first. */
  readonly #saves = new Set<Save>();
  #count = 0;

  /** @param doc The reply, or failing that what was sent. If it has no id, the route tells. */
  add(route: string[], doc: Doc): void {
    const id = idOf(doc) || route.findLast(isId);
    if (id) this.#saves.add({ id, ownerId: asText(doc.OwnerId ?? doc.ProjectId), number: this.#count++, polls: 0 });
  }

  /**
   * Gives the ids of those that should have shown by now, once each. An event shows one save only: the oldest that it
   * fits, since a server loses the newest.
   * @param events Oldest first.
   */
  afterPoll(events: AuditEvent[]): string[] {
    const byId = new Map<string, Save[]>();
    for (const save of this.#saves)
      for (const id of [save.id, save.ownerId]) (byId.get(id) ?? byId.set(id, []).get(id)!).push(save);

    for (const event of events.filter(isBasic)) {
      // The save of a project's variables says nothing of the save of its process, or of the project.
      const named = event.related.filter((id) => !mayHaveChildren(id) || !isAboutAChild(event, [id]));
      const fitting = named.flatMap((id) => byId.get(id)?.find((save) => this.#saves.has(save)) ?? []);
      const [oldest] = fitting.sort((a, b) => a.number - b.number);
      if (oldest) this.#saves.delete(oldest);
    }
    const overdue = [...this.#saves].filter((save) => ++save.polls >= POLLS);
    for (const save of overdue) this.#saves.delete(save);
    return [...new Set(overdue.map(({ id }) => id))];
  }

  clear(): void {
    this.#saves.clear();
  }
}
