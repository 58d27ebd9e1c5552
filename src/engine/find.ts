/** Which object a resource stands for. */
import type { CommonSpec } from '../api/common.js';
import { asText, formatOwner, namesResource, parseOwner, type Doc, type Entry, type Owner } from '../octopus/index.js';
import { objectNameOf, type Adapter } from './adapter.js';
import type { Binding } from './binding.js';
import { openContext, type Context } from './context.js';
import { Documents } from './documents.js';
import { Problem } from './problem.js';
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

/** The object with this marker. A clone has a copy of it, so among several the declared name decides. */
export function markedAmong(candidates: Entry[], owner: string, name?: string): Entry | undefined {
  const marked = candidates.filter(({ Owner }) => Owner === owner);
  if (marked.length <= 1) return marked[0];
  const [original, ...others] = named(marked, name);
  if (original && others.length === 0) return original;
  const which = marked.slice(0, 2).map(({ Name, Id }) => `"${Name}" (${Id})`);
  throw new Problem(
    'AlreadyExists',
    `${which.join(' and ')} have the same marker, so one may be somebody's copy. Remove the last line of the copy's description in Octopus`,
  );
}

/** The object with this resource's marker; failing that, with the marker that another installation gave the resource. */
export function markedAnywhere(candidates: Entry[], resource: Owner, name?: string): Entry | undefined {
  const owners = candidates.flatMap(({ Owner }) => (namesResource(Owner, resource) ? Owner! : []));
  const owner = owners.find((each) => parseOwner(each).installation === resource.installation) ?? owners[0];
  return owner === undefined ? undefined : markedAmong(candidates, owner, name);
}

const unmarkedAmong = (candidates: Entry[], { adapter, context }: Search): Entry | undefined =>
  named(candidates, context.name)[0] ?? candidates.find((each) => !each.Owner && adapter.find?.alias?.(each, context));

/** Finds the object by its recorded id, else by our marker, else by name, else as its kind says. */
export async function locate(search: Search, exact: boolean): Promise<Doc | undefined> {
  const { adapter, documents, context, before, owner } = search;
  if (context.resource.spec.projectRef && !context.project.Id) return undefined;
  if (adapter.ownership.by === 'project') return documents.load(adapter.ownership.id(context.project), exact);

  const bound = before.id && before.memory?.owned ? await documents.load(before.id, exact) : undefined;
  if (bound && (!adapter.find?.awaited || asText(bound.Name).toLowerCase() === context.name.toLowerCase()))
    return bound;
  const candidates = await documents.candidates(adapter.find?.alias ? undefined : { name: context.name, owner });
  const entry = markedAmong(candidates, owner, context.name) ?? unmarkedAmong(candidates, search);
  return entry && documents.load(entry.Id, exact);
}

/** See `Engine.find`. */
export async function findWithoutStatus(request: SyncRequest, settings: Settings): Promise<Entry | undefined> {
  const { space, projectId, resource } = request;
  const project = projectId ? await space.entry('projects', projectId) : undefined;
  if (resource.spec.projectRef && !project) return undefined;
  const search = openSearch(request, settings, project);
  if (search.adapter.ownership.by === 'project') return project;
  const candidates = await search.documents.candidates();
  return markedAnywhere(candidates, parseOwner(search.owner), search.context.name) ?? unmarkedAmong(candidates, search);
}
