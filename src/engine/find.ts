/** Which object a resource stands for. */
import type { CommonSpec } from '../api/common.js';
import { entryOf, formatOwner, namesResource, parseOwner, type Doc, type Entry, type Owner } from '../octopus/index.js';
import { isByRecord, objectNameOf, type Adapter } from './adapter.js';
import type { Binding } from './binding.js';
import { openContext, type Context } from './context.js';
import { Documents } from './documents.js';
import { exportedObject } from './exported-object.js';
import { Problem } from './problem.js';
import { isCopy, isRecorded, type Original } from './proof.js';
import type { Settings, SyncRequest } from './request.js';

/** What it takes to find an object, and to tell whose it is. */
export interface Search {
  request: SyncRequest;
  settings: Settings;
  adapter: Adapter<CommonSpec>;
  documents: Documents<CommonSpec>;
  context: Context;
  before: Binding;
  owner: string;
}

export const ownerName = ({ installation }: Settings, { namespace, name }: Omit<Owner, 'installation'>) =>
  formatOwner({ installation, namespace, name });

/** For work on the main document alone, without the spec's sources. */
export function openSearch(request: SyncRequest, settings: Settings, project?: Entry, before: Binding = {}): Search {
  const { kind, resource, space, sources } = request;
  const adapter = kind.adapter(resource.spec);
  const [name, notes] = [objectNameOf(adapter, resource), new Set(before.memory?.children)];
  const { context } = openContext({ space, resource, sources, project, name, notes });
  const documents = new Documents(adapter, context, 'none');
  return { request, settings, adapter, documents, context, before, owner: ownerName(settings, resource) };
}

/** Those with this name: exactly, or else in another case. */
function named(entries: Entry[], name: string | undefined): Entry[] {
  const exact = entries.filter(({ Name }) => Name === name);
  return exact.length > 0 ? exact : entries.filter(({ Name }) => Name.toLowerCase() === name?.toLowerCase());
}

/** Of several objects with one marker, the declared name decides. */
function oneOf(marked: Entry[], name: string | undefined): Entry | undefined {
  if (marked.length <= 1) return marked[0];
  const [original, ...others] = named(marked, name);
  if (original && others.length === 0) return original;
  const which = marked.slice(0, 2).map(({ Name, Id }) => `"${Name}" (${Id})`);
  throw new Problem(
    'AlreadyExists',
    `${which.join(' and ')} have the same marker, so one may be somebody's copy. Remove the last line of the copy's description in Octopus`,
  );
}

/** The object that was given this marker, passing over those that have a copy of it. */
async function markedAmong(candidates: Entry[], owner: string, original: Original): Promise<Entry | undefined> {
  const marked = candidates.filter(({ Owner }) => Owner === owner);
  // Once the recorded object is gone, any number of clones may be left.
  const entry = original.lost ? (named(marked, original.name)[0] ?? marked[0]) : oneOf(marked, original.name);
  if (!entry || !(await isCopy(entry, original))) return entry;
  const others = marked.filter((other) => other !== entry);
  return markedAmong(others, owner, original);
}

/** The object with this resource's marker; failing that, with the marker that another installation gave the resource. */
export async function markedAnywhere(candidates: Entry[], resource: Owner, original: Original) {
  const owners = candidates.flatMap(({ Owner }) => (namesResource(Owner, resource) ? Owner! : []));
  const owner = owners.find((each) => parseOwner(each).installation === resource.installation) ?? owners[0];
  return owner === undefined ? undefined : markedAmong(candidates, owner, original);
}

function originalOf({ adapter: { collection }, context: { space, name }, before: { id, memory } }: Search): Original {
  return { space, collection, name, lost: memory?.name === undefined ? undefined : { id, name: memory.name } };
}

async function unmarkedAmong(candidates: Entry[], search: Search): Promise<Entry | undefined> {
  const { adapter, context } = search;
  const isAlias = (entry: Entry) => !entry.Owner && adapter.find?.alias?.(entry, context);
  return named(candidates, context.name)[0] ?? candidates.find(isAlias) ?? exportedObject(search);
}

export interface Found {
  doc: Doc;
  /**
   * What speaks for it. `record`: it is the one that status recorded, or whose creation status announced. `id`: it has
   * that one's id, and nothing shows whether it is the same.
   */
  by: 'project' | 'record' | 'id' | 'marker' | 'name';
}

async function load({ documents }: Search, id: string | undefined, by: Found['by'], exact: boolean) {
  const doc = id === undefined ? undefined : await documents.load(id, exact);
  return doc && { doc, by };
}

async function findRecorded(search: Search, exact: boolean, onStranger?: () => void): Promise<Found | undefined> {
  const { adapter, context, before } = search;
  const found = before.memory?.owned ? await load(search, before.id, 'record', exact) : undefined;
  if (!found || (adapter.find?.awaited && named([entryOf(found.doc)], context.name).length === 0)) return undefined;
  const isSame = await isRecorded(found.doc, search, exact);
  if (isSame !== false) return isSame ? found : { ...found, by: 'id' };
  onStranger?.();
  return undefined;
}

/**
 * Finds the object by its recorded id, else by our marker, else by name, else as its kind or its export says.
 * @param onStranger Called when another object turns out to have the recorded id.
 */
export async function locate(search: Search, exact: boolean, onStranger?: () => void): Promise<Found | undefined> {
  const { adapter, documents, context, before, owner } = search;
  const { ownership, find } = adapter;
  if (context.resource.spec.projectRef && !context.project.Id) return undefined;
  if (ownership.by === 'project') return load(search, ownership.id(context.project), 'project', exact);
  const recorded = await findRecorded(search, exact, onStranger);
  if (recorded) return recorded;

  const candidates = await documents.candidates(find?.alias ? undefined : { name: context.name, owner });
  const marked = await markedAmong(candidates, owner, originalOf(search));
  if (marked) return load(search, marked.Id, 'marker', exact);
  const found = await load(search, (await unmarkedAmong(candidates, search))?.Id, 'name', exact);
  // A create may have landed without its id ever reaching status.
  const isNew = found && isByRecord(ownership, found.doc) && before.memory?.creating === entryOf(found.doc).Name;
  return isNew ? { ...found, by: 'record' } : found;
}

/** See `Engine.find`. */
export async function findWithoutStatus(request: SyncRequest, settings: Settings): Promise<Entry | undefined> {
  const { space, projectId, resource } = request;
  const project = projectId ? await space.entry('projects', projectId) : undefined;
  if (resource.spec.projectRef && !project) return undefined;
  const search = openSearch(request, settings, project);
  if (search.adapter.ownership.by === 'project') return project;
  const candidates = await search.documents.candidates();
  const marked = await markedAnywhere(candidates, parseOwner(search.owner), originalOf(search));
  return marked ?? unmarkedAmong(candidates, search);
}
