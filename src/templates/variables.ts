/** From all the ways of giving a set its variables, to plain variables. */
import { LIMITS } from '../api/meta.js';
import type { Variable, VariableSetSpec, VariableSource } from '../api/variable-set.js';
import type { Location } from '../formats/errors.js';
import { variablesFromOcl } from '../formats/ocl/index.js';
import { Budget } from './budget.js';
import { reading, TemplateError, type Path } from './errors.js';
import { bytesOf, dataOf, tableOf, type Inputs } from './inputs.js';
import { settled, withOrigin } from './origins.js';
import { isUnscoped, overlay } from './scopes.js';
import { VARIABLE_COLUMNS, variablesFromTable, type TableReading } from './variable-table.js';

export type VariableInputs = Inputs & Pick<TableReading, 'environment'>;

/** A broken export or a failed sync looks just like a source that was emptied on purpose. */
function unlessEmpty(variables: Variable[], path: Path): Variable[] {
  if (variables.length > 0) return variables;
  throw new TemplateError(
    path,
    'the source has no variables, so nothing was changed. To remove its variables from Octopus, take it out of the spec',
  );
}

/** Refuses the first value with which a list would be too many, or too large. */
function counter(path: Path): (variable: Variable) => void {
  const budget = new Budget('document');
  let count = 0;
  return (variable) => {
    if (++count > LIMITS.variables)
      throw new TemplateError(
        path,
        `there would be over ${LIMITS.variables} values. Move some to a library variable set`,
      );
    budget.count(variable, path);
  };
}

function withinLimits(variables: Variable[], path: Path): Variable[] {
  variables.forEach(counter(path));
  return variables;
}

async function fromOcl({ oclFrom }: VariableSetSpec, inputs: Inputs): Promise<Variable[]> {
  const ref = oclFrom?.configMapKeyRef;
  if (!ref) return [];
  const path = ['oclFrom'];
  const bytes = await bytesOf('ConfigMap', ref, path, inputs);
  const { variables, warnings } = await reading(path, () => variablesFromOcl(bytes, { file: ref.key }));
  for (const warning of warnings) inputs.warn(warning);
  const traced = variables.map((variable, index) => withOrigin(variable, { path, index }));
  return withinLimits(unlessEmpty(traced, path), path);
}

async function readSource({ table, secretRef, configMapRef }: VariableSource, path: Path, inputs: VariableInputs) {
  if (table) {
    const read = await tableOf(table, VARIABLE_COLUMNS, [...path, 'table'], inputs);
    const [count, rows] = [counter([...path, 'table']), new Map<Variable, Location>()];
    const options = {
      ...table,
      environment: inputs.environment,
      warn: (message: string) => inputs.warn(message),
      keep(variable: Variable, row: Location) {
        count(variable);
        rows.set(variable, row);
      },
    };
    const variables = await reading([...path, 'table'], () => variablesFromTable(read, options));
    return variables.map((variable) => withOrigin(variable, { path: [...path, 'table'], row: rows.get(variable) }));
  }
  const { name } = secretRef ?? configMapRef!;
  const data = await dataOf(secretRef ? 'Secret' : 'ConfigMap', name, path, inputs);
  const source = secretRef ? 'secretKeyRef' : 'configMapKeyRef';
  return [...data.keys()]
    .sort()
    .map((key): Variable => withOrigin({ name: key, valueFrom: { [source]: { name, key } } }, { path }));
}

async function fromSource(source: VariableSource, path: Path, inputs: VariableInputs): Promise<Variable[]> {
  const { prefix = '', scope } = source;
  return unlessEmpty(await readSource(source, path, inputs), path).map((variable) => ({
    ...variable,
    name: prefix + variable.name,
    ...(scope && { scope: { ...scope, ...variable.scope } }),
  }));
}

/** The variables that the spec gives itself, without those that it inherits. */
export async function ownVariables(spec: VariableSetSpec, inputs: VariableInputs): Promise<Variable[]> {
  let variables = await fromOcl(spec, inputs);
  for (const [index, source] of (spec.variablesFrom ?? []).entries()) {
    const path = ['variablesFrom', index];
    const added = withinLimits(await fromSource(source, path, inputs), path);
    variables = withinLimits(overlay(variables, added), path);
  }
  const written = (spec.variables ?? []).map((variable, index) => withOrigin(variable, { path: ['variables', index] }));
  return settled(withinLimits(overlay(variables, written), ['variablesFrom']));
}

/** The inherited values that stay. An heir's value with no scope replaces every inherited value of its name. */
export function stillInherited(inherited: Variable[], own: Variable[], omit: string[] = []): Variable[] {
  const gone = namesNotInherited(own, omit);
  const all = overlay(
    inherited.filter(({ name }) => !gone.has(name.toLowerCase())),
    own,
  );
  return all.slice(0, all.length - own.length);
}

/** The names, in lower case, of which no value is inherited. */
export function namesNotInherited(own: Variable[], omit: string[] = []): Set<string> {
  return new Set([...omit, ...own.filter(isUnscoped).map(({ name }) => name)].map((name) => name.toLowerCase()));
}
