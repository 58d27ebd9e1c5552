import { slugify } from '../api/slug.js';
import {
  asDocs,
  asText,
  COLLECTIONS,
  failedWith,
  idOf,
  topics,
  type Collection,
  type Doc,
  type Entry,
  type Space,
} from '../octopus/index.js';
import { isReference } from '../references/index.js';
import type { Field, Wait } from './findings.js';
import { Problem } from './problem.js';

const PENDING = 'pending:';
/** Before a team's name, these say whether it is the system's or the space's. */
const [GLOBAL, SPACE] = ['global/', 'space/'];
const LEVEL = /^(global|space)\//;
const BUILT_IN_FEED = ['octopus-server-built-in', 'Octopus Server (built-in)', 'feeds-builtin'];

export interface Among {
  /** Narrows the collection, such as to the channels of one project. */
  where?: (entry: Entry) => boolean;
  noun?: string;
  /** Its content is copied, so no id in the document shows which object was meant. */
  isCopied?: boolean;
}

/** Any reference may be an expression that Octopus evaluates at deployment time. */
export const isExpression = (text: string) => text.includes('#{');

/** By exact name, else by slug, else by id. */
export function findNamed<T>(
  candidates: readonly T[],
  wanted: string,
  keys: (candidate: T) => { name: string; slug: string; id: string },
): T[] {
  const ways = [
    (candidate: T) => keys(candidate).name,
    (candidate: T) => keys(candidate).slug || slugify(keys(candidate).name),
    (candidate: T) => keys(candidate).id,
  ];
  for (const way of ways) {
    const found = candidates.filter((candidate) => way(candidate) === wanted);
    if (found.length > 0) return found;
  }
  return [];
}

const keysOf = (entry: Entry) => ({ name: entry.Name, slug: asText(entry.Slug), id: entry.Id });

/** Whether a reference with this text could mean the object. */
export function answersTo(collection: Collection, entry: Entry, text: string): boolean {
  if (entry.Id === text) return true;
  if (entry.Archived) return false;
  if (collection === 'feeds' && isBuiltInFeed(entry) && BUILT_IN_FEED.includes(text)) return true;
  const level = entry.SpaceId ? SPACE : GLOBAL;
  const name = collection === 'teams' && text.startsWith(level) ? text.slice(level.length) : text;
  if (name === entry.Name || name === entry.Id) return true;
  return entry.Slug ? name === entry.Slug : name === name.toLowerCase() && name === slugify(entry.Name);
}

/** Of the objects that answer to a text, those that it fits best: a space's team before the system's, a name before a slug. */
function bestAmong(matches: Entry[], text: string): Entry[] {
  if (matches.length <= 1) return matches;
  const local = matches.filter((entry) => entry.SpaceId);
  const nearest = local.length > 0 ? local : matches;
  const found = findNamed(nearest, text.replace(LEVEL, ''), keysOf);
  return found.length > 0 ? found : nearest;
}

/** A text that means this object. For an export it is one that no other answers to, if there is such a one. */
export function spellingOf(collection: Collection, entry: Entry, all: Entry[], forExport = true): string | undefined {
  const { Name, Id, Slug, SpaceId } = entry;
  const ofTeam = collection === 'teams' ? [(SpaceId ? SPACE : GLOBAL) + Name] : [];
  // An export says that a team is the system's, which OCL needs to know and another server may make ambiguous.
  const spellings = forExport && !SpaceId ? [...ofTeam, Name] : [Name, ...ofTeam];
  const matchesOf = (text: string) => all.filter((other) => answersTo(collection, other, text));
  const isOnly = (matches: Entry[]) => matches.length === 1 && matches[0]!.Id === Id;
  const unique = forExport ? [...spellings, asText(Slug)].find((text) => isOnly(matchesOf(text))) : undefined;
  return unique ?? spellings.find((text) => isOnly(bestAmong(matchesOf(text), text)));
}

/** What a name in a spec turned out to mean. */
export interface Resolution {
  space: Space;
  collection: Collection;
  name: string;
  where: string;
  entry: Entry;
  /** Others whose name or slug fits it too, but less well. */
  rivals: Entry[];
  isCopied?: boolean;
}

