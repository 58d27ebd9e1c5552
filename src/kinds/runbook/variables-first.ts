/** A snapshot freezes variables, so it waits for those that are declared beside the runbook. */
import { VariableSet, type VariableSetSpec } from '../../api/variable-set.js';
import { Problem, viewAdvice, type Context, type Declared } from '../../engine/index.js';
import { asDocs, asText, asTexts, namesResource, topics, type Doc, type Entry } from '../../octopus/index.js';
import { TO_SEE_VARIABLES } from '../shared/needs.js';
import { mayIgnore, unapplied } from '../variable-set/unapplied.js';

/** What the spec will add to the set, as far as that can be told without expanding it. */
function lackingIn(held: Doc, spec: VariableSetSpec, owner: Entry): string | undefined {
  const names = new Set(asDocs(held.Variables).map(({ Name }) => Name));
  // A project in Git has only its secrets here.
  const lacking = spec.variables?.find(
    ({ name, valueFrom }) =>
      !names.has(name) &&
      !mayIgnore(spec, name) &&
      !valueFrom?.keptInOctopus &&
      (!owner.IsVersionControlled || valueFrom?.secretKeyRef),
  );
  if (lacking) return `variable "${lacking.name}"`;
  const hasOthers = !!(spec.variablesFrom?.length || spec.oclFrom || spec.inheritFrom);
  return !Number(held.Version) && hasOthers && !owner.IsVersionControlled ? 'the variables' : undefined;
}

async function awaited(set: Declared, held: Doc, owner: Entry, context: Context): Promise<string | undefined> {
  const { spec } = set;
  if ((spec.driftPolicy ?? 'Correct') === 'Correct')
    return lackingIn(held, spec, owner) ?? unapplied(set, held, context);
  // Under another policy, what a person has changed stays so.
  return Number(held.Version) ? undefined : lackingIn(held, spec, owner);
}

/** The project or library set that a VariableSet fills, if the runbook's snapshot takes variables from it. */
async function ownerOf(name: string, { projectRef, library }: VariableSetSpec, { project, space, resource }: Context) {
  if (!library) return projectRef?.name === resource.spec.projectRef?.name ? project : undefined;
  const included = asTexts(project.IncludedLibraryVariableSetIds);
  const owners = await Promise.all(included.map((id) => space.entry('libraryvariablesets', id)));
  return owners.find((each) => each && namesResource(each.Owner, { ...resource, name }));
}

export async function requireDeclaredVariables(context: Context): Promise<void> {
  const { project, space, sources, resource, wait } = context;
  for (const { name, spec: written, isEdited } of sources.direct.list?.(VariableSet.kind) ?? []) {
    const owner = await ownerOf(name, written as VariableSetSpec, context);
    const spec = owner && ((await sources.direct.resource(VariableSet.kind, name)) as VariableSetSpec | undefined);
    if (!owner || !spec || spec.observeOnly || spec.suspend) continue;
    const { library } = spec;
    // A variable that is hidden from our user would be waited for for ever.
    if (await viewAdvice(space, TO_SEE_VARIABLES[library ? 'library' : 'project'], library ? undefined : project))
      continue;
    const id = asText(owner.VariableSetId);
    const held = await space.read('variables', id);
    const lacking = held && (await awaited({ namespace: resource.namespace, name, spec }, held, owner, context));
    // An edit may not show in a comparison: it names another Secret, or drift is left.
    const what = lacking ?? (isEdited && 'the latest edit');
    if (!what) continue;
    for (const topic of [topics.doc(id), topics.saved(id)]) wait.watch(topic);
    throw new Problem(
      'DependencyNotReady',
      `Waiting to publish until Octopus has ${what} of VariableSet "${name}"; see its status`,
    );
  }
}
