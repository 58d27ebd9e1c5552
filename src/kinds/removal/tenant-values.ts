/** The values of tenants that go with a deletion. */
import type { TenantSpec } from '../../api/tenant.js';
import type { Context } from '../../engine/index.js';
import { asDoc, asText, asTexts, idOf, type Doc } from '../../octopus/index.js';
import { hasTemplates, reachOf } from '../shared/tenant-guards.js';
import { TO_SEE_VALUES } from '../shared/whole-view.js';
import { hasValueLists } from '../tenant/nested-values.js';
import { COMMON_VALUES, PROJECT_VALUES, scopeOf, valuesIfShown, type ValueList } from '../tenant/value-store.js';
import { readValue, writePlace } from '../tenant/value.js';
import { isOurs, librarySetsOf } from '../tenant/values.js';
import type { Removal } from './hold.js';

type IsLost = (value: Doc) => boolean;

/** Another resource's status is not at hand, so a value is also told by its place, which only one can have. */
async function isDeclared(list: ValueList, doc: Doc, template: string, manager: Context): Promise<boolean> {
  if (isOurs(doc, manager)) return true;
  const spec: TenantSpec = manager.resource.spec;
  for (const value of spec[list.field] ?? []) {
    if (value.name !== template || value.valueFrom?.keptInOctopus) continue;
    const place = await writePlace(list, value, manager);
    const [held, declared] = [scopeOf(doc), scopeOf(place)];
    // An older server holds a value without a scope once for each environment.
    const coversAll = declared.length === 0 && (held.length === 0 || !(await hasValueLists(manager.space)));
    const covers = coversAll || (held.length > 0 && held.every((id) => declared.includes(id)));
    if (covers && place[list.ownerKey] === doc[list.ownerKey]) return true;
  }
  return false;
}

async function* lostFrom(tenant: Doc, list: ValueList, isLost: IsLost, removal: Removal, manager?: Context) {
  const { context } = removal;
  const { space } = context;
  const whose = `tenant "${asText(tenant.Name)}"`;
  manager ??= await removal.releaser(idOf(tenant));
  const values = await valuesIfShown(list, tenant, context);
  if (!values && (await space.read('tenants', idOf(tenant)))) {
    yield `any values of ${whose}, which this server does not show`;
  }
  for (const doc of (values ?? []).filter(isLost)) {
    const view = await readValue(list, doc, context);
    if (manager && (await isDeclared(list, doc, view.name, manager))) continue;
    yield `value "${view[list.owner]}/${view.name}" of ${whose}`;
  }
}

/** Every tenant, or those that are connected to a project. */
async function tenantsWith(list: ValueList, removal: Removal, project?: Doc): Promise<Doc[]> {
  const { space } = removal.context;
  await removal.see(TO_SEE_VALUES[list.route], project);
  return space.list(space.path('tenants'), { projectId: project && idOf(project) });
}

/** The lists in which anyone can have values. Without templates, no tenant need be read. */
async function listsInUse(removal: Removal): Promise<ValueList[]> {
  await removal.see(['ProjectView', 'LibraryVariableSetView']);
  const lists: ValueList[] = [];
  for (const list of [PROJECT_VALUES, COMMON_VALUES]) {
    if ((await removal.context.space.entries(list.collection, 0)).some(hasTemplates)) lists.push(list);
  }
  return lists;
}

/** Those of the tenant that is itself being deleted. */
export async function* ownValues(tenant: Doc, removal: Removal) {
  for (const list of await listsInUse(removal)) {
    await removal.see(TO_SEE_VALUES[list.route]);
    yield* lostFrom(tenant, list, () => true, removal, removal.context);
  }
}

export async function* valuesOnlyInEnvironment(id: string, removal: Removal) {
  const isLost = (value: Doc) => scopeOf(value).join() === id;
  const isConnectedThere = (tenant: Doc) => Object.values(asDoc(tenant.ProjectEnvironments)).flat().includes(id);
  for (const list of await listsInUse(removal)) {
    for (const tenant of await tenantsWith(list, removal)) {
      if (list === COMMON_VALUES || isConnectedThere(tenant)) yield* lostFrom(tenant, list, isLost, removal);
    }
  }
}

export async function* valuesOfLibrarySet(set: Doc, removal: Removal) {
  if (!hasTemplates(set)) return;
  for (const tenant of await tenantsWith(COMMON_VALUES, removal)) {
    yield* lostFrom(tenant, COMMON_VALUES, (value) => value.LibraryVariableSetId === set.Id, removal);
  }
}

async function* valuesInProject(project: Doc, isLost: IsLost, removal: Removal) {
  if (!hasTemplates(project)) return;
  for (const tenant of await tenantsWith(PROJECT_VALUES, removal, project)) {
    yield* lostFrom(tenant, PROJECT_VALUES, (value) => value.ProjectId === project.Id && isLost(value), removal);
  }
}

/** Those for its templates, and those for library sets that reach a tenant only through it. */
export async function* valuesOfProject(project: Doc, removal: Removal) {
  const { space } = removal.context;
  yield* valuesInProject(project, () => true, removal);

  const included = asTexts(project.IncludedLibraryVariableSetIds);
  if (included.length > 0) await removal.see(['LibraryVariableSetView'], project);
  const sets = await Promise.all(included.map((id) => space.peek('libraryvariablesets', id)));
  if (!sets.some((set) => set && hasTemplates(set))) return;
  const others = (await space.entries('projects')).filter(({ Id }) => Id !== project.Id);
  for (const tenant of await tenantsWith(COMMON_VALUES, removal, project)) {
    const kept = librarySetsOf(tenant, others);
    const lost = included.filter((id) => !kept.includes(id));
    const isLost = (value: Doc) => lost.includes(asText(value.LibraryVariableSetId));
    if (lost.length > 0) yield* lostFrom(tenant, COMMON_VALUES, isLost, removal);
  }
}

/** Those for environments that the project reaches only through this channel's lifecycle. */
export async function* valuesOnlyThroughChannel(channel: Doc, removal: Removal) {
  const { context } = removal;
  const { space } = context;
  if (!channel.LifecycleId || !hasTemplates(context.project)) return;
  const project = asDoc(await space.read('projects', context.project.Id));
  const channels = await space.list(space.path('projects', context.project.Id, 'channels'));
  const kept = await reachOf([project, ...channels.filter(({ Id }) => Id !== channel.Id)], context);
  if (kept) yield* valuesInProject(project, (value) => scopeOf(value).some((id) => !kept.has(id)), removal);
}
