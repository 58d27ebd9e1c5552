/** What goes with the steps of a deployment process or a runbook. */
import type { CommonSpec } from '../../api/common.js';
import type { Step } from '../../api/steps.js';
import { actionsOf, asText, idOf, type Doc } from '../../octopus/index.js';
import { Lineage } from '../shared/lineage.js';
import type { Removal } from './hold.js';
import { projectVariables, scopedOnlyTo } from './variables.js';

/** @param runbookId The runbook that goes too, if the process is that of one. */
export async function* lostWithSteps(process: Doc, removal: Removal, runbookId?: string) {
  const { steps = [] }: CommonSpec & { steps?: Step[] } = removal.context.resource.spec;
  // Names are for when status, and with it the record of adopted steps, has been lost.
  const names = new Set(steps.flatMap((step) => (step.actions ?? [step]).map(({ name }) => name)));
  const lineage = new Lineage(removal.context);
  const actions = actionsOf(process);
  for (const action of actions) {
    if (!lineage.knows(action) && !names.has(asText(action.Name))) yield `step "${asText(action.Name)}"`;
  }
  const doomed = { Action: actions.map(idOf), ProcessOwner: runbookId ? [runbookId] : [] };
  yield* projectVariables(scopedOnlyTo(doomed), removal);
}
