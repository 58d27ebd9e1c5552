/** Writes what the blocks of an action say into its bag. A text that means what Octopus holds is left as it is there. */
import { ID_PROPERTIES } from '../../../api/step-rules.js';
import { stepTypeOf } from '../../../api/step-types/catalogue.js';
import { jsonOf, type Field } from '../../../api/step-types/fields.js';
import { isSameJson } from '../../../api/step-types/json.js';
import { blockOf, isInBag, settingsOf, type Setting, type Spelt } from '../../../api/step-types/lower.js';
import type { Context } from '../../../engine/index.js';
import { asText } from '../../../octopus/index.js';
import { translateProperty, type BagWriter } from './properties.js';

const asHeld = (text: string, held: unknown, same: Field['same']) =>
  typeof held === 'string' && same?.(text, held) ? held : text;

function resolved({ field, path, value, from }: Setting, context: Context): Promise<string> {
  const [first = '', second] = path;
  const resolve = async () => {
    const text = field.write(from ? await context.sources.text(from) : value);
    return translateProperty(field.key, text, 'id', context);
  };
  return context.field.at(first, () => (second && !from ? context.field.at(second, resolve) : resolve()));
}

/** @param exists Whether Octopus already holds the action, with this type. */
export async function writeSettings(spec: Spelt, bag: BagWriter, context: Context, exists: boolean): Promise<void> {
  for (const setting of settingsOf(spec)) {
    const { field, value, from, isDefault } = setting;
    const held = bag.held(field.key);
    // A flag that is absent is off. The portal writes some and not others, and that is no drift.
    const isOffAlready = isDefault && value === false && exists && held == null;
    if (isOffAlready || isInBag(spec, field.key)) continue;
    const text = from || ID_PROPERTIES.has(field.key) ? await resolved(setting, context) : field.write(value);
    bag.set(field.key, asHeld(text, held, field.same));
  }
  const block = blockOf(spec);
  for (const { key, holds } of block ? Object.values(stepTypeOf(block).fields) : []) {
    const held = asText(bag.held(key));
    if (holds === 'flag' && !bag.has(key) && !isInBag(spec, key) && /^false$/i.test(held)) bag.set(key, held);
  }
}

export function plainProperties({ properties }: Spelt, bag: BagWriter): Record<string, string> {
  const textOf = ([key, value]: [string, NonNullable<typeof properties>[string]]) =>
    [key, typeof value === 'string' ? value : asHeld(jsonOf(value), bag.held(key), isSameJson)] as const;
  return Object.fromEntries(Object.entries(properties ?? {}).map(textOf));
}
