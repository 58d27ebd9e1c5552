/** From all the ways of giving a process its steps, to plain steps. */
import type { DeploymentProcessSpec } from '../api/deployment-process.js';
import { spellStep } from '../api/step-types/spell.js';
import { step as stepSchema, type Step } from '../api/steps.js';
import { describeIssues } from '../api/validate.js';
import { stepsFromOcl } from '../formats/ocl/index.js';
import { MissingSource, reading, TemplateError, type Path } from './errors.js';
import { bytesOf, type Inputs } from './inputs.js';
import { merge } from './merge.js';
import { findStep } from './placement.js';
import { expandGroups, type Entry } from './step-groups.js';

export type ProcessFields = Pick<DeploymentProcessSpec, 'steps' | 'oclFrom' | 'inheritFrom'>;
type Inheritance = NonNullable<ProcessFields['inheritFrom']>;

async function ownEntries({ steps = [], oclFrom }: ProcessFields, inputs: Inputs): Promise<Entry[]> {
  const ref = oclFrom?.configMapKeyRef;
  if (!ref) return steps.map((step, index) => ({ step, path: ['steps', index] }));

  const path = ['oclFrom'];
  const bytes = await bytesOf('ConfigMap', ref, path, inputs);
  const read = await reading(path, () => stepsFromOcl(bytes, { file: ref.key }));
  if (read.steps.length === 0) {
    throw new TemplateError(path, `${ref.key} has no steps, so nothing was changed. To remove them all, use steps: []`);
  }
  for (const warning of read.warnings) inputs.warn(warning);
  return read.steps.map((step, index) => ({ step, path, index }));
}

function inherit(inherited: Step[], { project, overrides = [], omit = [] }: Inheritance, own: Entry[]): Entry[] {
  // Going on without the step would drop an override, or let in a step that was to be left out.
  const required = (name: string, path: Path) => {
    const step = findStep(inherited, name);
    if (!step) throw new MissingSource(path, `step "${name}" in project "${project}"`);
    return step;
  };
  const entries = new Map(inherited.map((step): [Step, Entry] => [step, { step, path: ['inheritFrom'] }]));
  overrides.forEach(({ name, ...fields }, index) => {
    const path = ['inheritFrom', 'overrides', index];
    const step = required(name, path);
    const parsed = stepSchema.safeParse(merge(spellStep(step, fields as Partial<Step>), fields, path));
    if (!parsed.success) throw new TemplateError(path, describeIssues(parsed.error.issues, 'step'));
    entries.set(step, { step: parsed.data, path });
  });
  omit.forEach((name, index) => entries.delete(required(name, ['inheritFrom', 'omit', index])));

  const replaceable = new Set(entries.keys());
  for (const entry of own) {
    const replaced = findStep([...replaceable], entry.step.name);
    if (replaced) replaceable.delete(replaced);
    entries.set(replaced ?? entry.step, entry);
  }
  return [...entries.values()];
}

/**
 * The spec with plain `steps`.
 * @param inherited The steps of the project in `inheritFrom`.
 */
export async function expandProcess<Spec extends ProcessFields>(spec: Spec, inputs: Inputs, inherited: Step[] = []) {
  const { oclFrom, inheritFrom, ...rest } = spec;
  if (!spec.steps && !oclFrom && !inheritFrom) return spec;
  const own = await ownEntries(spec, inputs);
  const steps = await expandGroups(inheritFrom ? inherit(inherited, inheritFrom, own) : own, inputs);
  return { ...rest, steps } as Spec;
}
