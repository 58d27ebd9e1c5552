/** The values of tenants that Octopus deletes, without a word, when what they point at goes. */
import type { TenantSpec } from '../../api/tenant.js';
import type { Context, Dependents, Gate } from '../../engine/index.js';
import { asDoc, asText, asTexts, idOf, type Doc, topics, asDocs } from '../../octopus/index.js';
import { hasValueLists } from '../tenant/nested-values.js';
import { COMMON_VALUES, PROJECT_VALUES, scopeOf, valuesIfShown, type ValueList } from '../tenant/value-store.js';
import { readValue, writePlace } from '../tenant/value.js';
import { isOurs, librarySetsOf } from '../tenant/values.js';
import { TO_SEE_VALUES } from '../shared/needs.js';

/** Whether tenants can have values for a project or a library set. */
export const hasTemplates = (owner: Doc) => asDocs(owner.Templates).length > 0;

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

async function* lostFrom(tenant: Doc, list: ValueList, isLost: IsLost, gate: Gate, manager?: Context) {
  const { context } = gate;
  const { space } = context;
  const whose = `tenant "${asText(tenant.Name)}"`;
  manager ??= await gate.releaser(idOf(tenant));
  context.wait.watch(topics.doc(idOf(tenant)));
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
async function tenantsWith(list: ValueList, gate: Gate, project?: Doc): Promise<Doc[]> {
  const { space } = gate.context;
  for (const topic of [topics.collection('tenants'), topics.tenantValues, topics.orphan('TenantVariables')])
    gate.context.wait.watch(topic);
  await gate.see(TO_SEE_VALUES[list.route], project);
  return space.list(space.path('tenants'), { projectId: project && idOf(project) });
}

/** The lists in which anyone can have values. Without templates, no tenant need be read. */
async function listsInUse(gate: Gate): Promise<ValueList[]> {
  await gate.see(['ProjectView', 'LibraryVariableSetView']);
  const lists: ValueList[] = [];
  for (const list of [PROJECT_VALUES, COMMON_VALUES]) {
    if ((await gate.context.space.entries(list.collection, 0)).some(hasTemplates)) lists.push(list);
  }
  return lists;
}

/** Those of the tenant that is itself being deleted. */
export async function* ownValues(tenant: Doc, gate: Gate) {
  for (const list of await listsInUse(gate)) {
    await gate.see(TO_SEE_VALUES[list.route]);
    yield* lostFrom(tenant, list, () => true, gate, gate.declarer);
  }
}

/** Where each tenant may have values of this list. Undefined where the server does not show them. */
async function environmentsOfTenants(list: ValueList, gate: Gate) {
  const found: { tenant: Doc; environments?: Set<string> }[] = [];
  for (const tenant of await tenantsWith(list, gate)) {
    const ids =
      list === PROJECT_VALUES
        ? Object.values(asDoc(tenant.ProjectEnvironments)).flatMap(asTexts)
        : (await valuesIfShown(list, tenant, gate.context))?.flatMap(scopeOf);
    found.push({ tenant, environments: ids && new Set(ids) });
  }
  return found;
}

export async function* valuesOnlyInEnvironment(id: string, gate: Gate) {
  const isLost = (value: Doc) => scopeOf(value).join() === id;
  for (const list of await gate.survey('lists of values', () => listsInUse(gate))) {
    for (const { tenant, environments } of await gate.survey(list.route, () => environmentsOfTenants(list, gate)))
      if (environments?.has(id) ?? true) yield* lostFrom(tenant, list, isLost, gate);
  }
}

export async function* valuesInProject(project: Doc, isLost: IsLost, gate: Gate) {
  for (const tenant of await tenantsWith(PROJECT_VALUES, gate, project)) {
    yield* lostFrom(tenant, PROJECT_VALUES, (value) => value.ProjectId === project.Id && isLost(value), gate);
  }
}

/** Those for the templates of a project, or of a library set. */
export const onTemplates = (list: ValueList): Dependents => ({
  on: { noun: 'template', entriesOf: (owner) => asDocs(owner.Templates) },
  async *find({ doc, entries }, gate) {
    const isLost = (value: Doc) => value[list.ownerKey] === doc.Id && entries.some(({ Id }) => Id === value.TemplateId);
    for (const tenant of await tenantsWith(list, gate, list === PROJECT_VALUES ? doc : undefined))
      yield* lostFrom(tenant, list, isLost, gate);
  },
});

/** Those for library sets that reach a tenant only through this project. */
export const onIncludedSets: Dependents = {
  on: {
    noun: 'library variable set',
    entriesOf: (project) => asTexts(project.IncludedLibraryVariableSetIds).map((Id) => ({ Id })),
  },
  async *find({ doc: project, entries }, gate) {
    const { space } = gate.context;
    await gate.see(['LibraryVariableSetView'], project);
    const sets = await Promise.all(entries.map((entry) => space.read('libraryvariablesets', idOf(entry))));
    if (!sets.some((set) => set && hasTemplates(set))) return;
    // One edit may drop a set from many projects at once, so none of them counts on another.
    const others = gate.isDeletion ? (await space.entries('projects')).filter(({ Id }) => Id !== project.Id) : [];
    for (const tenant of await tenantsWith(COMMON_VALUES, gate, project)) {
      const lost = entries.map(idOf).filter((id) => !librarySetsOf(tenant, others).includes(id));
      const isLost = (value: Doc) => lost.includes(asText(value.LibraryVariableSetId));
      if (lost.length > 0) yield* lostFrom(tenant, COMMON_VALUES, isLost, gate);
    }
  },
};
