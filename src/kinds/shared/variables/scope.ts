import type { Scope } from '../../../api/variable-set.js';
import { byText, type Context } from '../../../engine/index.js';
import { asDoc, asDocs, asText, asTexts, isDoc, topics, type Doc } from '../../../octopus/index.js';
import * as codec from '../codecs.js';
import type { Shape } from '../codecs.js';
import { isSlug, runbookId, runbookName, stepSlug } from '../in-git.js';
import { actionsIn, findAction, processIdOf, stepsAmong, type Action } from '../steps/references.js';

const DEPLOYMENT_PROCESS = 'deployment-process';
const RUNBOOK = 'runbook/';

/** A step of the deployment process, or else of a runbook. `runbook/Backup/Dump` says which runbook. */
async function findStep(wanted: string, context: Context): Promise<(Action & { inFull?: string }) | undefined> {
  const { project, space } = context;
  const inProcess = await findAction(context, processIdOf(context), wanted);
  if (inProcess || !project.Id || project.IsVersionControlled) return inProcess;
  context.wait.watch(topics.collection('runbooks'));
  for (const runbook of (await space.entries('runbooks')).filter((entry) => entry.ProjectId === project.Id)) {
    const prefix = `${RUNBOOK}${runbook.Name}/`;
    const name = wanted.startsWith(prefix) ? wanted.slice(prefix.length) : wanted;
    const found = await findAction(context, asText(runbook.RunbookProcessId), name, 'runbookprocesses');
    if (found) return { ...found, inFull: prefix + found.name };
  }
  return undefined;
}

/**
 * An export's variables are compared before anything is adopted, and so before its steps are renamed. A step that is
 * about to get this name keeps its id.
 */
async function stepToBeRenamed(name: string, context: Context): Promise<Action | undefined> {
  const { exported, projectRef } = context.resource.spec;
  const processes = exported ? ['DeploymentProcess', 'OctopusRunbook'] : [];
  const steps = processes
    .flatMap((kind) => context.sources.direct.list?.(kind) ?? [])
    .flatMap(({ spec }) => (asDoc(asDoc(spec).projectRef).name === projectRef?.name ? asDocs(asDoc(spec).steps) : []));
  const [step, ...others] = steps
    .flatMap((each) => [each, ...asDocs(each.actions)])
    .filter((each) => each.name === name);
  return step?.renamedFrom && others.length === 0 ? findStep(asText(step.renamedFrom), context) : undefined;
}

async function allSteps(context: Context): Promise<Action[]> {
  const steps = await actionsIn(context, processIdOf(context));
  for (const runbook of await context.space.partsOf(context.project.Id, 'runbooks'))
    steps.push(...(await actionsIn(context, asText(runbook.RunbookProcessId), 'runbookprocesses')));
  return steps;
}

async function stepId(name: string, context: Context): Promise<string> {
  if (context.names.dangling.has(name)) return name;
  if (context.project.IsVersionControlled) return stepSlug(name, context);
  const [, runbook, step] = /^runbook\/(.+)\/(.+)$/.exec(name) ?? [];
  const what = runbook ? `step "${step}" of runbook "${runbook}"` : `step "${name}"`;
  const named = await findStep(name, context);
  if (named) {
    const isInFull = !!step && !!named.inFull;
    const all = () => (isInFull ? actionsIn(context, named.holderId, 'runbookprocesses') : allSteps(context));
    context.names.meant(isInFull ? step : name, named, stepsAmong(all, 'id'));
  }
  const found = named ?? (await stepToBeRenamed(name, context));
  return found?.id ?? context.names.pending(name, what);
}

async function stepName(id: string, context: Context): Promise<string> {
  if (context.names.byId || (context.project.IsVersionControlled && isSlug(id))) return id;
  const pending = context.names.pendingName(id);
  const step = pending === undefined ? await findStep(id, context) : undefined;
  if (!step) return pending ?? context.names.unknown(id);
  // Each process has its own names, so this one may mean a step of another.
  if ((await findStep(step.name, context))?.id === id) return step.name;
  // Only an export spells it in full, since paths and their stored digests hold the id.
  return (context.terse && step.inFull) || id;
}

async function processId(name: string, context: Context): Promise<string> {
  if (name === DEPLOYMENT_PROCESS) return context.project.Id || DEPLOYMENT_PROCESS;
  return runbookId(name.startsWith(RUNBOOK) ? name.slice(RUNBOOK.length) : name, context);
}

const processName = async (id: string, context: Context) =>
  id === (context.project.Id || DEPLOYMENT_PROCESS) ? DEPLOYMENT_PROCESS : RUNBOOK + (await runbookName(id, context));

const shape: Shape<Scope> = {
  environments: codec.references('Environment', 'environments'),
  steps: codec.setOf('Action', stepId, stepName),
  channels: codec.references('Channel', 'channels', codec.inProject),
  targetTags: codec.texts('Role'),
  targets: codec.references('Machine', 'machines'),
  tenantTags: codec.tags('TenantTag'),
  processes: codec.setOf('ProcessOwner', processId, processName),
};
const KEYS = ['Environment', 'Action', 'Channel', 'Role', 'Machine', 'TenantTag', 'ProcessOwner'];
const PROJECT_ONLY = ['steps', 'channels', 'processes'] as const;

const isUsed = (values: unknown) => Array.isArray(values) && values.some((value) => typeof value === 'string');
const inUse = (scope: unknown) => Object.entries(asDoc(scope)).filter(([, values]) => isUsed(values));

/** Most values have no scope, and every pass asks several times for each. */
export function isScoped(scope: unknown): boolean {
  if (isDoc(scope)) for (const key in scope) if (isUsed(scope[key])) return true;
  return false;
}

/** Scopes that Octopus has and a manifest cannot name. */
export const otherScopes = (variable: Doc): Doc =>
  isScoped(variable.Scope) ? Object.fromEntries(inUse(variable.Scope).filter(([key]) => !KEYS.includes(key))) : {};

export async function writeScope(scope: Scope, context: Context): Promise<Doc> {
  const misplaced = context.resource.spec.projectRef ? undefined : PROJECT_ONLY.find((key) => scope[key]?.length);
  if (misplaced)
    throw context.field.invalid(`a library set belongs to no project, so it cannot be scoped to ${misplaced}`);
  const doc: Doc = {};
  await codec.writeFields(shape, scope, doc, context, 'keep');
  return Object.fromEntries(inUse(doc));
}

export async function readScope(variable: Doc, context: Context): Promise<Scope> {
  return Object.fromEntries(inUse(await codec.readFields(shape, asDoc(variable.Scope), context)));
}

/** Equal for equal scopes, in whatever order they are written. */
export function scopeKey(scope: unknown): string {
  if (!isScoped(scope)) return '';
  const parts = inUse(scope).map(([key, values]) => `${key}: ${asTexts(values).sort(byText).join(', ')}`);
  return parts.sort(byText).join('; ');
}
