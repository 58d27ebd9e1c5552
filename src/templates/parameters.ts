/** The values of a step group's parameters in one use. */
import type { GroupParameter, StepGroupSpec } from '../api/step-group.js';
import type { ParameterValue as Value } from '../api/steps.js';
import { excerpt } from '../formats/errors.js';
import type { Budget } from './budget.js';
import { listed } from '../text/words.js';
import { TemplateError, type Path } from './errors.js';
import { namesIn, textOf, type Lookup } from './substitute.js';
import { toBoolean, toInteger, toList } from './values.js';

/** Text can become any type, because cells are text. Nothing becomes text: YAML has by then turned 1.10 into 1.1. */
const TYPES = {
  string: { wants: 'text; put it in quotes', read: (text: string) => text, is: () => false },
  integer: { wants: 'a whole number', read: toInteger, is: Number.isSafeInteger },
  boolean: { wants: 'true or false', read: toBoolean, is: (value: Value) => typeof value === 'boolean' },
  list: { wants: 'a list of texts', read: toList, is: Array.isArray },
};

function typed({ name, type = 'string', allowed }: GroupParameter, given: Value, path: Path): Value {
  const { wants, read, is } = TYPES[type];
  const value = typeof given === 'string' ? read(given) : is(given) ? given : undefined;
  if (value === undefined)
    throw new TemplateError(path, `parameter "${name}" is ${excerpt(textOf(given))}, but must be ${wants}`);
  const stray = allowed && [value].flat().find((item) => !allowed.includes(String(item)));
  if (stray !== undefined) {
    throw new TemplateError(
      path,
      `parameter "${name}" is ${excerpt(String(stray))}, but must be one of: ${listed(allowed ?? [], 12)}`,
    );
  }
  return value;
}

export function bindParameters(
  declared: GroupParameter[],
  given: Record<string, Value>,
  path: Path,
  budget: Budget,
): Lookup {
  const names = declared.map(({ name }) => name);
  const unknown = Object.keys(given).find((name) => !names.includes(name));
  if (unknown !== undefined) {
    throw new TemplateError(
      [...path, unknown],
      `the group has no such parameter. It has: ${listed(names, 12) || 'none'}`,
    );
  }
  const values = new Map<string, Value>();
  for (const parameter of declared) {
    const { name } = parameter;
    const value = Object.hasOwn(given, name) ? given[name] : parameter.default;
    if (value === undefined) throw new TemplateError(path, `parameter "${name}" has no default. Give it a value`);
    const bound = typed(parameter, value, [...path, name]);
    // Text that becomes a list is new, and stays while the groups below are expanded.
    if (Array.isArray(bound) && bound !== value) budget.spend(0, bound.length, [...path, name]);
    values.set(name, bound);
  }
  return { noun: 'parameter', names, get: (name) => values.get(name) };
}

/** What can be told of a group before anything uses it. */
export function checkParameters({ parameters = [], steps }: StepGroupSpec): void {
  parameters.forEach((parameter, index) => {
    if (parameter.default !== undefined) typed(parameter, parameter.default, ['parameters', index, 'default']);
  });
  const names = parameters.map(({ name }) => name);
  steps.forEach((step, index) => {
    const unknown = namesIn(step, 'params').find((name) => !names.includes(name));
    if (unknown === undefined) return;
    throw new TemplateError(
      ['steps', index],
      `there is no parameter ${excerpt(unknown)}. There are: ${listed(names, 12) || 'none'}`,
    );
  });
}
