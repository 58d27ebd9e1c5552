/** Octopus silently deletes tenants' values when what they point at goes. These guards hold such a change. */
import type { Context } from '../../engine/index.js';
import { asDoc, asDocs, asText, asTexts, idOf, topics, type Doc } from '../../octopus/index.js';
import { COMMON_VALUES, PROJECT_VALUES, valuesIfShown } from '../tenant/value-store.js';
import { canCheck, TO_SEE_VALUES } from './whole-view.js';

type Route = keyof typeof TO_SEE_VALUES;

/** Whether tenants can have values for a project or a library set. */
export const hasTemplates = (owner: Doc) => asDocs(owner.Templates).length > 0;

/** Holds the change if any tenant has a value that `isLost`. */
export async function holdIfValuesLost(
  context: Context,
  { route, project, cause }: { route: Route; project?: Doc; cause: string },
  isLost: (value: Doc) => boolean,
): Promise<void> {
  const { space } = context;
  for (const topic of [topics.collection('tenants'), topics.tenantValues, topics.orphan('TenantVariables')]) {
    context.wait.watch(topic);
  }
  if (!(await canCheck(context, cause, TO_SEE_VALUES[route], project))) return;
  const losers: string[] = [];
  for (const tenant of await space.list(space.path('tenants'), { projectId: project && idOf(project) })) {
    context.wait.watch(topics.doc(idOf(tenant)));
    const values = await valuesIfShown(
      route === PROJECT_VALUES.route ? PROJECT_VALUES : COMMON_VALUES,
      tenant,
      context,
    );
    if (!values || values.some(isLost)) losers.push(`"${asText(tenant.Name)}"`);
    if (losers.length > 3) break;
  }
  if (losers.length === 0) return;
  const who = losers.slice(0, 3).join(', ') + (losers.length > 3 ? ' and others' : '');
  context.report.destructive(`${cause} deletes the values of tenant ${who}`);
}

/** For the `Templates` of a project or a library set. */
export async function guardTemplates(desired: Doc, actual: Doc, context: Context, route: Route): Promise<void> {
  const kept = new Set(asDocs(desired.Templates).map(idOf));
  const removed = asDocs(actual.Templates).filter((template) => !kept.has(idOf(template)));
  if (removed.length === 0) return;
  const names = removed.map((template) => `"${asText(template.Name)}"`).join(', ');
  const cause = `Removing template ${names} (to rename one, use renamedFrom)`;
  const isProject = route === 'projectvariables';
  await holdIfValuesLost(
    context,
    { route, cause, project: isProject ? actual : undefined },
    (value) =>
      (isProject ? value.ProjectId : value.LibraryVariableSetId) === actual.Id &&
      removed.some((template) => template.Id === value.TemplateId),
  );
}

/** The environments that a lifecycle leads to; undefined for all of them, which a phase that names none stands for. */
export function environmentsOf(lifecycle: Doc): string[] | undefined {
  const phases = asDocs(lifecycle.Phases).map((phase) => [
    ...asTexts(phase.AutomaticDeploymentTargets),
    ...asTexts(phase.OptionalDeploymentTargets),
  ]);
  return phases.length === 0 || phases.some((phase) => phase.length === 0) ? undefined : phases.flat();
}

/**
 * The environments that a project and its channels lead to; undefined for all. A lifecycle that the user cannot read
 * counts as leading nowhere, so that a partial view errs towards holding.
 * @param changed A lifecycle that is about to be saved.
 */
export async function reachOf(users: Doc[], { space }: Context, changed?: Doc): Promise<Set<string> | undefined> {
  const ids = new Set(users.map((doc) => asText(doc.LifecycleId)).filter(Boolean));
  const lifecycles = await Promise.all(
    [...ids].map(async (id) => (id === changed?.Id ? changed : space.read('lifecycles', id))),
  );
  const reached = lifecycles.map((lifecycle) => (lifecycle ? environmentsOf(lifecycle) : []));
  return reached.includes(undefined) ? undefined : new Set(reached.flatMap((each) => each ?? []));
}

interface Reach {
  /** The project and its channels, as they will be. */
  project: Doc;
  channels: Doc[];
  /** A lifecycle that is about to be saved. */
  changed?: Doc;
  cause: string;
}

/** Holds the change if tenants have values for the project outside the environments that its lifecycles will lead to. */
export async function guardReach(context: Context, { project, channels, changed, cause }: Reach): Promise<void> {
  const kept = hasTemplates(project) && (await reachOf([project, ...channels], context, changed));
  if (!kept) return;
  await holdIfValuesLost(
    context,
    { route: 'projectvariables', project, cause },
    (value) => value.ProjectId === project.Id && asTexts(asDoc(value.Scope).EnvironmentIds).some((id) => !kept.has(id)),
  );
}
