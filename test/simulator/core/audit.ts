import type { Call, Doc, Kind } from './types.js';

export interface AuditEntry {
  id: string;
  /** The sequence number, which events do not show and which is not the number in their id. */
  autoId: number;
  category: string;
  occurred: number;
  visibleAt: number;
  user: Doc;
  userAgent: string;
  message: string;
  related: string[];
  spaceId: string | null;
  projectId?: string;
  before?: Doc;
  after?: Doc;
}

export const projectIdOf = (doc: Doc): string | undefined =>
  [doc.ProjectId, doc.OwnerId, doc.Id].find((id) => /^Projects-\d+$/.test(id));

export class AuditLog {
  /** Oldest first. */
  readonly entries: AuditEntry[] = [];

  record(call: Call, kind: Kind, before: Doc | undefined, after: Doc | undefined): void {
    const own = before && after && kind.category?.(before, after);
    if (own) this.add(call, kind, own, before, after);
    if (!own || !call.world.quirks.ownCategoriesOnly)
      this.add(call, kind, !before ? 'Created' : after ? 'Modified' : 'Deleted', before, after);
  }

  add(call: Call, kind: Kind, category: string, before: Doc | undefined, after: Doc | undefined): void {
    const { world, user, userAgent } = call;
    const doc = (after ?? before)!;
    const parentId = kind.parent && doc[kind.parent];
    const subject = doc.Name ?? doc.Username ?? `of ${world.store.entry(parentId)?.doc.Name}`;
    // Events about processes and variable sets, the documents with no name, may not say whose they are.
    const namesParent = parentId && (doc.Name || kind.name === 'TenantVariables' || world.quirks.eventsNameOwner);
    const occurred = world.now();
    this.entries.push({
      id: world.store.nextId('Events'),
      autoId: 5000 + this.entries.length * 3,
      category,
      occurred,
      visibleAt: Date.now() + (this.entries.length % 2) * world.quirks.eventDelayMs,
      user,
      userAgent,
      message: `${kind.noun[0].toUpperCase()}${kind.noun.slice(1)} ${subject} was ${category.toLowerCase()}`,
      related: namesParent ? [doc.Id, parentId] : [doc.Id],
      spaceId: doc.SpaceId ?? null,
      projectId: projectIdOf(doc),
      before,
      after,
    });
  }
}
