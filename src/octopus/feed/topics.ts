import type { Collection } from '../collections.js';

/** What a server announces. A topic only says "look again"; it carries no state. */
export const topics = {
  /** Someone else changed this document. */
  doc: (id: string) => `doc:${id}`,
  /** We ourselves wrote this document. Only those who copy from it care. */
  saved: (id: string) => `saved:${id}`,
  /** What others use of this object (its name, owner, version, steps) changed, or it is gone. */
  entry: (id: string) => `entry:${id}`,
  /** Something now answers to this name. Whoever waits for an environment may mean a parent one. */
  name: (collection: Collection, name: string) =>
    `name:${collection === 'parentenvironments' ? 'environments' : collection}/${name.toLowerCase()}`,
  /** An entry of this collection came, went or changed. */
  collection: (collection: Collection) => `collection:${collection}`,
  /** A channel, runbook or trigger of this project that nobody owns came, went or changed. */
  parts: (projectId: string) => `parts:${projectId}`,
  /** A document with ids of this prefix changed, and the event did not name its owner. */
  orphan: (prefix: string) => `orphan:${prefix}`,
  /** We saved some tenant's values. */
  tenantValues: 'tenant-values',
  /** Changes may have been missed. */
  everything: 'everything',
  /** An outage or the change feed began or ended. */
  health: 'health',
};
