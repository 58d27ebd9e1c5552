/** One entry of a variable set. */
import type { ValueSource } from '../../../api/fields.js';
import { collectionOfType, type Variable } from '../../../api/variable-set.js';
import { compact, identify, KEPT, type Context, whenUpdated } from '../../../engine/index.js';
import { asDoc, asText, idOf, isDoc, Secret, type Doc } from '../../../octopus/index.js';
import * as codec from '../codecs.js';
import { controlTypeOf } from '../parameters.js';
import { hideIfPlain } from '../plain-secret.js';
import { isScoped, otherScopes, readScope, scopeKey } from './scope.js';
import { listed } from '../../../text/words.js';

export const isSensitive = (doc: Doc) => doc.IsSensitive === true || doc.Type === 'Sensitive';

/** A secret that people set in Octopus, where the spec only declares its place. */
export const isKept = ({ type, valueFrom }: Variable) =>
  !!valueFrom?.keptInOctopus || (type === 'Sensitive' && !valueFrom);

export const declaresSecret = (variable: Variable) => isKept(variable) || !!variable.valueFrom?.secretKeyRef;

const description = codec.text('Description');
const prompt = codec.fields<NonNullable<Variable['prompt']>>(
  {
    label: codec.text('Label'),
    description: codec.text('Description'),
    required: codec.flag('Required'),
    displaySettings: codec.textMap('DisplaySettings'),
  },
  'default',
);

/** The entries that a plan blanks only because the spec gives them no value, with the field of each. */
const blanked = new WeakMap<Doc, string>();

/** Call it before the value is written. */
export function noteIfBlanked(declared: string | undefined, doc: Doc, { field }: Context): void {
  if (declared === undefined && asText(doc.Value)) blanked.set(doc, field.where);
}

/** Tools drop the line `value: #{Other}`, which YAML reads as null. So a value that is left out does not blank one. */
export const blankedValues = (entriesOf: (doc: Doc) => Doc[]) =>
  whenUpdated(({ desired }) => {
    const fields = entriesOf(desired).flatMap((entry) => blanked.get(entry) ?? []);
    const advice = 'Quote a value that starts with #, or write value: "" to clear it';
    return fields.length > 0 ? `${listed(fields, 3)}: it has no value, but Octopus holds one. ${advice}` : undefined;
  });

/** Writes all but the scope, which the caller has already resolved to find the entry. */
export async function writeVariable(variable: Variable, doc: Doc, context: Context): Promise<void> {
  const { valueFrom } = variable;
  const value = valueFrom
    ? await context.field.at('valueFrom', () => context.sources.value(valueFrom))
    : (variable.value ?? '');
  const type = declaresSecret(variable) ? 'Sensitive' : (variable.type ?? 'String');
  const collection = collectionOfType(type);
  if (!valueFrom && type !== 'Sensitive') noteIfBlanked(variable.value, doc, context);
  if (value instanceof Secret) doc.Value = value;
  // Null with the entry's id keeps the secret that Octopus holds.
  else if (type === 'Sensitive') doc.Value ??= null;
  else
    doc.Value = collection ? await context.field.at('value', () => context.names.id(collection, asText(value))) : value;

  doc.Name = variable.name;
  doc.Type = type;
  doc.IsSensitive = type === 'Sensitive';
  doc.IsEditable ??= true;
  await description.write(variable.description, doc, context, 'default');
  if (variable.prompt) await prompt.write(variable.prompt, (doc.Prompt = { ...asDoc(doc.Prompt) }), context);
  else doc.Prompt = null;
}

export async function readVariable(doc: Doc, context: Context): Promise<Variable> {
  const name = asText(doc.Name);
  const type = isSensitive(doc) ? 'Sensitive' : asText(doc.Type) || 'String';
  const collection = collectionOfType(type);
  const scope = isScoped(doc.Scope) ? await readScope(doc, context) : undefined;
  const others = otherScopes(doc);
  const unnameable = Object.keys(others);
  if (context.terse && unnameable.length > 0) {
    context.report.warn(
      `variable "${name}" is also scoped by ${unnameable.join(', ')}, which a manifest cannot express, so it was left out`,
    );
  }

  if (controlTypeOf(asDoc(doc.Prompt)) === 'Sensitive') hideIfPlain(doc.Value, context);
  const value = collection ? await context.names.name(collection, asText(doc.Value)) : asText(doc.Value);
  const source = doc.Value instanceof Secret ? (doc.Value.origin as ValueSource) : KEPT;
  const view = compact({
    name,
    value: type === 'Sensitive' ? undefined : value,
    valueFrom: type === 'Sensitive' ? source : undefined,
    type: context.terse && ['String', 'Sensitive'].includes(type) ? undefined : (type as Variable['type']),
    description: await description.read(doc, context),
    scope,
    prompt: isDoc(doc.Prompt) ? await prompt.read(doc.Prompt, context) : undefined,
  });
  return identify(view, {
    id: idOf(doc),
    label: labelOf(name, unnameable.length > 0 ? { ...scope, ...others } : scope),
    ordered: false,
  });
}

/** How paths name a variable: `Db.Host`, or `Db.Host (environments: Production)`. */
export const labelOf = (name: string, scope: unknown) => (isScoped(scope) ? `${name} (${scopeKey(scope)})` : name);
