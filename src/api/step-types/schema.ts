/** The catalogue as fields of an action's schema, and the rules that hold between them. */
import { z } from 'zod';
import { list, object, textSource } from '../fields.js';
import { PROPERTY } from '../step-rules.js';
import { BLOCK_NAMES, stepTypeOf, type BlockName, type STEP_TYPES } from './catalogue.js';
import type { Field, Fields } from './fields.js';
import { common, script } from './groups.js';
import { blockOf, groupsOf, isInBag, settingsOf, type Block, type Spelt } from './lower.js';

type Source = z.ZodOptional<ReturnType<typeof textSource>>;

type ShapeOf<Given extends Fields> = { [Name in keyof Given]: z.ZodOptional<Given[Name]['schema']> } & {
  [Name in keyof Given & string as Given[Name] extends { file: string } ? `${Name}From` : never]: Source;
};

function shapeOf<Given extends Fields>(fields: Given): ShapeOf<Given> {
  const entries = Object.entries(fields).flatMap(([name, { schema, file }]) => [
    [name, schema.optional()],
    ...(file ? [[`${name}From`, textSource(`Where the text of ${name} comes from.`).optional()]] : []),
  ]);
  return Object.fromEntries(entries) as ShapeOf<Given>;
}

export const canBeUnset = (field: Field) => field.default !== undefined || !!field.required;

function unsetOf(fields: Fields) {
  const names = Object.keys(fields).filter((name) => canBeUnset(fields[name]!));
  // The names stay out of the CRD, which has little room.
  const name = z.string().refine((given) => names.includes(given), `it must be one of ${names.join(', ')}`);
  return list(name, 'Fields to leave without a value, and without their default. For steps from older servers.');
}

const blockShape = <Given extends Fields>(fields: Given) => ({ ...shapeOf(fields), unset: unsetOf(fields).optional() });

type Row<Name extends BlockName> = (typeof STEP_TYPES)[Name];
type Operation<Type> = Type extends string ? unknown : { operation: z.ZodType<keyof Type> };
type Blocks = {
  [Name in BlockName]: z.ZodOptional<
    z.ZodObject<ReturnType<typeof blockShape<Row<Name>['fields']>> & Operation<Row<Name>['actionType']>, z.core.$strict>
  >;
};

function blockSchema(name: BlockName) {
  const { about, actionType, fields } = stepTypeOf(name);
  const operations = typeof actionType === 'string' ? [] : Object.keys(actionType);
  const operation = operations.length > 0 && { operation: z.enum(operations).describe('What to do.') };
  return object(about, { ...operation, ...blockShape(fields) }).optional();
}

export const blockFields = Object.fromEntries(
  BLOCK_NAMES.map((name) => [name, blockSchema(name)]),
) as unknown as Blocks;
export const commonFields = shapeOf(common);
export const scriptFields = blockShape(script);

export interface Fault {
  path: string[];
  message: string;
}

function clashesIn(action: Spelt): Fault[] {
  const givers = new Map<string, string>();
  const isPlainScript = !blockOf(action);
  return settingsOf(action).flatMap(({ field: { key }, path, isDefault }) => {
    // Beside a plain script, a property has always won over its text and its syntax.
    const yields = isPlainScript && (key === PROPERTY.scriptBody || key === PROPERTY.scriptSyntax);
    if (isDefault || yields) return [];
    const bag = Object.hasOwn(action.properties ?? {}, key) ? 'properties' : 'propertiesFrom';
    const other = isInBag(action, key) ? `${bag}[${key}]` : givers.get(key);
    givers.set(key, path.join('.'));
    return other ? { path, message: `it sets the same property as ${other}. Keep one of the two` } : [];
  });
}

function gapsIn(action: Spelt): Fault[] {
  return groupsOf(blockOf(action), !!action.script).flatMap(({ holder, fields }) => {
    const block: Block = (holder && action[holder]) ?? {};
    return Object.entries(fields).flatMap(([name, { key, required }]): Fault | [] => {
      const isGiven = (block[name] ?? block[`${name}From`]) !== undefined;
      const isUnset = (block.unset as string[] | undefined)?.includes(name);
      if (isGiven && isUnset) return { path: [holder!, name], message: 'it is also in unset. Keep one of the two' };
      const isMissing = required && !isGiven && !isUnset && !isInBag(action, key);
      return isMissing ? { path: [holder!, name], message: 'this field is required. Add it' } : [];
    });
  });
}

function misplacedScript(action: Spelt): Fault[] {
  const block = blockOf(action);
  if (!block) return [];
  if (!stepTypeOf(block).runsScript)
    return action.script ? [{ path: ['script'], message: `${block} runs no script. Give it a step of its own` }] : [];
  const hasScript = action.script ?? isInBag(action, PROPERTY.scriptSource);
  return hasScript ? [] : [{ path: [block], message: 'it runs a script. Add script beside it' }];
}

/** What is wrong between the fields of an action, each of which is valid by itself. */
export function faultsOf(action: Spelt): Fault[] {
  const misplaced = misplacedScript(action);
  return misplaced.length > 0 ? misplaced : [...clashesIn(action), ...gapsIn(action)];
}
