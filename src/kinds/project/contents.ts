/** What goes with a project, and cannot be declared again. */
import type { DeploymentProcessSpec } from '../../api/deployment-process.js';
import { isCopy, mayBeDerived, Problem, type Context, type Dependents, type Gate } from '../../engine/index.js';
import { actionsOf, asDoc, asDocs, asText, entryOf, idOf, ownerIn, type Doc } from '../../octopus/index.js';
import { isFirst } from '../channel/index.js';
import { Authors } from '../losses/authors.js';
import { releasesOf, runsOf } from '../losses/history.js';
import { projectVariables } from '../losses/variables.js';
import { sourceOf } from '../shared/codecs.js';
import { keepsRunbooksInGit } from '../shared/in-git.js';
import { allActions, expandSteps, sourcesOf } from '../shared/steps/expand.js';
import { isSensitive } from '../shared/variables/variable.js';

/** With groups, OCL and inheritance filled in. While one of those is gone, only the steps that the spec spells out. */
async function declaredBy(manager: Context | undefined) {
  if (!manager) return [];
  const spec = manager.resource.spec as DeploymentProcessSpec;
  const expanded = await expandSteps(spec, manager).catch((error: unknown) => {
    if (error instanceof Problem) return spec;
    throw error;
  });
  return allActions(expanded.steps ?? []);
}

async function* theirSecrets(action: Doc, sources: ReturnType<typeof sourcesOf>, authors: Authors) {
  for (const [key, value] of Object.entries(asDoc(action.Properties))) {
    if (!sourceOf(value) || sources[key]?.secretKeyRef) continue;
    if (sources[key]?.keptInOctopus || !(await authors.weAdded(idOf(action), key)))
      yield `secret "${key}" of "${asText(action.Name)}"`;
  }
}

/** People's steps, and their secrets in ours. @param runbook The one that has the process, if it is not the project's. */
async function* inProcess(process: Doc | undefined, project: Doc, gate: Gate, runbook?: Doc) {
  const actions = actionsOf(process);
  if (actions.length === 0) return;
  const manager = await gate.manager(idOf(runbook ?? process), idOf(project));
  const declared = new Map((await declaredBy(manager)).map((action) => [action.name, sourcesOf(action)]));
  const authors = new Authors(idOf(process), gate);
  const whole = runbook
    ? `the steps of runbook "${asText(runbook.Name)}"`
    : `the deployment process of project "${asText(project.Name)}"`;
  for (const action of actions) {
    const [id, name] = [idOf(action), asText(action.Name)];
    const sources = declared.get(name);
    yield* theirSecrets(action, sources ?? {}, authors);
    if (sources || manager?.childIds.isOurs(id)) continue;
    // A save of ours leaves no step that is not declared.
    if (!((await authors.weSavedLast()) ?? (!manager && mayBeDerived(id)))) yield manager ? `step "${name}"` : whole;
  }
}

/** A retained VariableSet may have gone first, and with it the name that signs its ids. */
async function* variables(project: Doc, gate: Gate) {
  const setId = asText(project.VariableSetId);
  const authors = (await gate.manager(setId)) ? undefined : new Authors(setId, gate);
  async function isLost(doc: Doc) {
    if (!authors || !mayBeDerived(idOf(doc))) return true;
    return !((await authors.weAdded(idOf(doc))) ?? !isSensitive(doc));
  }
  yield* projectVariables(isLost, gate, project);
}

async function isTheirs(child: Doc, siblings: Doc[], gate: Gate): Promise<boolean> {
  const [owner, ...others] = [child, ...siblings.filter((each) => each !== child)].map(({ Description }) =>
    ownerIn(asText(Description)),
  );
  // A clone has its original's marker.
  return (!owner || others.includes(owner)) && !(await new Authors(idOf(child), gate).weSavedLast());
}

/** Octopus makes it with the project. */
const isPlainFirstChannel = (channel: Doc) =>
  isFirst(channel) && asDocs(channel.Rules).length === 0 && !channel.LifecycleId;

async function* children(project: Doc, gate: Gate) {
  const { space } = gate.context;
  await gate.see(['ProcessView', 'TriggerView', 'RunbookView'], project);
  const list = (route: string) => space.list(space.path('projects', idOf(project), route));
  const runbooks = keepsRunbooksInGit(project) ? [] : await list('runbooks');
  const found = {
    channel: (await list('channels')).filter((channel) => !isPlainFirstChannel(channel)),
    trigger: await list('triggers'),
    runbook: runbooks,
  };
  for (const [noun, docs] of Object.entries(found))
    for (const doc of docs) if (await isTheirs(doc, docs, gate)) yield `${noun} "${asText(doc.Name)}"`;

  for (const runbook of runbooks) {
    const entry = entryOf(runbook);
    if (entry.Owner && (await isCopy(entry, { space, collection: 'runbooks', isAtStake: true })))
      yield `runbook "${entry.Name}"`;
    const process = await space.read('runbookprocesses', asText(runbook.RunbookProcessId));
    yield* inProcess(process, project, gate, runbook);
  }
  if (project.IsVersionControlled) return;
  yield* inProcess(await space.read('deploymentprocesses', asText(project.DeploymentProcessId)), project, gate);
}

export const contents: Dependents = {
  async *find({ doc: project }, gate) {
    yield* releasesOf(project, gate);
    yield* runsOf(project, gate);
    yield* variables(project, gate);
    yield* children(project, gate);
  },
};
