/** From an action type and its properties to the blocks that spell them. What no field says exactly stays a property. */
import { isDeepStrictEqual } from 'node:util';
import { blockFor, runsScript } from './catalogue.js';
import type { Field } from './fields.js';
import { common } from './groups.js';
import { asStructure, isStructure, parseStructure, yamlOf, type Structure } from './json.js';
import {
  actionTypeOf,
  blockOf,
  COMMON_NAMES,
  defaultOf,
  groupsOf,
  isFromTemplate,
  isInBag,
  lowerAction,
  neededFeatures,
  settingsOf,
  type Block,
  type Group,
  type Spelt,
} from './lower.js';
import { canBeUnset, faultsOf } from './schema.js';

/**
 * `terse` is a manifest without defaults, and `full` one with them. `shown` is for comparing: as `full`, with each
 * structure as YAML text, so that nothing inside it is taken for a field of ours.
 */
export type Form = 'terse' | 'full' | 'shown';

const INLINE_SCRIPT = ['syntax', 'body', 'bodyFrom'];

/** Whether it uses anything of the catalogue's but an inline script. */
export const isTyped = (action: Spelt) =>
  !!blockOf(action) ||
  COMMON_NAMES.some((name) => action[name] !== undefined) ||
  Object.keys(action.script ?? {}).some((name) => !INLINE_SCRIPT.includes(name));

const inForm = (value: unknown, form: Form) => (form === 'shown' && isStructure(value) ? yamlOf(value) : value);

class Speller {
  readonly #bag: Map<string, string>;

  /** @param like The same action as a manifest spells it. Without one, it is spelt as an export does. */
  constructor(
    private readonly plain: Spelt & { properties?: Record<string, string> },
    private readonly form: Form,
    private readonly like: Spelt | undefined,
  ) {
    this.#bag = new Map(Object.entries(plain.properties ?? {}));
  }

  /** The action with these groups of fields, which take their properties out of the bag. */
  spelt(groups: Group[], operation: string | undefined): Spelt {
    const { properties: _, propertiesFrom, actionType, ...result } = this.plain as Spelt & Block;
    for (const group of groups) {
      const fields = this.#fieldsOf(group);
      if (!group.holder) Object.assign(result, fields);
      else result[group.holder] = { ...(operation && group.holder !== 'script' && { operation }), ...fields };
    }
    const isImplied = actionTypeOf(result) === actionType;
    const rest = [...this.#bag].map(([key, text]) => [key, propertyOf(key, text, this.form, this.like)] as const);
    return this.#withFeatures({
      ...(!isImplied && { actionType }),
      ...result,
      ...(rest.length > 0 && { properties: Object.fromEntries(rest) }),
      ...(propertiesFrom && { propertiesFrom }),
    });
  }

  #fieldsOf({ holder, fields }: Group): Block {
    const written: Block = (holder ? this.like?.[holder] : this.like) ?? {};
    const isWritten = (name: string) => (written[name] ?? written[`${name}From`]) !== undefined;
    // Of two fields for one property, the one that the manifest uses is tried first.
    const names = Object.keys(fields).toSorted((a, b) => Number(isWritten(b)) - Number(isWritten(a)));
    const given: Block = {};
    for (const name of names)
      given[name] = this.#take(fields[name]!, written[name] ?? (isWritten(name) ? '' : undefined));

    const block: Block = {};
    const unset: string[] = [];
    for (const [name, field] of Object.entries(fields)) {
      const [value, fallback] = [given[name], defaultOf(field, given, this.plain)];
      if (value === undefined) {
        const needsSaying = canBeUnset(field) && (field.required ?? fallback !== undefined);
        if (needsSaying && !isInBag(this.plain, field.key)) unset.push(name);
      } else if (this.form !== 'terse' || !isDeepStrictEqual(value, fallback)) {
        block[name] = field.structure ? inForm(value, this.form) : value;
      }
    }
    return unset.length > 0 ? { ...block, unset } : block;
  }

  #take(field: Field, written: unknown): unknown {
    const text = this.#bag.get(field.key);
    if (text === undefined || (this.like && isInBag(this.like, field.key))) return undefined;
    const isText = typeof written === 'string' && field.write(text) === text && field.structure;
    const value = isText ? text : ((isStructure(written) ? field.structure?.(text) : undefined) ?? field.read(text));
    if (value === undefined || !field.schema.safeParse(value).success) return undefined;
    if (field.holds === 'flag' && written === undefined && field.write(value) !== text) return undefined;
    this.#bag.delete(field.key);
    return value;
  }

  /** The features are spelt out unless they are those that the fields need. */
  #withFeatures(action: Spelt): Spelt {
    if (isInBag(action, common.features.key)) return action;
    const { features, ...rest } = action;
    const needed = neededFeatures(action, settingsOf(rest));
    if (features === undefined) return needed.length > 0 ? { ...action, features: [] } : action;
    return this.form === 'terse' && isDeepStrictEqual(features, needed) ? rest : action;
  }
}

