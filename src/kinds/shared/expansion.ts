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
import { reserve } from './reserve.js';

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
    if (hasSources) reserve(expanded, 'its sources', context, true);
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
  const template = await context.names.find('projects', name, { isCopied: true });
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

/** A template project is empty for a moment while it is made again, and its heirs must not follow it there. */
export const emptyTemplate = (name: string, noun: string) =>
  new MissingSource(['inheritFrom'], `a ${noun} in template project "${name}", which has none`);

export interface Inheritable<Spec> {
  collection: 'deploymentprocesses' | 'variables';
  idField: 'DeploymentProcessId' | 'VariableSetId';
  mapping: Mapping<Spec>;
  /** Throws if it cannot be copied. */
  check?: (doc: Doc) => void;
}

/**
 * Expands a spec with the process or variables of a template project. Those come as a spec too, and so speak in names,
 * which resolve in the heir.
 */
export async function inheriting<Spec extends CommonSpec, Result>(
  name: string,
  { collection, idField, mapping, check }: Inheritable<Spec>,
  context: Context,
  expand: (template: Partial<Spec>) => Result | Promise<Result>,
): Promise<Result> {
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

  check?.(doc);
  reserve(doc, 'its template project', context, true);
  const adapter: Adapter<Spec> = {
    collection,
    mapping,
    ownership: { by: 'project', id: () => id },
    permissions: { observe: [] },
    page: () => '',
  };
  const { spec, dangling } = await readBackDocument({ adapter, space, project, keepIds: true }, doc);
  // A reference to something deleted narrows a step or a value in the template, and must do so in the heir.
  for (const reference of dangling) context.names.dangling.add(reference);

  // An id in text holds for the heir too, unless it is of the template's own channel, runbook or trigger.
  const replaced = new Map<string, string>();
  async function forHeir(id: string, isValue: boolean): Promise<string> {
    const holder = isValue && IN_PROJECT.find((each) => each === collectionOfId(id));
    const entry = holder && (await space.entry(holder, id));
    if (entry && entry.ProjectId === project.Id) replaced.set(id, referenceTo(holder, entry.Name));
    return (entry && replaced.get(id)) || id;
  }
  const template = await mapTexts(spec, {
    wanted: (text) => mayHoldId(text) || mayHoldReference(text),
    change: (text) => replaceIds(escapeReferences(text), forHeir),
  });
  const expanded = await expand(template as Partial<Spec>);

  // An heir that already holds such an id may depend on it.
  const mentions = (value: unknown, text: string) => JSON.stringify(value).includes(JSON.stringify(text).slice(1, -1));
  for (const [id, reference] of context.project.Id ? replaced : []) {
    if (!mentions(expanded, reference) || mentions(context.resource.spec, reference)) continue;
    const held = JSON.stringify(await space.peek(collection, asText(context.project[idField])));
    if (!new RegExp(String.raw`\b${id}\b`).test(held)) continue;
    const advice = `Override it with ${reference} for its own, or with the id to keep that`;
    throw new TemplateError(['inheritFrom'], `it holds ${id}, which belongs to "${project.Name}". ${advice}`);
  }
  return expanded;
}

/** Says which secrets the heir has to be given, since Octopus does not give them out. */
export function warnOfSecrets(needed: string[], project: string, advice: string, context: Context): void {
  if (needed.length === 0) return;
  context.report.warn(
    `Sensitive values cannot be copied from "${project}". This project needs its own for: ${needed.join(', ')}. ${advice}`,
  );
}
