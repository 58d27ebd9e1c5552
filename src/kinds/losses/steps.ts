/** What hangs on the steps of a deployment process or a runbook. */
import type { CommonSpec } from '../../api/common.js';
import type { Step } from '../../api/steps.js';
import type { Dependents, Gate } from '../../engine/index.js';
import { actionsOf, asText, idOf, type Doc } from '../../octopus/index.js';
import { Lineage } from '../shared/lineage.js';
import { projectVariables, scopedOnlyTo } from './variables.js';

/** @param runbookId The runbook that goes too, if the steps are those of one. */
export async function* lostWithSteps(actions: Doc[], gate: Gate, runbookId?: string) {
  const { steps = [] }: CommonSpec & { steps?: Step[] } = gate.context.resource.spec;
  // Names are for when status, and with it the record of adopted steps, has been lost.
  const names = new Set(steps.flatMap((step) => (step.actions ?? [step]).map(({ name }) => name)));
  const lineage = new Lineage(gate.context);
  // After any other write, status and an Event show a person's step. After a deletion there is no status.
  for (const action of gate.isDeletion ? actions : []) {
    if (!lineage.knows(action) && !names.has(asText(action.Name))) yield `step "${asText(action.Name)}"`;
  }
  const doomed = { Action: actions.map(idOf), ProcessOwner: runbookId ? [runbookId] : [] };
  yield* projectVariables(scopedOnlyTo(doomed), gate);
}

export const onSteps = (processOf: (doc: Doc) => Doc): Dependents => ({
  on: { noun: 'step', entriesOf: (doc) => actionsOf(processOf(doc)) },
  find: ({ entries }, gate) => lostWithSteps(entries, gate),
});
