/** Which values of a variable replace which. */
import { slugify } from '../api/slug.js';
import type { Scope, Variable } from '../api/variable-set.js';

const DIMENSIONS: (keyof Scope)[] = [
  'environments',
  'steps',
  'channels',
  'targetTags',
  'targets',
  'tenantTags',
  'processes',
];

/** OCL gives slugs where manifests give names, so the two must agree. */
const same = (name: string, dimension: keyof Scope) =>
  (dimension.endsWith('Tags') ? '' : slugify(name)) || name.toLowerCase();

const namesOf = ({ scope }: Variable, dimension: keyof Scope) =>
  [...new Set(scope?.[dimension]?.map((name) => same(name, dimension)))].sort();

/** Equal for two values of one variable with the same scope. */
export const variableKey = (variable: Variable) =>
  JSON.stringify([variable.name.toLowerCase(), ...DIMENSIONS.map((dimension) => namesOf(variable, dimension))]);

export const isUnscoped = (variable: Variable) => DIMENSIONS.every((dimension) => !variable.scope?.[dimension]?.length);

/** What is left of a value beside a later one. Two values that apply equally would leave Octopus to pick either. */
function remainder(earlier: Variable, later: Variable): Variable | undefined {
  const differing = DIMENSIONS.filter((key) => namesOf(earlier, key).join('\n') !== namesOf(later, key).join('\n'));
  const [dimension] = differing;
  if (!dimension) return undefined;
  const [held, taken] = [earlier.scope?.[dimension] ?? [], namesOf(later, dimension)];
  if (differing.length > 1 || held.length === 0) return earlier;
  const left = held.filter((name) => !taken.includes(same(name, dimension)));
  return left.length > 0 ? { ...earlier, scope: { ...earlier.scope, [dimension]: left } } : undefined;
}

/** For each dimension in which a value is scoped, a key for each name in it. An unscoped value has one key. */
function keysOf(variable: Variable): string[][] {
  const name = variable.name.toLowerCase();
  const keys = DIMENSIONS.map((key) => namesOf(variable, key).map((each) => `${name}\n${key}\n${each}`));
  return isUnscoped(variable) ? [[name]] : keys.filter(({ length }) => length > 0);
}

/** Both lists, where a later value takes the place of an earlier one with its name and scope. */
export function overlay(earlier: Variable[], later: Variable[]): Variable[] {
  if (earlier.length === 0) return [...later];
  const positions = new Map<string, number[]>();
  for (const [index, variable] of later.entries()) {
    for (const key of keysOf(variable).flat()) if (!positions.get(key)?.push(index)) positions.set(key, [index]);
  }
  const kept = earlier.flatMap((variable) => {
    // One name can have thousands of values. A rival overlaps in every dimension, so the one with fewest finds them all.
    const count = (keys: string[]) => keys.reduce((sum, key) => sum + (positions.get(key)?.length ?? 0), 0);
    const [fewest = []] = keysOf(variable).sort((a, b) => count(a) - count(b));
    const rivals = [...new Set(fewest.flatMap((key) => positions.get(key) ?? []))].sort((a, b) => a - b);
    let left: Variable | undefined = variable;
    for (const index of rivals) left &&= remainder(left, later[index]!);
    return left ?? [];
  });
  return [...kept, ...later];
}
