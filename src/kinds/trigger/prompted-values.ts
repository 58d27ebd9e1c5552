/** `runRunbook.promptedValues`. Octopus holds them by the names of the fields in a run's form, which may be ids. */
import type { Context } from '../../engine/index.js';
import { asDoc, asDocs, asText, asTexts, failedWith, topics, type Doc } from '../../octopus/index.js';
import { sortedRecord, type Codec } from '../shared/codecs.js';

type Fields = Map<string, string>;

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
  const [runbookId, fields] = [asText(action.RunbookId), new Map<string, string>()];
  const exists = (id: string) => !!id && context.names.pendingName(id) === undefined;
  if (!exists(runbookId)) return fields;
  for (const topic of [topics.doc(runbookId), topics.saved(runbookId)]) context.wait.watch(topic);
  for (const environmentId of asTexts(action.EnvironmentIds).filter(exists)) {
    const form = asDoc((await previewOf(runbookId, environmentId, context))?.Form);
    for (const { Name, Control } of asDocs(form.Elements)) fields.set(asText(Name), asText(asDoc(Control).Name));
  }
  return fields;
}

const isDeclared = ({ resource }: Context) => !!asDoc(asDoc(resource.spec).runRunbook).promptedValues;

export const promptedValues: Codec<Record<string, string>> = {
  async write(values, action, context) {
    if (!values) return;
    const declared = Object.entries(values);
    const fields: Fields = declared.length > 0 ? await fieldsOf(action, context) : new Map<string, string>();
    const held = asDoc(action.FormValues);
    const written = declared.flatMap(([name, value]) => {
      const keys = [...fields.keys()].filter((key) => fields.get(key) === name);
      // An export names a value by its key when the form no longer has that field.
      if (keys.length === 0 && !Object.hasOwn(held, name))
        context.wait.for(`prompted variable "${name}" in the runbook's published snapshot`);
      return (keys.length > 0 ? keys : [name]).map((key) => [key, value]);
    });
    if (written.length > 0 || action.FormValues) action.FormValues = Object.fromEntries(written);
  },
  async read(action, context) {
    const held = Object.entries(asDoc(action.FormValues));
    if (!action.RunbookId || (!context.terse && !isDeclared(context))) return undefined;
    if (held.length === 0) return context.terse ? undefined : {};
    const fields = await fieldsOf(action, context);
    return sortedRecord(held.map(([key, value]) => [fields.get(key) || key, asText(value)]));
  },
};
