/** A snapshot freezes variables, so it waits for those that are declared beside the runbook. */
import { VariableSet, type VariableSetSpec } from '../../api/variable-set.js';
import { Problem, viewAdvice, type Context } from '../../engine/index.js';
import { asDocs, asText, asTexts, namesResource, topics, type Doc, type Entry } from '../../octopus/index.js';
import { TO_SEE_VARIABLES } from '../shared/needs.js';

/** What the spec will add to the set, as far as that can be told without expanding it. */
function awaited(spec: VariableSetSpec, held: Doc, owner: Entry): string | undefined {
  const isNeverSaved = !Number(held.Version);
  // Under another policy, what a person has removed does not come back.
  if (!isNeverSaved && (spec.ignore || (spec.driftPolicy ?? 'Correct') !== 'Correct')) return undefined;
  const names = new Set(asDocs(held.Variables).map(({ Name }) => Name));
  // A project in Git has only its secrets here.
  const lacking = spec.variables?.find(
    ({ name, valueFrom }) =>
      !names.has(name) && !valueFrom?.keptInOctopus && (!owner.IsVersionControlled || valueFrom?.secretKeyRef),
  );
  if (lacking) return `variable "${lacking.name}"`;
  const hasOthers = !!(spec.variablesFrom?.length || spec.oclFrom || spec.inheritFrom);
  return isNeverSaved && hasOthers && !owner.IsVersionControlled ? 'the variables' : undefined;
}

export async function requireDeclaredVariables({ project, space, sources, resource, wait }: Context): Promise<void> {
  const declared = sources.direct.list?.(VariableSet.kind) ?? [];
  const included = asTexts(project.IncludedLibraryVariableSetIds);
  for (const { name, spec: written } of declared) {
    const { projectRef, library } = written as VariableSetSpec;
    if (library ? included.length === 0 : projectRef?.name !== resource.spec.projectRef?.name) continue;
    const owners = library
      ? await Promise.all(included.map((id) => space.entry('libraryvariablesets', id)))
      : [project];
    const owner = owners.find((each) => !library || (each && namesResource(each.Owner, { ...resource, name })));
    const spec = owner && ((await sources.direct.resource(VariableSet.kind, name)) as VariableSetSpec | undefined);
    if (!owner || !spec || spec.observeOnly || spec.suspend) continue;
    // A variable that is hidden from our user would be waited for for ever.
    if (await viewAdvice(space, TO_SEE_VARIABLES[library ? 'library' : 'project'], library ? undefined : project))
      continue;
    const id = asText(owner.VariableSetId);
    const held = await space.read('variables', id);
    const what = held && awaited(spec, held, owner);
    if (!what) continue;
    for (const topic of [topics.doc(id), topics.saved(id)]) wait.watch(topic);
    throw new Problem(
      'DependencyNotReady',
      `Waiting to publish until Octopus has ${what} of VariableSet "${name}"; see its status`,
    );
  }
}
