/** What goes with a project, and cannot be declared again. */
import { mayBeDerived, type Dependents, type Gate } from '../../engine/index.js';
import { actionsOf, asDoc, asText, idOf, type Doc } from '../../octopus/index.js';
import { releasesOf, runsOf } from '../losses/history.js';
import { projectVariables } from '../losses/variables.js';
import { sourceOf } from '../shared/codecs.js';
import { isSensitive } from '../shared/variables/variable.js';

async function* secretsOfSteps(project: Doc, gate: Gate) {
  const id = asText(project.DeploymentProcessId);
  if (project.IsVersionControlled) return;
  await gate.see(['ProcessView'], project);
  const manager = await gate.manager(id, idOf(project));
  const declaresKept = JSON.stringify(manager?.resource.spec ?? {}).includes('"keptInOctopus":');
  for (const action of actionsOf(await gate.context.space.read('deploymentprocesses', id))) {
    const [key] = Object.entries(asDoc(action.Properties)).find(([, value]) => sourceOf(value)) ?? [];
    if (key && (manager ? declaresKept : !mayBeDerived(idOf(action))))
      yield `secret "${key}" of "${asText(action.Name)}"`;
  }
}

export const contents: Dependents = {
  async *find({ doc: project }, gate) {
    yield* releasesOf(project, gate);
    yield* runsOf(project, gate);
    // A retained VariableSet may have gone first, and with it the name that signs its ids.
    const isManaged = !!(await gate.manager(asText(project.VariableSetId)));
    yield* projectVariables((doc) => isManaged || isSensitive(doc) || !mayBeDerived(idOf(doc)), gate, project);
    yield* secretsOfSteps(project, gate);
  },
};
