/** Variable templates of projects and library sets, and parameters of step templates. */
import type { Parameter } from '../../api/parameters.js';
import { collectionOfType } from '../../api/variable-set.js';
import { compact, isExpression, own, type Context, type Mapping } from '../../engine/index.js';
import { asDoc, asText, COLLECTIONS, idOf, Secret, type Collection, type Doc } from '../../octopus/index.js';
import { mayHoldId, referenceTo } from '../../references/index.js';
import { children } from './children.js';
import * as codec from './codecs.js';
import type { Codec } from './codecs.js';
import { isExport } from './origin.js';
import { hideIfPlain } from './plain-secret.js';

const CONTROL_TYPE = 'Octopus.ControlType';

const plain = codec.fields<Parameter>({ label: codec.text('Label'), helpText: codec.text('HelpText') }, 'default');
const displaySettings = codec.textMap('DisplaySettings');

/** The collection whose ids a value of this control type holds, if it holds any. */
type IdsOf = (controlType: string) => Collection | undefined;

/** In a step template, a parameter of the other account types, or of a certificate, holds the name of a variable. */
export const idsOfStepParameter: IdsOf = (controlType) =>
  own<Collection>({ AzureAccount: 'accounts', WorkerPool: 'workerpools' }, controlType);

/** The id for a default that is given by name. */
async function defaultId(name: string, collection: Collection, held: unknown, context: Context): Promise<unknown> {
  if (name === held) {
    if (!name || isExpression(name) || mayHoldId(name) || isExport(context)) return held;
    throw context.field.invalid(
      `Octopus holds this as text, where it needs an id. Write ${referenceTo(collection, name)}`,
    );
  }
  const find = () => context.names.id(collection, name);
  // An account or a certificate may be limited to a tenant, which may be waiting for this project.
  return collection === 'workerpools' ? find() : ((await context.wait.unlessMissing(find)) ?? held ?? null);
}

async function writeDefault(parameter: Parameter, doc: Doc, idsOf: IdsOf, context: Context): Promise<void> {
  const { defaultValue, defaultValueFrom } = parameter;
  const value = defaultValueFrom
    ? await context.field.at('defaultValueFrom', () => context.sources.value(defaultValueFrom))
    : defaultValue;
  if (defaultValueFrom?.keptInOctopus)
    context.report.kept(!!codec.sourceOf(doc.DefaultValue) || !!asText(doc.DefaultValue));
  const note = `default ${idOf(doc)}`;
  if (value instanceof Secret) {
    doc.DefaultValue = codec.sensitive(value);
    context.notes.keep(note);
  } else if (typeof value === 'string') {
    const collection = idsOf(parameter.controlType ?? '');
    doc.DefaultValue = collection
      ? await context.field.at('defaultValue', () => defaultId(value, collection, doc.DefaultValue, context))
      : value;
  } else if (!codec.sourceOf(doc.DefaultValue)) {
    if (!value) doc.DefaultValue = null;
  } else if (!value && context.notes.earlier.has(note)) {
    // A secret default that a person set stays; one that came from the spec leaves with it.
    doc.DefaultValue = { HasValue: false, NewValue: null };
  }
}

const parameter = (idsOf: IdsOf): Mapping<Parameter> => ({
  async write(spec, doc, context) {
    await plain.write(spec, doc, context);
    await writeDefault(spec, doc, idsOf, context);
    const isSecret = !!codec.sourceOf(doc.DefaultValue) || !!spec.defaultValueFrom?.keptInOctopus;
    const controlType = spec.controlType ?? (isSecret ? 'Sensitive' : 'SingleLineText');
    await displaySettings.write({ [CONTROL_TYPE]: controlType, ...spec.displaySettings }, doc, context, 'default');
  },
  async read(doc, context) {
    const { [CONTROL_TYPE]: _, ...others } = (await displaySettings.read(doc, context)) ?? {};
    const defaultValueFrom = codec.sourceOf(doc.DefaultValue);
    const controlType = controlTypeOf(doc);
    if (controlType === 'Sensitive') hideIfPlain(doc.DefaultValue, context);
    const implied = controlType === (defaultValueFrom ? 'Sensitive' : 'SingleLineText');
    const [text, collection] = [asText(doc.DefaultValue), idsOf(controlType)];
    if (context.terse && collection && text && !isExpression(text) && !mayHoldId(text)) {
      const { noun } = COLLECTIONS[collection];
      context.report.warn(
        `the default of "${asText(doc.Name)}" is no id; another server needs a ${noun} named "${text}"`,
      );
    }
    return compact({
      ...(await plain.read(doc, context)),
      controlType: context.terse && implied ? undefined : controlType,
      displaySettings: codec.unlessEmpty(others, context),
      defaultValue: text || undefined,
      defaultValueFrom,
    });
  },
});

export const controlTypeOf = (doc: Doc) => asText(asDoc(doc.DisplaySettings)[CONTROL_TYPE]) || 'SingleLineText';

/** `Parameters` are a step template's; `Templates` are filled in by tenants. */
export const parameters = (key: 'Parameters' | 'Templates'): Codec<Parameter[]> =>
  children(key, parameter(key === 'Parameters' ? idsOfStepParameter : collectionOfType));
