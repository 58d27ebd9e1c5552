import { collectionOfType, type Scope, type Variable } from '../../../api/variable-set.js';
import type { OclBlock } from '../syntax.js';
import { block, unless, type Attributes } from '../values.js';
import { SCOPES } from '../vocabulary.js';
import type { Context } from './context.js';

/** Spells references to the project's own steps and runbooks. */
export interface OwnSlugs {
  step(reference: string): string;
  runbook(reference: string): string;
}

const RUNBOOK_SCOPE = 'runbook/';

/** One block for each name, in the order of first mention. */
export function variableBlocks(variables: Variable[], own: OwnSlugs, context: Context): OclBlock[] {
  const byName = new Map<string, Variable[]>();
  for (const variable of variables) {
    const resolved = withValue(variable, context.within('variable', variable.name));
    if (!resolved) continue;
    if (!byName.has(variable.name)) byName.set(variable.name, []);
    byName.get(variable.name)?.push(resolved);
  }
  return [...byName].map(([name, values]) => {
    const types = new Set(values.map(({ type }) => unless('String', type)));
    const shared = types.size === 1 ? [...types][0] : undefined;
    const blocks = values.map((value) => valueBlock(value, shared, own, context.within('variable', name)));
    return block('variable', name, { type: shared }, blocks);
  });
}

/** The variable with its text in place, or undefined if that cannot be had. */
function withValue({ valueFrom, ...variable }: Variable, context: Context): Variable | undefined {
  if (!valueFrom && variable.type !== 'Sensitive') return variable;
  const value = context.text(valueFrom ?? {}, 'a value');
  return value === undefined ? undefined : { ...variable, value };
}

function valueBlock(variable: Variable, sharedType: string | undefined, own: OwnSlugs, context: Context): OclBlock {
  const { name, renamedFrom, value, type, description, scope = {}, prompt, ...rest } = variable;
  context.refuseRest(rest);
  const collection = collectionOfType(type);
  const text = value && collection ? context.slug(collection, value) : value;
  const long = text?.includes('\n');
  const values = {
    ...scopeAttributes(scope, own, context),
    description,
    type: sharedType ? undefined : unless('String', type),
    value: long ? text : undefined,
  };
  const asked =
    prompt &&
    block('prompt', undefined, {
      description: prompt.description ?? '',
      display_settings: context.texts(prompt.displaySettings),
      label: prompt.label ?? '',
      required: prompt.required,
    });
  return block('value', long ? undefined : text, values, [asked]);
}

function scopeAttributes(scope: Scope, own: OwnSlugs, context: Context): Attributes {
  const spelt: Scope = {
    ...scope,
    steps: scope.steps?.map((step) => own.step(step.replace(/^runbook\/.+\//, ''))),
    processes: scope.processes?.map((process) =>
      process.startsWith(RUNBOOK_SCOPE) ? RUNBOOK_SCOPE + own.runbook(process.slice(RUNBOOK_SCOPE.length)) : process,
    ),
  };
  return Object.fromEntries(
    SCOPES.map(([field, attribute, collection]) => [
      attribute,
      collection ? context.slugs(collection, spelt[field]) : spelt[field],
    ]),
  );
}
