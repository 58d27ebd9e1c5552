/** What goes with a project, and cannot be declared again. */
import { mayBeDerived, type Dependents, type Gate } from '../../engine/index.js';
import {
  actionsOf,
  asDoc,
  asDocs,
  asText,
  historyOf,
  idOf,
  isByOperator,
  ownerIn,
  type Doc,
} from '../../octopus/index.js';
import { isFirst } from '../channel/index.js';
import { releasesOf, runsOf } from '../losses/history.js';
import { projectVariables } from '../losses/variables.js';
import { sourceOf } from '../shared/codecs.js';
import { keepsRunbooksInGit } from '../shared/in-git.js';
import { isSensitive } from '../shared/variables/variable.js';

/** @param id That of the process, or of the runbook that has it. */
async function* secretsOfSteps(process: Doc | undefined, id: string, project: Doc, gate: Gate) {
  const manager = await gate.manager(id, idOf(project));
  const declared = JSON.stringify(manager?.resource.spec ?? {});
  const givesSecrets = /"(secretKeyRef|stepGroup)":/.test(declared) && !declared.includes('"keptInOctopus":');
  for (const action of actionsOf(process)) {
    const [key] = Object.entries(asDoc(action.Properties)).find(([, value]) => sourceOf(value)) ?? [];
    if (key && !(manager ? givesSecrets : mayBeDerived(idOf(action))))
      yield `secret "${key}" of "${asText(action.Name)}"`;
  }
}

/** A resource that went before its project has left no marker, but the audit log shows who saved its object last. */
async function wasSavedByUs(id: string, { context: { space } }: Gate): Promise<boolean | undefined> {
  const [last] = (await historyOf(space, [id])).events;
  return last && isByOperator(last);
}

async function isTheirs(child: Doc, siblings: Doc[], gate: Gate): Promise<boolean> {
  const [owner, ...others] = [child, ...siblings.filter((each) => each !== child)].map(({ Description }) =>
    ownerIn(asText(Description)),
  );
  // A clone has its original's marker.
  return (!owner || others.includes(owner)) && !(await wasSavedByUs(idOf(child), gate));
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
    const process = await space.read('runbookprocesses', asText(runbook.RunbookProcessId));
    yield* secretsOfSteps(process, idOf(runbook), project, gate);
  }
  if (project.IsVersionControlled) return;
  const id = asText(project.DeploymentProcessId);
  const process = await space.read('deploymentprocesses', id);
  yield* secretsOfSteps(process, id, project, gate);
  const actions = actionsOf(process);
  if (actions.length === 0 || (await gate.manager(id, idOf(project)))) return;
  const isOurs = (await wasSavedByUs(id, gate)) ?? actions.every((action) => mayBeDerived(idOf(action)));
  if (!isOurs) yield `the deployment process of project "${asText(project.Name)}"`;
}

export const contents: Dependents = {
  async *find({ doc: project }, gate) {
    yield* releasesOf(project, gate);
    yield* runsOf(project, gate);
    // A retained VariableSet may have gone first, and with it the name that signs its ids.
    const isManaged = !!(await gate.manager(asText(project.VariableSetId)));
    yield* projectVariables((doc) => isManaged || isSensitive(doc) || !mayBeDerived(idOf(doc)), gate, project);
    yield* children(project, gate);
  },
};