/** What has a name within another object's document: a tag, a step or a template. */
export interface Part {
  holderId: string;
  id: string;
  name: string;
  slug?: string;
}

export interface PartKind {
  noun: string;
  /** What stands for one in the document that refers to it. */
  heldAs: ('id' | 'name' | 'slug')[];
  /** What refers to one may be kept when the name comes to mean another, so that nothing is dropped. */
  mayStay?: boolean;
  partsIn(holder: Doc): Part[];
  /** All that the name could have meant. */
  all(): Promise<Part[]>;
}

export interface PartResolution extends Pick<Resolution, 'space' | 'name' | 'where'> {
  kind: PartKind;
  part: Part;
}

const tagsIn = (set: Doc): Part[] =>
  asDocs(set.Tags).map((tag) => ({
    holderId: idOf(set),
    id: idOf(tag),
    name: `${asText(set.Name)}/${asText(tag.Name)}`,
  }));

const isBuiltInFeed = (feed: Entry) => feed.FeedType === 'BuiltIn' || feed.Id === 'feeds-builtin';

interface Caller {
  terse: boolean;
  byId?: boolean;
  field: Field;
  wait: Wait;
  limits?: { requireNamed(collection: Collection, entry: Entry, where: string): Promise<void> };
  /** The collections that the user may not list, each after its space's id. */
  forbidden: Set<string>;
  resolutions: Map<string, Resolution>;
  parts: Map<string, PartResolution>;
}

/**
 * Names to ids and back, for one call to an adapter. A name that is missing is recorded and gets a stand-in id, so that one call
 * finds every missing name and a dry run can still show its changes. The engine never writes a stand-in.
 */
export class Names {
  constructor(
    private readonly space: Space,
    private readonly caller: Caller,
    /** Ids in Octopus's documents that name nothing. They stand for themselves, so that they survive a rewrite. */
    readonly dangling: Set<string>,
    /** Every object whose id was turned into a name. Export follows these to find what an object depends on. */
    readonly seen = new Map<string, { collection: Collection; entry: Entry }>(),
  ) {}

  /** Whether a view has ids in place of names. */
  get byId(): boolean {
    return !!this.caller.byId;
  }

  /** Names in any space of the server. Only an adapter that is `serverWide` may look beyond its own. */
  inSpace(id: string): Names {
    return id === this.space.id ? this : new Names(this.space.sibling(id), this.caller, this.dangling);
  }

  /** Undefined when there is none; that is not recorded as missing. */
  async find(collection: Collection, name: string, among: Among = {}): Promise<Entry | undefined> {
    const matches = await this.space.search(collection, (entries) => {
      const all = entries.filter((entry) => answersTo(collection, entry, name) && (among.where?.(entry) ?? true));
      return all.length > 0 ? all : undefined;
    });
    const found = matches && bestAmong(matches, name);
    if (found && found.length > 1) {
      this.caller.wait.watch(topics.collection(collection));
      const ids = found.map((entry) => entry.Id).join(', ');
      throw new Problem(
        'DependencyNotReady',
        this.caller.field.invalid(`"${name}" is the name of several (${ids}); rename one, or give the id`).message,
      );
    }
    const [entry, { where }] = [found?.[0], this.caller.field];
    this.caller.wait.watch(entry ? topics.entry(entry.Id) : topics.name(collection, name.replace(LEVEL, '')));
    if (!entry) return undefined;
    await this.caller.limits?.requireNamed(collection, entry, where);
    const rivals = matches!.filter((other) => other !== entry && other.Id !== name);
    const { isCopied } = among;
    const resolution = { space: this.space, collection, name, where, entry, rivals, isCopied };
    this.caller.resolutions.set(`${entry.Id} ${!!isCopied} ${name}`, resolution);
    return entry;
  }

  /** Records what a name in the spec turned out to mean, where an adapter has looked it up by itself. */
  meant(name: string, part: Part, kind: PartKind): void {
    if (name === part.id) return;
    this.caller.parts.set(`${part.id} ${name}`, {
      space: this.space,
      name,
      where: this.caller.field.where,
      kind,
      part,
    });
  }

