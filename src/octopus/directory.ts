import { isDeepStrictEqual } from 'node:util';
import type { Collection } from './collections.js';
import { asDoc, asDocs, asText, idOf, type Doc } from './document.js';
import { freezeOutline } from './freezes.js';
import { ownerIn } from './marker.js';
import type { Priority } from './pacer.js';
import { topics } from './topics.js';

/** The little that lookups need of an object, so that thousands fit in memory. */
export interface Entry extends Doc {
  Id: string;
  Name: string;
  /** Its owner, by the marker in its description. */
  Owner: string | undefined;
}

const KEPT_FIELDS = [
  'Slug',
  'SpaceId',
  'ProjectId',
  'ProjectGroupId',
  'IsSystem',
  'IsDefault',
  'IsVersionControlled',
  'FeedType',
  'ContentType',
  'Version',
  'Archived',
  'DeploymentProcessId',
  'VariableSetId',
  'IncludedLibraryVariableSetIds',
  'RunbookProcessId',
  'CommunityActionTemplateId',
  'TenantTags',
  'TenantedDeploymentMode',
];

const templateOutline = ({ Id, Name, DisplaySettings }: Doc) => ({
  Id,
  Name,
  DisplaySettings: { 'Octopus.ControlType': asDoc(DisplaySettings)['Octopus.ControlType'] },
});

export function entryOf(doc: Doc): Entry {
  const entry: Entry = {
    Id: idOf(doc),
    Name: asText(doc.Name ?? doc.Username),
    Owner: ownerIn(asText(doc.Description ?? doc.Notes)),
    ...freezeOutline(doc),
  };
  for (const field of KEPT_FIELDS) {
    const value = doc[field];
    if (value != null) entry[field] = Array.isArray(value) ? value.toSorted() : value;
  }
  if (doc.Tags) entry.Tags = asDocs(doc.Tags).map((tag) => ({ Id: tag.Id, Name: tag.Name }));
  if (doc.Templates) entry.Templates = asDocs(doc.Templates).map(templateOutline);
  return entry;
}

type Load = (priority: Priority, visit: (docs: Doc[]) => void) => Promise<void>;

/** The names in one collection of one space: listed once, shared, and kept current by every read and write. */
export class Directory {
  #entries = new Map<string, Entry>();
  #everLoaded = false;
  #loadedAt = -Infinity;
  #invalidatedAt = -Infinity;
  #loading?: Promise<void>;
  /** What was learnt while a list was under way, and so is newer than it. */
  #meanwhile?: Map<string, Entry | undefined>;

  constructor(
    private readonly collection: Collection,
    private readonly load: Load,
    private readonly announce: (topic: string) => void,
  ) {}

  /** Whether anyone has looked names up here, and so may need to hear of changes. */
  get inUse(): boolean {
    return this.#everLoaded || this.#loading !== undefined;
  }

  get size(): number {
    return this.#entries.size;
  }

  has(id: string): boolean {
    return this.#entries.has(id);
  }

  async entries(priority: Priority, maxAgeMs: number): Promise<ReadonlyMap<string, Entry>> {
    const oldest = Math.max(performance.now() - maxAgeMs, this.#invalidatedAt);
    // A list that is already under way may have begun too early to count.
    while (this.#loadedAt <= oldest) {
      await (this.#loading ??= this.#reload(priority).finally(() => (this.#loading = this.#meanwhile = undefined)));
    }
    return this.#entries;
  }

  invalidate(): void {
    this.#invalidatedAt = performance.now();
  }

  /** Records what a read or a write showed; no document means that it is gone. */
  note(id: string, doc: Doc | undefined): void {
    const entry = doc && entryOf(doc);
    const before = this.#entries.get(id);
    this.#meanwhile?.set(id, entry);
    if (entry) this.#entries.set(id, entry);
    else this.#entries.delete(id);
    this.#compare(before, entry);
  }

  async #reload(priority: Priority): Promise<void> {
    const started = performance.now();
    const meanwhile = (this.#meanwhile = new Map<string, Entry | undefined>());
    const listed = new Map<string, Entry>();
    await this.load(priority, (docs) => docs.forEach((doc) => listed.set(idOf(doc), entryOf(doc))));
    for (const [id, entry] of meanwhile) {
      if (entry) listed.set(id, entry);
      else listed.delete(id);
    }
    const before = this.#entries;
    this.#entries = listed;
    this.#loadedAt = started;
    for (const id of new Set([...before.keys(), ...listed.keys()])) this.#compare(before.get(id), listed.get(id));
    this.#everLoaded = true;
  }

  #compare(before: Entry | undefined, after: Entry | undefined): void {
    if (!this.#everLoaded || isDeepStrictEqual(before, after)) return;
    if (before) this.announce(topics.entry(before.Id));
    for (const name of after ? [after.Name, asText(after.Slug), after.Id] : []) {
      this.announce(topics.name(this.collection, name));
    }
    this.announce(topics.collection(this.collection));
  }
}
