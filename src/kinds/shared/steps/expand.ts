import type { DeploymentProcessSpec } from '../../../api/deployment-process.js';
import type { Action, Step } from '../../../api/steps.js';
import type { Context } from '../../../engine/index.js';
import { expandProcess, type ProcessFields } from '../../../templates/process.js';
import * as codec from '../codecs.js';
import { emptyTemplate, expanding, inheriting, warnOfSecrets, type Inheritable } from '../expansion.js';
import { markCopiedPlaces } from './place.js';
import { steps } from './steps.js';

const process: Inheritable<DeploymentProcessSpec> = {
  collection: 'deploymentprocesses',
  idField: 'DeploymentProcessId',
  mapping: codec.fields<DeploymentProcessSpec>({ steps }),
};

export const allActions = (steps: Step[]) => steps.flatMap((step): (Step | Action)[] => step.actions ?? [step]);

/** Where the properties and parameters of an action come from, by key. */
export const sourcesOf = ({ propertiesFrom, stepTemplate, processTemplate }: Step | Action) => ({
  ...propertiesFrom,
  ...stepTemplate?.parametersFrom,
  ...processTemplate?.parametersFrom,
});

/** The secrets that stay in Octopus, each by its step and its own name. Overrides are steps in part. */
function keptSecrets(all: Step[]): { step: string; key: string }[] {
  return allActions(all).flatMap((action) =>
    Object.entries(sourcesOf(action))
      .filter(([, source]) => source?.keptInOctopus)
      .map(([key]) => ({ step: action.name, key })),
  );
}

/** Turns the other ways of giving steps into plain `steps`. */
export function expandSteps<Spec extends ProcessFields>(spec: Spec, context: Context): Promise<Spec> {
  return expanding(spec, context, async (inputs) => {
    const { inheritFrom } = spec;
    const own = [...(spec.steps ?? []), ...((inheritFrom?.overrides ?? []) as Step[])];
    const placed = (whole: Spec) => (whole.steps ? { ...whole, steps: markCopiedPlaces(whole.steps, own) } : whole);
    if (!inheritFrom) return spec.oclFrom ? placed(await expandProcess(spec, inputs)) : expandProcess(spec, inputs);

    let inherited: Step[] = [];
    const expanded = await inheriting(inheritFrom.project, process, context, ({ steps = [] }) => {
      if (steps.length === 0) throw emptyTemplate(inheritFrom.project, 'step');
      return expandProcess(spec, inputs, (inherited = steps));
    });
    const labels = (all: Step[] = []) => keptSecrets(all).map(({ step, key }) => `${key} in step "${step}"`);
    const declared = labels(own);
    const needed = labels(expanded.steps).filter(
      (label) => labels(inherited).includes(label) && !declared.includes(label),
    );
    const advice = 'Give each in inheritFrom.overrides, from a Secret, or as keptInOctopus once it is set in Octopus';
    warnOfSecrets(needed, inheritFrom.project, advice, context);
    return placed(expanded);
  });
}
