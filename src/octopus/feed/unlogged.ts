import { isAboutAChild, type AuditEvent } from './audit-log.js';

/** The poll that was under way during a write may not show it, and a node may commit its event late. */
const POLLS = 3;

const mayHaveChildren = (id: string) => /^(Projects|LibraryVariableSets|Runbooks|Tenants)-/.test(id);

/**
 * Our saves that the audit log has yet to show. A server that loses its last seconds, as in a failover of its database,
 * takes back a save together with its event, and a poll cannot miss what it never saw.
 * This only asks for another comparison, which costs no request per save. For secrets, see `Look.unloggedAt`.
 */
export class UnloggedSaves {
  readonly #saves = new Map<string, { ownerId: string; polls: number }>();

  /** @param ownerId An event may name only the project or library set that the document belongs to. */
  add(id: string, ownerId: string): void {
    this.#saves.set(id, { ownerId, polls: 0 });
  }

  /** Gives the ids of those that should have shown by now, once each. */
  afterPoll(events: AuditEvent[]): string[] {
    const named = new Set(events.flatMap(({ related }) => related));
    // The save of a project's variables says nothing of the save of its process, or of the project.
    const namedAlone = new Set(events.flatMap((event) => event.related.filter((id) => !isAboutAChild(event, [id]))));
    const overdue: string[] = [];
    for (const [id, save] of this.#saves) {
      const isLogged = (mayHaveChildren(id) ? namedAlone : named).has(id) || namedAlone.has(save.ownerId);
      if (!isLogged && ++save.polls < POLLS) continue;
      this.#saves.delete(id);
      if (!isLogged) overdue.push(id);
    }
    return overdue;
  }

  clear(): void {
    this.#saves.clear();
  }
}
