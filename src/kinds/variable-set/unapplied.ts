/** Tells another resource whether Octopus has caught up with a VariableSet. The set's own status is not at hand. */
import type { VariableSetSpec } from '../../api/variable-set.js';
import { openContext } from '../../engine/context.js';
import { Problem, type Context, type Declared } from '../../engine/index.js';
import { asDocs, asText, copyOf, type Doc } from '../../octopus/index.js';
import { resolveSpec } from '../../references/index.js';
import { scopeKey } from '../shared/variables/scope.js';
import { declaresSecret, isSensitive } from '../shared/variables/variable.js';
import { expandVariables } from './expand.js';
import { variables } from './variables.js';

const mapping = variables((doc) => doc);

/** Only what a run would use, and loosely enough that Octopus's own tidying is no difference. */
const contentOf = (doc: Doc) =>
  JSON.stringify([doc.Name, scopeKey(doc.Scope).toLowerCase(), isSensitive(doc) ? null : asText(doc.Value).trim()]);

function notIn(these: Doc[], those: Doc[]): Doc[] {
  const known = new Set(those.map(contentOf));
  return these.filter((doc) => !known.has(contentOf(doc)));
}

/** What the resource would write. Undefined while it cannot. */
async function rendered(resource: Declared, held: Doc, { space, project: own, sources, limits }: Context) {
  const project = resource.spec.projectRef && own;
  const subject = { space, project, resource, limits, name: resource.name, sources: sources.direct, readOnly: true };
  const { context } = openContext(subject);
  try {
    // Reading makes known the ids that name nothing, which a spec may declare.
    await mapping.read(held, context);
    const expanded = await expandVariables(resource.spec, context);
    if (context.wait.isWaiting) return undefined;
    const { resolved } = await resolveSpec<VariableSetSpec>(expanded, undefined, context);
    // A project in Git has only its secrets here.
    const declared = resolved.variables?.filter((each) => !project?.IsVersionControlled || declaresSecret(each));
    const set = copyOf(held);
    await mapping.write({ ...resolved, variables: declared }, set, context);
    return asDocs(set.Variables);
  } catch (error) {
    if (error instanceof Problem) return undefined;
    throw error;
  }
}

/** Whether a path in `ignore` may concern a variable of this name. In doubt it does, or the wait would never end. */
export function mayIgnore({ ignore = [] }: VariableSetSpec, name: string): boolean {
  const path = `variables[${name}`;
  return ignore
    .map((pattern) => pattern.split('*')[0]!)
    .some((start) => path.startsWith(start) || start.startsWith(`${path}]`) || start.startsWith(`${path} `));
}

/** Names something that the resource has yet to add, change or remove. A secret's value cannot be compared. */
export async function unapplied(resource: Declared, held: Doc, asker: Context): Promise<string | undefined> {
  const [wanted, actual] = [await rendered(resource, held, asker), asDocs(held.Variables)];
  if (!wanted) return 'the variables';
  // The place of a person's secret has no id, and only the set's status knows which secrets it may remove.
  const first = [
    ...notIn(wanted, actual).filter(({ Id }) => Id),
    ...notIn(actual, wanted).filter((doc) => !isSensitive(doc)),
  ].find(({ Name }) => !mayIgnore(resource.spec, asText(Name)));
  return first && `the change to variable "${asText(first.Name)}"`;
}
