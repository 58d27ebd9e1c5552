/** Octopus shows a value as plain text where it was stored before its field was made Sensitive. It is a secret all the same. */
import { KEPT, type ReadBack } from '../../engine/index.js';
import { controlTypeOf } from '../../kinds/shared/parameters.js';
import { asDoc, asDocs, asText, isDoc, type Doc, type Space } from '../../octopus/index.js';

/** Not empty, and not bound to a variable. */
const isPlain = (value: unknown) => {
  const text = asText(value);
  return text !== '' && !(text.startsWith('#{') && text.endsWith('}'));
};

const isSensitive = ({ controlType, displaySettings }: Doc) =>
  (controlType ?? asDoc(displaySettings)['Octopus.ControlType']) === 'Sensitive';

/** The names of the Sensitive parameters of each step template that the object uses. */
async function sensitiveParameters({ seen }: ReadBack, space: Space): Promise<Map<string, string[]>> {
  const templates = [...seen].filter(([, { collection }]) => collection === 'actiontemplates');
  const named = templates.map(async ([id, { entry }]) => {
    const parameters = asDocs((await space.peek('actiontemplates', id))?.Parameters);
    const sensitive = parameters.filter((parameter) => controlTypeOf(parameter) === 'Sensitive');
    return [entry.Name, sensitive.map(({ Name }) => asText(Name))] as const;
  });
  return new Map(await Promise.all(named));
}

/** The spec with each such value declared as kept in Octopus, or else dropped. */
export async function withoutPlainSecrets(given: Doc, description: ReadBack, space: Space) {
  const templates = await sensitiveParameters(description, space);
  const spec = structuredClone(given);
  const names: string[] = [];

  function inStep(use: Doc): void {
    const parameters = asDoc(use.parameters);
    for (const name of templates.get(asText(use.name))?.filter((each) => isPlain(parameters[each])) ?? []) {
      delete parameters[name];
      use.parametersFrom = { ...asDoc(use.parametersFrom), [name]: { ...KEPT } };
      names.push(name);
    }
    if (Object.keys(parameters).length === 0) delete use.parameters;
  }

  function visit(value: unknown): void {
    if (Array.isArray(value)) return value.forEach(visit);
    if (!isDoc(value)) return;
    if (isDoc(value.stepTemplate)) inStep(value.stepTemplate);
    if (isSensitive(value) && isPlain(value.defaultValue)) {
      delete value.defaultValue;
      value.defaultValueFrom = { ...KEPT };
      names.push(asText(value.name));
    }
    // As keptInOctopus it would turn into a Sensitive variable, which cannot be undone.
    if (isSensitive(asDoc(value.prompt)) && isPlain(value.value)) {
      delete value.value;
      names.push(asText(value.name));
    }
    for (const [key, member] of Object.entries(value)) if (key !== 'inputs') visit(member);
  }

  visit(spec);
  const warnings = [...new Set(names)].map(
    (name) =>
      `"${name}" is Sensitive but has a plain value, which stays in Octopus. Anyone who may view it there can read it`,
  );
  return { spec, warnings };
}