  async id(collection: Collection, name: string, among: Among = {}): Promise<string> {
    // A reference that is still there names something missing, which is recorded already.
    if (name === '' || isExpression(name) || isReference(name) || this.dangling.has(name)) return name;
    const entry = await this.find(collection, name, among);
    if (entry) return entry.Id;
    const near = (await this.space.entries(collection)).find(
      (other) => other.Name.toLowerCase() === name.trim().toLowerCase() && (among.where?.(other) ?? true),
    );
    const hint = near ? ` (did you mean "${near.Name}"?)` : '';
    return this.pending(name, `${among.noun ?? COLLECTIONS[collection].noun} "${name}"${hint}`, collection);
  }

  /** Records something as missing, and gives its stand-in id. */
  pending(name: string, what: string, collection?: Collection): string {
    this.caller.wait.for(what, collection && { collection, name });
    return PENDING + name;
  }

  /** The name behind a stand-in id. */
  pendingName(id: string): string | undefined {
    return id.startsWith(PENDING) ? id.slice(PENDING.length) : undefined;
  }

  async name(collection: Collection, id: string): Promise<string> {
    if (id === '' || isExpression(id) || id.startsWith(PENDING)) return this.pendingName(id) ?? id;
    const entry = await this.#visibleEntry(collection, id);
    if (!entry) return this.unknown(id);
    this.seen.set(id, { collection, entry });
    if (this.byId) return id;
    const { terse } = this.caller;
    // Only in these two can a name mean something else. But an export must not fit another object's slug either.
    const mayMislead = collection === 'teams' || collection === 'certificates';
    if (!mayMislead && !(terse && entry.Name === slugify(entry.Name))) return entry.Name;
    const siblings = (await this.space.entries(collection)).filter(({ ProjectId }) => ProjectId === entry.ProjectId);
    return spellingOf(collection, entry, siblings, terse) ?? (mayMislead ? id : entry.Name);
  }

  /** Records an id that names nothing, and gives it back. */
  unknown(id: string): string {
    this.dangling.add(id);
    return id;
  }

  async builtInFeedId(): Promise<string> {
    const feed = await this.space.search('feeds', (feeds) => feeds.find(isBuiltInFeed));
    return feed?.Id ?? this.pending('built-in', 'the built-in feed (the user may lack FeedView)');
  }

  /** The `Set/Tag` of the tag that has this one, or this id. Documents refer to tags in that way. */
  async tag(text: string): Promise<string> {
    if (isExpression(text) || this.dangling.has(text)) return text;
    const { space } = this;
    const tag = await space.search('tagsets', (sets) =>
      sets.flatMap(tagsIn).find(({ name, id }) => name === text || id === text),
    );
    this.caller.wait.watch(tag ? topics.entry(tag.holderId) : topics.collection('tagsets'));
    if (!tag) this.caller.wait.for(`tag "${text}" (written as Set/Tag)`);
    const all = async () => (await space.entries('tagsets')).flatMap(tagsIn);
    if (tag) this.meant(text, tag, { noun: 'tag', heldAs: ['name', 'id'], partsIn: tagsIn, all });
    return tag?.name ?? text;
  }

  /** The reverse of `tag`. */
  async tagName(canonical: string): Promise<string> {
    const entry = isExpression(canonical) ? undefined : await this.#tagSet(canonical);
    if (entry) this.seen.set(entry.Id, { collection: 'tagsets', entry });
    return entry || isExpression(canonical) ? canonical : this.unknown(canonical);
  }

  /** What people added in Octopus may refer to things that our user may not list. That must not stop the rest. */
  async #visibleEntry(collection: Collection, id: string): Promise<Entry | undefined> {
    const key = `${this.space.id} ${collection}`;
    try {
      return this.caller.forbidden.has(key) ? undefined : await this.space.entry(collection, id);
    } catch (error) {
      if (!failedWith(error, 'forbidden')) throw error;
      this.caller.forbidden.add(key);
      return undefined;
    }
  }

  #tagSet(canonical: string): Promise<Entry | undefined> {
    const holds = (set: Entry) => tagsIn(set).some(({ name }) => name === canonical);
    return this.space.search('tagsets', (sets) => sets.find(holds));
  }
}
