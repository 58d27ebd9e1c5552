/** `runRunbook.promptedValues`. Octopus holds them by the names of the fields in a run's form, which may be ids. */
import { Problem, type Context } from '../../engine/index.js';
import { asDoc, asDocs, asText, asTexts, failedWith, topics, type Doc } from '../../octopus/index.js';
import { sortedRecord, type Codec } from '../shared/codecs.js';

type Fields = Map<string, { name: string; isSecret: boolean }>;

/** Undefined while the runbook has no published snapshot. */
function previewOf(runbookId: string, environmentId: string, { space, project }: Context): Promise<Doc | undefined> {
  const path = space.path('projects', project.Id, 'runbooks', runbookId, 'runbookRuns', 'preview', environmentId);
  return space.get(path).catch((error: unknown) => {
    if (!failedWith(error, 'rejected')) throw error;
    return undefined;
  });
}

/** The variable behind each field of the forms, in all the action's environments. */
async function fieldsOf(action: Doc, context: Context): Promise<Fields> {
  const runbookId = asText(action.RunbookId);
  const fields: Fields = new Map();
  const exists = (id: string) => !!id && context.names.pendingName(id) === undefined;
  if (!exists(runbookId)) return fields;
  for (const topic of [topics.doc(runbookId), topics.saved(runbookId)]) context.wait.watch(topic);
  for (const environmentId of asTexts(action.EnvironmentIds).filter(exists)) {
    const form = asDoc((await previewOf(runbookId, environmentId, context))?.Form);
    for (const { Name, Control } of asDocs(form.Elements))
      fields.set(asText(Name), { name: asText(asDoc(Control).Name), isSecret: !!asDoc(Control).IsSecure });
  }
  return fields;
}

const isDeclared = ({ resource }: Context) => !!asDoc(asDoc(resource.spec).runRunbook).promptedValues;

export const promptedValues: Codec<Record<string, string>> = {
  async write(values, action, context) {
    if (!values) return;
    const declared = Object.entries(values);
    const held = asDoc(action.FormValues);
    if (declared.length + Object.keys(held).length === 0) return;
    const fields = await fieldsOf(action, context);
    // A person's answer to a sensitive prompt is neither shown nor removed.
    const kept = Object.entries(held).filter(([key]) => fields.get(key)?.isSecret);
    const written = declared.flatMap(([name, value]) => {
      const keys = [...fields.keys()].filter((key) => fields.get(key)?.name === name);
      if (keys.some((key) => fields.get(key)?.isSecret))
        throw new Problem('InvalidSpec', `spec.runRunbook.promptedValues: "${name}" is sensitive. Set it in Octopus`);
      // An export names a value by its key when the form no longer has that field.
      if (keys.length === 0 && !Object.hasOwn(held, name))
        context.wait.for(`prompted variable "${name}" in the runbook's published snapshot`);
      return (keys.length > 0 ? keys : [name]).map((key) => [key, value]);
    });
    action.FormValues = Object.fromEntries([...kept, ...written]);
  },
  async read(action, context) {
    const held = Object.entries(asDoc(action.FormValues));
    if (!action.RunbookId || (!context.terse && !isDeclared(context))) return undefined;
    if (held.length === 0) return context.terse ? undefined : {};
    const fields = await fieldsOf(action, context);
    const shown = held.filter(([key]) => !fields.get(key)?.isSecret);
    return sortedRecord(shown.map(([key, value]) => [fields.get(key)?.name || key, asText(value)]));
  },
};
