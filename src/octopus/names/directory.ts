import { COLLECTIONS, type Collection } from '../collections.js';
import { asDoc, asDocs, asText, idOf, isSameData, type Doc } from '../document.js';
import { freezeOutline } from '../documents/freezes.js';
import { originIn, ownerIn } from '../documents/marker.js';
import type { Priority } from '../http/pacer.js';
import { interner } from '../intern.js';
import { OpenReads } from './open-reads.js';
import { topics } from '../feed/topics.js';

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
  'ScopeType',
  'ContentType',
  'Version',
  'Archived',
  'DeploymentProcessId',
  'VariableSetId',
  'IncludedLibraryVariableSetIds',
  'RunbookProcessId',
  'CommunityActionTemplateId',
  'ClonedFromProjectId',
  'ClonedFromTenantId',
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
  const origin = entry.Owner && originIn(asText(doc.Description));
  if (origin) entry.Origin = origin;
  if (doc.Tags) entry.Tags = asDocs(doc.Tags).map((tag) => ({ Id: tag.Id, Name: tag.Name }));
  if (doc.Templates) entry.Templates = asDocs(doc.Templates).map(templateOutline);
  return entry;
}

/** Connections with different keys often see the same objects. */
const intern = interner();

/** The entry to keep for a document: the one that is held, if nothing has changed. */
function entryToKeep(doc: Doc, held: Entry | undefined): Entry {
  const entry = entryOf(doc);
  return held && isSameData(held, entry) ? held : intern(entry);
}

/** While the list is younger than this, the times of single reads are not recorded. */
const NOTED_AGAIN_MS = 60_000;

/** A smaller collection is searched without an index. */
const INDEXED_FROM = 600;

/** Up to this size, listing a collection again is one request, like reading the changed entries. */
const SMALL = 100;
/** Past this share of its entries, to list it again takes fewer requests than to read those that have changed. */
const MAX_OUTDATED = 0.2;

/** A list that leaves a document out does not prove that it is gone. */
export interface ReadKind {
  provesAbsence: boolean;
}

export interface Likeness {
  name: string;
  owner: string;
}

/** @param hurry Settles when an edit starts to wait for this list. */
export type Load = (priority: Priority, visit: (docs: Doc[]) => void, hurry: Promise<void>) => Promise<void>;
type ReadOne = (id: string, priority: Priority) => Promise<Doc | undefined>;

/** The names in one collection of one space: listed once, shared, and kept current by every read and write. */
export class Directory {
  #entries = new Map<string, Entry>();
  #everLoaded = false;
  #loadedAt = -Infinity;
  #invalidatedAt = -Infinity;
  #loading?: Promise<void>;
  #hurry?: () => void;
  /** What was learnt while a list was under way, and so is newer than it. */
  #readDuringList?: Map<string, Entry | undefined>;
  /** In a large collection, when each entry was last read by itself. */
  readonly #readAt = new Map<string, number>();
  readonly #reads = new OpenReads();
  /** Ids by name in lower case, by owner and by project. */
  #index?: Map<string, string[]>;
  #isFollowed: boolean;
  /** What others have changed while it was not followed. */
  readonly #outdated = new Set<string>();
  #catchingUp?: Promise<void>;

  /** @param readOne Joins its reads into few requests. A document that it does not give may still exist. */
  constructor(
    private readonly collection: Collection,
    private readonly load: Load,
    private readonly announce: (topic: string) => void,
    private readonly readOne?: ReadOne,
  ) {
    this.#isFollowed = !COLLECTIONS[collection].large;
  }

  /** Whether anyone has looked names up here, and so may need to hear of changes. */
  get inUse(): boolean {
    return this.#everLoaded || this.#loading !== undefined;
  }

  get size(): number {
    return this.#entries.size;
  }

  /** The entries, if they need no new list. */
  listed(maxAgeMs: number): ReadonlyMap<string, Entry> | undefined {
    return this.#isFresh(maxAgeMs) && this.#outdated.size === 0 && !this.#catchingUp ? this.#entries : undefined;
  }

