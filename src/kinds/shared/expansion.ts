/** Joins the pure expansion of templates to one pass of the engine. */
import type { CommonSpec } from '../../api/common.js';
import { formatPath } from '../../api/validate.js';
import { readBackDocument, Problem, type Adapter, type Context, type Mapping } from '../../engine/index.js';
import { asText, topics, type Doc, type Entry } from '../../octopus/index.js';
import {
  collectionOfId,
  escapeReferences,
  IN_PROJECT,
  mapTexts,
  mayHoldId,
  mayHoldReference,
  referenceTo,
  replaceIds,
} from '../../references/index.js';
import { MissingSource, TemplateError } from '../../templates/errors.js';
import type { Inputs } from '../../templates/inputs.js';
import { TO_SEE_VARIABLES } from './needs.js';
import { requireWholeView } from './variables/visibility.js';
import { weigh } from './weigh.js';

/** While a source is missing, the spec is given back as it was; the engine then waits and writes nothing. */
export async function expanding<Spec extends object>(
  spec: Spec,
  context: Context,
  expand: (inputs: Inputs) => Promise<Spec>,
) {
  const sources = context.sources.direct;
  let hasSources = false;
  const noted = <T>(source: T) => ((hasSources = true), source);
  try {
    const expanded = await expand({
      secret: (name) => noted(sources.secret(name)),
      configMap: (name) => noted(sources.configMap(name)),
      resource: (kind, name) => noted(sources.resource(kind, name)),
      file: sources.file?.bind(sources),
      warn: (message) => context.report.warn(message),
    });
    if (hasSources) await weigh(expanded, 'its sources', context, true);
    return expanded;
  } catch (error) {
    if (!(error instanceof TemplateError)) throw error;
    if (!(error instanceof MissingSource)) throw new Problem('InvalidSpec', error.message);
    await context.field.at(formatPath(error.path.slice(0, 1)), () => context.wait.for(error.what));
    return spec;
  }
}

async function templateProject(name: string, context: Context): Promise<Entry> {
  const path = ['inheritFrom', 'project'];
  const template = await context.names.find('projects', name);
  if (!template) throw new MissingSource(path, `template project "${name}"`);
  if (template.Id === context.project.Id) {
    throw new TemplateError(path, `"${name}" is this project, which cannot inherit from itself. Name another one`);
  }
  if (template.IsVersionControlled) {
    throw new TemplateError(path, `"${name}" is kept in Git (Config as Code). Use its OCL files through oclFrom`);
  }
  context.limits?.requireInheritable(template, context.project);
  return template;
}

export interface Inheritable<Spec> {
  collection: 'deploymentprocesses' | 'variables';
  idField: 'DeploymentProcessId' | 'VariableSetId';
  mapping: Mapping<Spec>;
  /** Leaves out what must not be copied. */
  select?: (doc: Doc) => Doc;
}

/** The process or variables of a template project, as a spec. It speaks in names, so it resolves in the heir. */
export async function readTemplate<Spec extends CommonSpec>(
  name: string,
  { collection, idField, mapping, select }: Inheritable<Spec>,
  context: Context,
): Promise<Partial<Spec>> {
  const { space } = context;
  const project = await templateProject(name, context);
  const id = asText(project[idField]);
  for (const topic of [topics.doc(id), topics.saved(id), topics.entry(id), topics.doc(project.Id)])
    context.wait.watch(topic);
  // What is hidden in the template would be taken from the heir.
  if (collection === 'variables') await requireWholeView({ ...context, project }, ...TO_SEE_VARIABLES.project);
  const doc = await space.readShared(collection, id);
  if (!doc)
    throw new MissingSource(
      ['inheritFrom'],
      `the content of template project "${name}" (the user may lack permission)`,
    );

  await weigh(doc, 'its template project', context, true);
  const adapter: Adapter<Spec> = {
    collection,
    mapping,
    ownership: { by: 'project', id: () => id },
    permissions: { observe: [] },
    page: () => '',
  };
  const { spec, dangling } = await readBackDocument({ adapter, space, project, keepIds: true }, select?.(doc) ?? doc);
  // A reference to something deleted narrows a step or a value in the template, and must do so in the heir.
  for (const reference of dangling) context.names.dangling.add(reference);
  const held = () => (context.project.Id ? space.peek(collection, asText(context.project[idField])) : undefined);
  return (await forHeir(spec, project, held, context)) as Partial<Spec>;
}

/**
 * An id in text holds for the heir too, unless it is of the template's own channel, runbook or trigger. That becomes a
 * reference to the heir's of the same name. An heir that already holds the template's id keeps it, with a warning.
 */
function forHeir(spec: Doc, template: Entry, held: () => Promise<Doc | undefined> | undefined, context: Context) {
  let holds: string | undefined;
  async function replace(id: string, isValue: boolean): Promise<string> {
    const collection = isValue ? collectionOfId(id) : undefined;
    const entry = collection && IN_PROJECT.includes(collection) ? await context.space.entry(collection, id) : undefined;
    if (!collection || entry?.ProjectId !== template.Id) return id;
    const reference = referenceTo(collection, entry.Name);
    holds ??= JSON.stringify((await held()) ?? {});
    if (!new RegExp(String.raw`\b${id}\b`).test(holds)) return reference;
    context.report.warn(
      `It inherits ${id}, which belongs to "${template.Name}". For its own, override it with ${reference}`,
    );
    return id;
  }
  return mapTexts(spec, {
    wanted: (text) => mayHoldId(text) || mayHoldReference(text),
    change: (text) => replaceIds(escapeReferences(text), replace),
  });
}

/** Says which secrets the heir has to be given, since Octopus does not give them out. */
export function warnOfSecrets(needed: string[], project: string, advice: string, context: Context): void {
  if (needed.length === 0) return;
  context.report.warn(
    `Sensitive values cannot be copied from "${project}". This project needs its own for: ${needed.join(', ')}. ${advice}`,
  );
}
