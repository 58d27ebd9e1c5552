/** References from a project, a channel or a variable to the steps of that project. */
import { slugify } from '../../../api/slug.js';
import { findNamed, type Context, type Mapping, type PartKind } from '../../../engine/index.js';
import { asDoc, asText, idOf, outlineOf, topics, type ActionOutline, type Doc } from '../../../octopus/index.js';
import type { Codec } from '../codecs.js';

export interface StepPackage {
  step: string;
  package?: string;
}

/**
 * The deployment process of the project document at hand, or else of the project that the resource belongs to.
 * Empty for one that is in Git.
 */
export const processIdOf = (context: Context, project: Doc = context.project) =>
  project.IsVersionControlled ? '' : asText(project.DeploymentProcessId);

type Processes = 'deploymentprocesses' | 'runbookprocesses';
export type Action = ActionOutline & { holderId: string };

/** An action by name, slug or id. */
export async function findAction(
  context: Context,
  processId: string,
  wanted: string,
  collection: Processes = 'deploymentprocesses',
): Promise<Action | undefined> {
  if (!processId) return undefined;
  context.wait.watch(topics.entry(processId));
  const found = await context.space.searchActions(
    collection,
    processId,
    (actions) => findNamed(actions, wanted, (action) => action)[0],
  );
  return found && { ...found, holderId: processId };
}

export async function actionsIn({ space }: Context, holderId: string, collection: Processes = 'deploymentprocesses') {
  const actions = holderId ? await space.searchActions(collection, holderId, (all) => all) : [];
  return (actions ?? []).map((action) => ({ ...action, holderId }));
}

export const stepsAmong = (all: PartKind['all'], ...heldAs: PartKind['heldAs']): PartKind => ({
  noun: 'step',
  heldAs,
  all,
  partsIn: (process) => outlineOf(process).map((action) => ({ ...action, holderId: idOf(process) })),
});

/** The action of a deployment process that a spec names. */
async function meantAction(context: Context, processId: string, wanted: string, ...heldAs: PartKind['heldAs']) {
  const action = await findAction(context, processId, wanted);
  const all = () => actionsIn(context, processId);
  if (action) context.names.meant(wanted, action, stepsAmong(all, ...heldAs));
  return action;
}

const findPackage = (action: ActionOutline | undefined, wanted: string) =>
  action?.packages.find(({ id, name }) => name === wanted || (id !== '' && id === wanted)) ??
  // OCL spells it as a slug.
  action?.packages.find(({ name }) => name !== '' && slugify(name) === wanted);

/** Octopus's `{DeploymentAction, PackageReference}`. Servers give names or ids in it, and take names. */
export async function writeStepPackage(value: StepPackage, project: Doc, context: Context): Promise<Doc> {
  const name = value.package ?? '';
  // The steps of a Config as Code project differ by branch, so their names pass unchecked.
  if (project.IsVersionControlled) return { DeploymentAction: value.step, PackageReference: name };
  const action = await meantAction(context, processIdOf(context, project), value.step, 'name', 'id');
  if (!action && !context.names.dangling.has(value.step)) context.wait.for(`step "${value.step}"`);
  else if (action && !findPackage(action, name)) {
    context.wait.for(`${name ? `package "${name}"` : 'a primary package'} in step "${value.step}"`);
  }
  return { DeploymentAction: action?.name ?? value.step, PackageReference: findPackage(action, name)?.name ?? name };
}

export async function readStepPackage(doc: Doc, processId: string, context: Context): Promise<StepPackage | undefined> {
  const [step, reference] = [asText(doc.DeploymentAction), asText(doc.PackageReference)];
  if (!step) return undefined;
  const action = await findAction(context, processId, step);
  const name = findPackage(action, reference)?.name ?? reference;
  return { step: action?.name ?? step, ...(name && { package: name }) };
}

/**
 * A step's package, named in the member `key` of a project. The step needs the project first, so the field waits
 * while the rest is written.
 */
export const projectStepPackage = (
  key: string,
  field: string,
  onWritten: (holder: Doc) => void,
): Codec<StepPackage> => ({
  async write(value, project, context) {
    const written = value && (await context.wait.unlessMissing(() => writeStepPackage(value, project, context)));
    if (written) onWritten((project[key] = { ...asDoc(project[key]), [field]: written }));
  },
  read: (project, context) =>
    readStepPackage(asDoc(asDoc(project[key])[field]), processIdOf(context, project), context),
});

const PARTS = {
  PackageReference: { noun: 'package', namesIn: (action: ActionOutline) => action.packages.map(({ name }) => name) },
  GitDependencyName: { noun: 'Git dependency', namesIn: (action: ActionOutline) => action.gitDependencies },
};

/**
 * A step by its slug, and one of its packages or Git dependencies, which the spec has in `field`.
 * @param slugInGit The steps of a Config as Code project differ by branch, so they are not checked.
 */
export const partOfStep = <Item extends { step: string }>(
  field: keyof Item,
  key: keyof typeof PARTS,
  slugInGit: (step: string, context: Context) => string | Promise<string> = (step) => slugify(step),
): Mapping<Item> => ({
  async write({ step, [field]: part }, doc, context) {
    const [name, { noun, namesIn }] = [(doc[key] = asText(part)), PARTS[key]];
    if (context.project.IsVersionControlled) return void (doc.DeploymentActionSlug = await slugInGit(step, context));
    const action = await meantAction(context, processIdOf(context), step, 'slug');
    if (!action) context.wait.for(`step "${step}"`);
    else if (!namesIn(action).includes(name))
      context.wait.for(`${name ? `${noun} "${name}"` : `a primary ${noun}`} in step "${step}"`);
    doc.DeploymentActionSlug = action?.slug || slugify(step);
  },
  async read(doc, context) {
    const [slug, name] = [asText(doc.DeploymentActionSlug), asText(doc[key])];
    const step = (await findAction(context, processIdOf(context), slug))?.name ?? slug;
    return { step, ...(name && { [field]: name }) } as Item;
  },
});
