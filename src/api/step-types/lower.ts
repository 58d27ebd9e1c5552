/** From the blocks of an action to the action type and the properties that they spell. */
import type { KeyRef, ValueSource } from '../fields.js';
import { SCRIPT_ACTION } from '../step-rules.js';
import { BLOCK_NAMES, stepTypeOf, type BlockName } from './catalogue.js';
import { jsonOf, type Facts, type Field, type Fields } from './fields.js';
import { common, script } from './groups.js';
import type { Structure } from './json.js';

export type Block = Record<string, unknown>;

/** As much of an action as its spelling concerns. */
export type Spelt = Partial<Record<BlockName | 'script', Block>> &
  Partial<Record<keyof typeof common, unknown>> & {
    actionType?: string;
    properties?: Record<string, string | Structure>;
    propertiesFrom?: Record<string, ValueSource>;
    packages?: { name?: string }[];
    gitDependencies?: { name?: string }[];
    stepTemplate?: unknown;
    processTemplate?: unknown;
  };

/** Some fields of an action, and where it keeps them: in a block, in `script`, or in itself. */
export interface Group {
  holder: BlockName | 'script' | undefined;
  fields: Fields;
}

export const COMMON_NAMES = Object.keys(common) as (keyof typeof common)[];

export const blockOf = (action: Spelt) => BLOCK_NAMES.find((name) => action[name] !== undefined);

export function groupsOf(block: BlockName | undefined, hasScript: boolean): Group[] {
  return [
    ...(block ? [{ holder: block, fields: stepTypeOf(block).fields }] : []),
    ...(hasScript ? [{ holder: 'script' as const, fields: script }] : []),
    { holder: undefined, fields: common },
  ];
}

/** Undefined for an action from a template, which has the template's type. */
export function actionTypeOf(action: Spelt): string | undefined {
  const block = blockOf(action);
  if (!block) return action.actionType ?? (action.script && SCRIPT_ACTION);
  const { actionType } = stepTypeOf(block);
  return typeof actionType === 'string' ? actionType : actionType[String(action[block]?.operation)];
}

/** One property, and the field that gives it. */
export interface Setting {
  field: Field;
  /** The way to that field from the action. For a default, to where the field would be. */
  path: string[];
  /** Undefined when it comes `from` a ConfigMap. */
  value?: unknown;
  from?: KeyRef;
  isDefault: boolean;
}

const hasPrimary = (list: { name?: string }[] = []) => list.some(({ name }) => !name);

export function defaultOf(field: Field, given: Block, action: Spelt): unknown {
  if (typeof field.default !== 'function') return field.default;
  const facts = { given, hasPackage: hasPrimary(action.packages), hasRepository: hasPrimary(action.gitDependencies) };
  return (field.default as (facts: Facts) => unknown)(facts);
}

function settingsIn({ holder, fields }: Group, action: Spelt): Setting[] {
  const block: Block = (holder ? action[holder] : action) ?? {};
  const given: Block = {};
  const settings: Setting[] = [];
  const add = (name: string, setting: Omit<Setting, 'path'>) =>
    settings.push({ ...setting, path: holder ? [holder, name] : [name] });
  for (const name in fields) {
    const field = fields[name]!;
    const from = field.file ? (block[`${name}From`] as ValueSource | undefined)?.configMapKeyRef : undefined;
    if (block[name] !== undefined) add(name, { field, value: block[name], isDefault: false });
    if (from) add(`${name}From`, { field, from, isDefault: false });
    if (block[name] !== undefined || from) given[name] = block[name] ?? (from && '');
  }
  for (const name in fields) {
    const field = fields[name]!;
    if (field.default === undefined) continue;
    if (given[name] !== undefined || (block.unset as string[] | undefined)?.includes(name)) continue;
    const value = isInBag(action, field.key) ? undefined : (given[name] = defaultOf(field, given, action));
    if (value !== undefined) add(name, { field, value, isDefault: true });
  }
  return settings;
}

export const isInBag = ({ properties = {}, propertiesFrom = {} }: Spelt, key: string) =>
  Object.hasOwn(properties, key) || Object.hasOwn(propertiesFrom, key);

export const isFromTemplate = (action: Spelt) => !!(action.stepTemplate ?? action.processTemplate);

/** A template brings its own features, so an action made from one gets none by default. */
export function neededFeatures(action: Spelt, settings: Setting[]): string[] {
  if (isFromTemplate(action)) return [];
  const block = blockOf(action);
  const own = block ? (stepTypeOf(block).features ?? []) : [];
  const all = [...own, ...settings.flatMap(({ field, value }) => (value !== false && field.feature) || [])];
  return all.some(Boolean) ? [...new Set(all)] : [];
}

/** All that the action's fields say, with their defaults. `properties` is not among them. */
export function settingsOf(action: Spelt): Setting[] {
  const settings = groupsOf(blockOf(action), !!action.script).flatMap((group) => settingsIn(group, action));
  // An empty list is no property at all, unless it has a template's features to turn off.
  if (!isFromTemplate(action) && (action.features as string[] | undefined)?.length === 0)
    return settings.filter(({ field }) => field !== common.features);
  const isGiven = action.features !== undefined || isInBag(action, common.features.key);
  const value = isGiven ? [] : neededFeatures(action, settings);
  return value.length > 0
    ? [...settings, { field: common.features, path: ['features'], value, isDefault: true }]
    : settings;
}

/** An action with only `actionType` and its bag to say what it does. */
export type Lowered<Action> = Omit<Action, BlockName | keyof typeof common | 'script' | 'properties'> & {
  properties?: Record<string, string>;
};

const SPELLINGS = new Set<string>([...BLOCK_NAMES, ...COMMON_NAMES, 'script', 'properties', 'propertiesFrom']);

/**
 * The action as Octopus would hold it, but with names for ids: no block, no `script`, and every property as text.
 * @param read Gives the text of a ConfigMap's key. Without that text, the property is in `propertiesFrom`, or is left
 * out where the text is only a part of it.
 */
export function lowerAction<Action extends Spelt>(
  action: Action,
  read?: (ref: KeyRef, field: string) => string | undefined,
): Lowered<Action> {
  const plain = new Map<string, string>();
  const sources = new Map<string, ValueSource>();
  for (const { field, path, value, from } of settingsOf(action)) {
    const known = from ? read?.(from, path[0]!) : value;
    if (isInBag(action, field.key)) continue;
    if (known !== undefined) plain.set(field.key, field.write(known));
    else if (field.write('') === '') sources.set(field.key, { configMapKeyRef: from });
  }
  for (const [key, value] of Object.entries(action.properties ?? {})) plain.set(key, jsonOf(value));
  for (const [key, source] of Object.entries(action.propertiesFrom ?? {})) sources.set(key, source);

  const actionType = actionTypeOf(action);
  return {
    ...Object.fromEntries(Object.entries(action).filter(([key]) => !SPELLINGS.has(key))),
    ...(actionType && { actionType }),
    ...(plain.size > 0 && { properties: Object.fromEntries(plain) }),
    ...(sources.size > 0 && { propertiesFrom: Object.fromEntries(sources) }),
  } as Lowered<Action>;
}
