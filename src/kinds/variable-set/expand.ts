import type { Variable, VariableSetSpec } from '../../api/variable-set.js';
import type { Context } from '../../engine/index.js';
import { asDocs, asText, topics, type Doc } from '../../octopus/index.js';
import { environmentFor } from '../../templates/variable-table.js';
import { TemplateError } from '../../templates/errors.js';
import { namesNotInherited, ownVariables, stillInherited } from '../../templates/variables.js';
import { emptyTemplate, expanding, inheriting, warnOfSecrets } from '../shared/expansion.js';
import { otherScopes } from '../shared/variables/scope.js';
import { isKept, labelOf, readVariable } from '../shared/variables/variable.js';
import { presumedKeys } from './absent-secrets.js';
import { isOurs, variables } from './variables.js';

const mapping = variables((doc) => doc);

/** A copy without a scope that a spec cannot name would apply more widely than the original, and no copy would be a gap. */
function requireCopyable(set: Doc, own: Variable[], omit: string[] | undefined): void {
  const leftOut = namesNotInherited(own, omit);
  for (const variable of asDocs(set.Variables)) {
    const [name, scopes] = [asText(variable.Name), Object.keys(otherScopes(variable)).join(', ')];
    if (!scopes || leftOut.has(name.toLowerCase())) continue;
    const cause = `a value of "${name}" is scoped by ${scopes}, which a manifest cannot express`;
    throw new TemplateError(['inheritFrom'], `${cause}. Put it in omit, and declare what this project needs of it`);
  }
}

/** Many a template has only steps, so one without variables is waited for only by an heir that would lose some. */
async function wouldRemoveAny(own: Variable[], context: Context): Promise<boolean> {
  const { project, space } = context;
  const held = project.Id ? await space.peek('variables', asText(project.VariableSetId)) : undefined;
  const declared = new Set(own.map(({ name, scope }) => labelOf(name, scope)));
  for (const doc of asDocs(held?.Variables).filter((each) => isOurs(each, context))) {
    const { name, scope } = await readVariable(doc, context);
    if (!declared.has(labelOf(name, scope))) return true;
  }
  return false;
}

async function inherit(
  { project, omit }: NonNullable<VariableSetSpec['inheritFrom']>,
  own: Variable[],
  context: Context,
) {
  const check = (set: Doc) => requireCopyable(set, own, omit);
  const source = { collection: 'variables', idField: 'VariableSetId', mapping, check } as const;
  const inherited = await inheriting(project, source, context, async ({ variables = [] }) => {
    if (variables.length === 0 && (await wouldRemoveAny(own, context))) throw emptyTemplate(project, 'variable');
    return stillInherited(variables, own, omit);
  });
  const needed = inherited.filter((variable) => isKept(variable) && !variable.prompt);
  const advice = 'Give each in variables, from a Secret, or as keptInOctopus once it is set in Octopus';
  warnOfSecrets(
    needed.map(({ name, scope }) => labelOf(name, scope)),
    project,
    advice,
    context,
  );
  return inherited;
}

async function environmentsByHeader(context: Context): Promise<(header: string) => string> {
  const names = (await context.space.entries('environments')).map(({ Name }) => Name);
  return (header) => {
    if (!names.includes(header)) context.wait.watch(topics.collection('environments'));
    return environmentFor(header, names);
  };
}

/** Turns the other ways of giving variables into plain `variables`. */
export async function expandVariables(spec: VariableSetSpec, context: Context): Promise<VariableSetSpec> {
  const { oclFrom, variablesFrom, inheritFrom, ...rest } = spec;
  if (!oclFrom && !variablesFrom && !inheritFrom) return spec;
  const environment = variablesFrom?.some(({ table }) => table) ? await environmentsByHeader(context) : undefined;
  return expanding<VariableSetSpec>(spec, context, async (inputs) => {
    const secret = async (name: string) =>
      (await inputs.secret(name)) ?? (context.readOnly ? presumedKeys(name, spec, context) : undefined);
    const own = await ownVariables(spec, { ...inputs, secret, environment });
    const inherited = inheritFrom ? await inherit(inheritFrom, own, context) : [];
    return { ...rest, variables: [...inherited, ...own] };
  });
}
