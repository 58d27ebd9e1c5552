/** Variable templates of projects and library sets, and parameters of step templates. */
import type { Parameter } from '../../api/parameters.js';
import { compact, type Context, type Mapping } from '../../engine/index.js';
import { asDoc, asText, idOf, Secret, type Doc } from '../../octopus/index.js';
import { children } from './children.js';
import * as codec from './codecs.js';
import type { Codec } from './codecs.js';

const CONTROL_TYPE = 'Octopus.ControlType';

const plain = codec.fields<Parameter>({ label: codec.text('Label'), helpText: codec.text('HelpText') }, 'default');
const displaySettings = codec.textMap('DisplaySettings');

async function writeDefault(parameter: Parameter, doc: Doc, context: Context): Promise<void> {
  const { defaultValue, defaultValueFrom } = parameter;
  const value = defaultValueFrom
    ? await context.field.at('defaultValueFrom', () => context.sources.value(defaultValueFrom))
    : defaultValue;
  const note = `default ${idOf(doc)}`;
  if (value instanceof Secret) {
    doc.DefaultValue = codec.sensitive(value);
    context.notes.keep(note);
  } else if (typeof value === 'string') {
    doc.DefaultValue = value;
  } else if (!codec.sourceOf(doc.DefaultValue)) {
    if (!value) doc.DefaultValue = null;
  } else if (!value && context.notes.earlier.has(note)) {
    // A secret default that a person set stays; one that came from the spec leaves with it.
    doc.DefaultValue = { HasValue: false, NewValue: null };
  }
}

const parameter: Mapping<Parameter> = {
  async write(spec, doc, context) {
    await plain.write(spec, doc, context);
    await writeDefault(spec, doc, context);
    const isSecret = !!codec.sourceOf(doc.DefaultValue) || !!spec.defaultValueFrom?.keptInOctopus;
    const controlType = spec.controlType ?? (isSecret ? 'Sensitive' : 'SingleLineText');
    await displaySettings.write({ [CONTROL_TYPE]: controlType, ...spec.displaySettings }, doc, context, 'default');
  },
  async read(doc, context) {
    const { [CONTROL_TYPE]: _, ...others } = (await displaySettings.read(doc, context)) ?? {};
    const defaultValueFrom = codec.sourceOf(doc.DefaultValue);
    const controlType = controlTypeOf(doc);
    const implied = controlType === (defaultValueFrom ? 'Sensitive' : 'SingleLineText');
    return compact({
      ...(await plain.read(doc, context)),
      controlType: context.terse && implied ? undefined : controlType,
      displaySettings: codec.unlessEmpty(others, context),
      defaultValue: asText(doc.DefaultValue) || undefined,
      defaultValueFrom,
    });
  },
};

export const controlTypeOf = (doc: Doc) => asText(asDoc(doc.DisplaySettings)[CONTROL_TYPE]) || 'SingleLineText';

export const parameters = (key: string): Codec<Parameter[]> => children(key, parameter);