  /** One entry, if a list or a read has shown it lately. */
  recent(id: string, maxAgeMs: number): Entry | undefined {
    const listedAt = this.#catchingUp || this.#outdated.has(id) ? -Infinity : this.#loadedAt;
    const seenAt = Math.max(listedAt, this.#readAt.get(id) ?? -Infinity);
    return seenAt > Math.max(performance.now() - maxAgeMs, this.#invalidatedAt) ? this.#entries.get(id) : undefined;
  }

  /** These have changed, so no earlier read of them counts. A list that is held must be brought up to date too. */
  expire(ids: string[]): void {
    for (const id of ids) {
      this.#readAt.delete(id);
      this.#reads.outdate(id);
    }
  }

  /**
   * From now on, others' changes are read and announced as they come. In a large collection they otherwise wait for the
   * next lookup: hundreds of connections to one space would each read every project that the others make.
   */
  follow(): void {
    if (this.#isFollowed) return;
    this.#isFollowed = true;
    if (this.inUse && !this.listed(Infinity)) this.entries('urgent', Infinity).catch(() => this.invalidate());
  }

  /** Someone else has made, changed or deleted these. */
  async changed(ids: string[]): Promise<void> {
    if (this.#isFollowed) {
      await this.#readAgain(ids, 'urgent');
      if (!this.#isFresh(Infinity)) await this.entries('urgent', Infinity).catch(() => this.invalidate());
      return;
    }
    for (const id of ids) this.#outdated.add(id);
    if (this.#outdated.size > MAX_OUTDATED * this.size) this.invalidate();
  }

  like({ name, owner }: Likeness): Entry[] {
    const lower = name.toLowerCase();
    return this.#indexed(lower, owner).filter(({ Name, Owner }) => Owner === owner || Name.toLowerCase() === lower);
  }

  ofProject(id: string): Entry[] {
    return this.#indexed(id).filter(({ ProjectId }) => ProjectId === id);
  }

  /** At least the entries that have one of these keys. */
  #indexed(...keys: string[]): Entry[] {
    if (!this.#index && this.size > INDEXED_FROM) {
      this.#index = new Map();
      for (const entry of this.#entries.values()) this.#reindex(undefined, entry);
    }
    const ids = this.#index && new Set(keys.flatMap((key) => this.#index!.get(key) ?? []));
    return ids ? [...ids].flatMap((id) => this.#entries.get(id) ?? []) : [...this.#entries.values()];
  }

  has(id: string): boolean {
    return this.#entries.has(id);
  }

  async entries(priority: Priority, maxAgeMs: number): Promise<ReadonlyMap<string, Entry>> {
    if (this.listed(maxAgeMs)) return this.#entries;
    await this.#update(priority, maxAgeMs);
    // Changes were heard of while the list was under way.
    if (this.#outdated.size > 0 || this.#catchingUp) await this.#update(priority, Infinity);
    return this.#entries;
  }

  invalidate(): void {
    this.#invalidatedAt = performance.now();
    this.#outdated.clear();
  }

  /** Runs a read of one document, and records what it shows. */
  read(id: string, read: () => Promise<Doc | undefined>, { provesAbsence }: ReadKind): Promise<Doc | undefined> {
    return this.#reads.run(id, read, (doc) => (doc || provesAbsence) && this.#record(id, doc));
  }

  /** Records what a write showed; no document means that it is gone. */
  note(id: string, doc: Doc | undefined): void {
    this.#reads.outdate(id);
    this.#record(id, doc);
  }

  #record(id: string, doc: Doc | undefined): void {
    const before = this.#entries.get(id);
    const entry = doc && entryToKeep(doc, before);
    const key = entry?.Id === id ? entry.Id : id;
    this.#readDuringList?.set(id, entry);
    if (entry) this.#entries.set(key, entry);
    else this.#entries.delete(id);
    if (!entry) this.#readAt.delete(id);
    else if (COLLECTIONS[this.collection].large && (!this.#isFresh(NOTED_AGAIN_MS) || this.#outdated.has(id)))
      this.#readAt.set(key, performance.now());
    this.#compare(before, entry, !!before);
  }

  #isFresh(maxAgeMs: number): boolean {
    return this.#loadedAt > Math.max(performance.now() - maxAgeMs, this.#invalidatedAt);
  }

  async #update(priority: Priority, maxAgeMs: number): Promise<void> {
    while (this.#catchingUp) await this.#catchingUp;
    if (this.#outdated.size > 0 && this.#isFresh(maxAgeMs)) await this.#catchUp(priority);
    const oldest = Math.max(performance.now() - maxAgeMs, this.#invalidatedAt);
    // A list that is already under way may have begun too early to count.
    while (this.#loadedAt <= oldest) {
      this.#loading ??= this.#reload(priority).finally(() => (this.#loading = this.#readDuringList = undefined));
      if (priority === 'urgent') this.#hurry?.();
      await this.#loading;
    }
  }

  #catchUp(priority: Priority): Promise<void> {
    const ids = [...this.#outdated];
    this.#outdated.clear();
    return (this.#catchingUp = this.#readAgain(ids, priority).finally(() => (this.#catchingUp = undefined)));
  }

  /** Brings these up to date, or else marks the list as out of date. */
  async #readAgain(ids: string[], priority: Priority): Promise<void> {
    const { readOne } = this;
    if (!readOne || this.size <= SMALL) return this.invalidate();
    const reads = ids.map((id) => this.read(id, () => readOne(id, priority), { provesAbsence: false }));
    const docs = await Promise.all(reads).catch(() => undefined);
    // Only the full list can show that a known one is gone.
    if (!docs || ids.some((id, index) => !docs[index] && this.has(id))) this.invalidate();
  }

  async #reload(priority: Priority): Promise<void> {
    // If this list fails, the old one must not pass for current.
    if (this.#outdated.size > 0) this.invalidate();
    this.#reads.outdate();
    const started = performance.now();
    const meanwhile = (this.#readDuringList = new Map<string, Entry | undefined>());
    const listed = new Map<string, Entry>();
    const visit = (docs: Doc[]) => {
      for (const entry of docs.map((doc) => entryToKeep(doc, this.#entries.get(idOf(doc)))))
        listed.set(entry.Id, entry);
    };
    await this.load(priority, visit, new Promise((resolve) => (this.#hurry = resolve)));
    for (const [id, entry] of meanwhile) {
      if (entry) listed.set(id, entry);
      else listed.delete(id);
    }
    const before = this.#entries;
    this.#entries = listed;
    this.#loadedAt = started;
    this.#readAt.clear();
    for (const id of new Set([...before.keys(), ...listed.keys()]))
      this.#compare(before.get(id), listed.get(id), before.has(id));
    this.#everLoaded = true;
  }

  #reindex(before: Entry | undefined, after: Entry | undefined): void {
    const index = this.#index;
    if (!index) return;
    const keysOf = (entry?: Entry) =>
      entry ? [entry.Name.toLowerCase(), entry.Owner ?? '', asText(entry.ProjectId)].filter(Boolean) : [];
    for (const key of keysOf(before)) {
      const others = index.get(key)?.filter((id) => id !== before!.Id) ?? [];
      if (others.length > 0) index.set(key, others);
      else index.delete(key);
    }
    for (const key of keysOf(after)) index.set(key, (index.get(key) ?? []).concat(after!.Id));
  }

  /** @param wasRead Someone may rely on this entry, although nobody has asked for the list. */
  #compare(before: Entry | undefined, after: Entry | undefined, wasRead = false): void {
    if (isSameData(before, after)) return;
    this.#reindex(before, after);
    if (!this.#everLoaded && !wasRead) return;
    if (before) this.announce(topics.entry(before.Id));
    for (const name of after ? [after.Name, asText(after.Slug), after.Id] : []) {
      this.announce(topics.name(this.collection, name));
    }
    // The channel that comes with a new project is no news to it.
    const unowned = [before, before || !after?.IsDefault ? after : undefined].find((each) => each && !each.Owner);
    if (unowned?.ProjectId) this.announce(topics.parts(asText(unowned.ProjectId)));
    this.announce(topics.collection(this.collection));
  }
}