/** A property keeps the form that the manifest gives it. One that is new to a typed step is as an export has it. */
function propertyOf(key: string, text: string, form: Form, like: Spelt | undefined): string | Structure {
  const written = like?.properties && Object.hasOwn(like.properties, key) ? like.properties[key] : undefined;
  const isOpen = written === undefined && (!like || (isTyped(like) && !isInBag(like, key)));
  const structure = isStructure(written) ? parseStructure(text) : isOpen ? asStructure(text) : undefined;
  return inForm(structure ?? text, form) as string | Structure;
}

function withStructures<Action extends Spelt>(action: Action, form: Form, like: Spelt | undefined): Action {
  if (!action.properties) return action;
  const entries = Object.entries(action.properties as Record<string, string>);
  return {
    ...action,
    properties: Object.fromEntries(entries.map(([key, text]) => [key, propertyOf(key, text, form, like)])),
  };
}

const isWholeScript = ({ file, syntax, body }: Block) =>
  file !== undefined || (syntax !== undefined && body !== undefined);

/**
 * @param action As the mapping reads it from Octopus or OCL: with an inline `script` at most, and all else in its bag.
 * @param like The same action as a manifest spells it. Without one, it is spelt as an export does.
 */
export function spellAction<Action extends Spelt>(action: Action, form: Form, like?: Spelt): Action {
  if (like && !isTyped(like)) return withStructures(action, form, like);
  const plain = lowerAction(action) as Spelt & { properties?: Record<string, string> };
  const type = isFromTemplate(action) ? '' : (plain.actionType ?? '');
  const { block, operation } = (!like || blockOf(like) ? blockFor(type) : undefined) ?? {};
  const attempt = (hasScript: boolean) => new Speller(plain, form, like).spelt(groupsOf(block, hasScript), operation);

  let spelt = attempt(runsScript(type) || (!block && !!action.script));
  if (spelt.script && !isWholeScript(spelt.script)) spelt = attempt(false);
  const isValid = form === 'shown' || faultsOf(spelt).length === 0;
  // What is not a field's, such as the identity of an entry, comes along.
  const symbols = Object.getOwnPropertySymbols(action).map((symbol) => [symbol, Reflect.get(action, symbol)] as const);
  return isValid
    ? (Object.assign(inOrder(spelt, action), Object.fromEntries(symbols)) as Action)
    : withStructures(action, form, like);
}

/** The new fields stand where `actionType` or `script` stood, and the bag stays behind them. */
function inOrder(spelt: Block, original: Block): Block {
  const added = Object.keys(spelt).filter((key) => !Object.hasOwn(original, key));
  const keys = Object.keys(original).flatMap((key) =>
    ['actionType', 'script', 'properties'].includes(key) ? [...added, key] : key,
  );
  return Object.fromEntries(
    [...keys, ...added].flatMap((key) => (spelt[key] === undefined ? [] : [[key, spelt[key]]])),
  );
}

type AnyStep = Spelt & { name?: string; actions?: (Spelt & { name?: string })[] };

/** A step, flat or with child steps, as a manifest says it. An override is merged into it in that override's spelling. */
export function spellStep<Step extends AnyStep>(step: Step, like?: AnyStep): Step {
  if (!step.actions) return spellAction(step, 'terse', like);
  const childOf = (name: string | undefined) => like && (like.actions?.find((each) => each.name === name) ?? {});
  return { ...step, actions: step.actions.map((action) => spellAction(action, 'terse', childOf(action.name))) };
}

/** A spec that was read from Octopus or from OCL, with blocks in its steps if it has any. */
export function withBlocks<Spec>(spec: Spec): Spec {
  const { steps } = spec as { steps?: AnyStep[] };
  return steps ? { ...spec, steps: steps.map((step) => spellStep(step)) } : spec;
}
