/** Until an export is first applied, no marker ties it to its object. A new name in it must not make a second one. */
import { hash } from 'node:crypto';
import type { CommonSpec } from '../api/common.js';
import { kubernetesName } from '../api/kubernetes-name.js';
import { asDoc, type Entry } from '../octopus/index.js';
import type { Adapter } from './adapter.js';
import type { Binding } from './binding.js';
import type { Context } from './context.js';
import type { Documents } from './documents.js';
import { appliesWithoutStatus } from './decide.js';
import { originOf } from './origin.js';
import { Problem } from './problem.js';
import type { SyncRequest } from './request.js';

interface Search {
  request: SyncRequest;
  adapter: Adapter<CommonSpec>;
  documents: Documents<CommonSpec>;
  context: Context;
  before: Binding;
}

/** The name counts too, since a restored server gives ids out again. */
const digestOf = ({ Id, Name }: Entry) => hash('sha256', `${Id} ${Name}`).slice(0, 8);

/** Not where another name means another object: a machine that registers itself, a template of the library, a setting. */
export const isRenamable = ({ find, ownership }: Adapter<CommonSpec>) =>
  !find?.awaited && (ownership.by === 'marker' || (ownership.by === 'record' && !find?.name));

/** The fields of `exported` that tell which object a resource was written for. */
export const tieTo = (entry: Entry | undefined, adapter: Adapter<CommonSpec>, resource: string) =>
  entry && isRenamable(adapter) ? { object: digestOf(entry), resource } : {};

const isAtHome = async (search: Search) => !!search.request.resource.spec.exported?.server && !(await originOf(search));

/** What the export may have come from. */
const candidatesAtHome = async (search: Search): Promise<Entry[]> =>
  isRenamable(search.adapter) && (await isAtHome(search)) ? search.documents.candidates() : [];

/** The object that this very resource was exported from, whatever the spec now calls it. */
export async function exportedObject(search: Search): Promise<Entry | undefined> {
  const { name, spec } = search.request.resource;
  if (spec.exported?.resource !== name) return undefined;
  return (await candidatesAtHome(search)).find((entry) => digestOf(entry) === spec.exported?.object);
}

/** Export names a resource after its object, behind the name of its project or space. */
const isNamedAfter = (resource: string, name: string) => `-${resource}`.endsWith(`-${kubernetesName(name)}`);

/** Whether this very resource was exported from this object, or from another that had its name. Undefined if neither shows. */
export async function wasExportedFrom(search: Search, entry: Entry): Promise<boolean | undefined> {
  const { name, spec } = search.request.resource;
  if (!spec.exported?.object || spec.exported.resource !== name || !(await isAtHome(search))) return undefined;
  if ([entry, { ...entry, Name: search.context.name }].map(digestOf).includes(spec.exported.object)) return true;
  return isNamedAfter(name, entry.Name) ? false : undefined;
}

/** For an object that is not there: refuses to make it while nothing tells a copy from a rename. */
export async function copyOrRename(search: Search): Promise<Problem | undefined> {
  const { kind, resource, sources } = search.request;
  const { object, resource: original } = resource.spec.exported ?? {};
  if (search.before.memory?.inputs || original === resource.name) return undefined;
  if (!object && isNamedAfter(resource.name, search.context.name)) return undefined;
  const isIt = (entry: Entry) => (object ? digestOf(entry) === object : isNamedAfter(resource.name, entry.Name));
  const entry = (await candidatesAtHome(search)).find((each) => !each.Owner && isIt(each));
  if (!entry || (original && (await sources.resource(kind.definition.kind, original)))) return undefined;
  const tie = `set exported.object: "${digestOf(entry)}" and exported.resource: ${resource.name}`;
  return new Problem(
    'AlreadyExists',
    `spec.exported: This seems to have been exported from "${entry.Name}" (${entry.Id}), which has no marker, so "${search.context.name}" was not created beside it. To rename that one, ${tie}. To make another, remove spec.exported`,
  );
}

/** Without a marker or status, a new name makes a second object, which lacks the secrets that people set in the first. */
export async function renamedUnmarked({ adapter, context, documents, request }: Search): Promise<Problem | undefined> {
  const { kind, resource, sources } = request;
  const mayBeRenamed = adapter.ownership.by === 'record' && isRenamable(adapter) && appliesWithoutStatus(request);
  if (!mayBeRenamed || resource.spec.allowDestructive) return undefined;
  const declared = sources.list?.(kind.definition.kind).map(({ name, spec }) => asDoc(spec).name ?? name) ?? [];
  const isIt = ({ Name }: Entry) => kubernetesName(Name) === resource.name && !declared.includes(Name);
  const entry = (await documents.candidates()).find(isIt);
  if (!entry) return undefined;
  const cause = `This seems to stand for "${entry.Name}" (${entry.Id}), which has no marker, and a new "${context.name}" would lack its secrets`;
  const advice = 'Rename that one in Octopus first. To make another, change metadata.name';
  return new Problem('DestructiveChange', `spec.name: ${cause}. Nothing was written. ${advice}`);
}
