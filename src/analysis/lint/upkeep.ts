/** Advice on what works today, and makes trouble later. */
import type { LifecycleSpec } from '../../api/lifecycle.js';
import type { Project } from '../project.js';
import { below, nameOf, specOf, type Resource } from '../resource.js';
import type { Value } from '../values.js';
import { finding, type Finding } from './finding.js';
import { allSteps } from './names.js';

const PORTAL_NAME =
  /^(Run an? (Azure |AWS CLI |kubectl )?Script|Deploy a (Package|Release|Helm Chart)|Deploy Kubernetes YAML|Deploy to IIS|Send an Email)( - clone( \(\d+\))?)?$/i;

export function* checkRetention(lifecycle: Resource<LifecycleSpec>): Generator<Finding> {
  const { spec } = lifecycle.manifest;
  // Every space starts with this one, used or not.
  if (nameOf(lifecycle) === 'Default Lifecycle') return;
  for (const [index, { tentacleRetentionPolicy }] of [spec, ...(spec.phases ?? [])].entries()) {
    if (tentacleRetentionPolicy?.strategy !== 'Forever') continue;
    const place = below(specOf(lifecycle), ...(index > 0 ? ['phases', index - 1] : []), 'tentacleRetentionPolicy');
    yield finding('endless-retention', place, 'Targets keep the files of every deployment. Set quantityToKeep.');
  }
}

const plainTextOf = ({ content, limits }: Value) =>
  limits.length === 0 && content && 'text' in content ? content.text : undefined;

export function* checkUpkeep(project: Project): Generator<Finding> {
  for (const step of allSteps(project))
    if (PORTAL_NAME.test(step.name))
      yield finding('default-step-name', below(step, 'name'), `"${step.name}" does not say what the step does.`);
  const [own, ...libraries] = project.layers;
  for (const [key, [value, ...more]] of libraries.length > 0 ? own!.values : []) {
    const text = more.length === 0 && value!.owner === 'project' && plainTextOf(value!);
    const [shared, ...others] = text ? libraries.flatMap(({ values }) => values.get(key) ?? []) : [];
    if (shared?.owner === 'library' && others.length === 0 && plainTextOf(shared) === text)
      yield finding(
        'repeated-value',
        value!,
        `"${value!.name}" has the same value in library set ${nameOf(shared.resource)}.`,
      );
  }
}
