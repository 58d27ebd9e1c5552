import { DeploymentProcess, type DeploymentProcessSpec } from '../api/deployment-process.js';
import { findNamed, kind, Problem, type Change, type Context } from '../engine/index.js';
import { asDoc, asText, outlineOf } from '../octopus/index.js';
import { onSteps } from './losses/steps.js';
import * as codec from './shared/codecs.js';
import { inSteps, toSeeProjectVariables } from './shared/needs.js';
import { sinceInSteps } from './shared/since.js';
import { expandSteps } from './shared/steps/expand.js';
import { stepSpelling } from './shared/steps/spelling.js';
import { steps } from './shared/steps/steps.js';

/** Removing the package that numbers or starts releases is refused at best, and has broken projects at worst. */
async function guardProjectPackages({ desired, actual }: Change, context: Context): Promise<void> {
  const [before, after] = [outlineOf(actual), outlineOf(desired)];
  const packageIds = (actions: typeof before) =>
    actions.flatMap(({ id, packages }) => packages.map((item) => `${id} ${item.id}`));
  const kept = new Set(packageIds(after));
  if (packageIds(before).every((id) => kept.has(id))) return;

  const project = asDoc(await context.space.read('projects', context.project.Id));
  const uses = {
    'deploymentSettings.versioning': asDoc(project.VersioningStrategy).DonorPackage,
    releaseCreation: project.AutoCreateRelease && asDoc(project.ReleaseCreationStrategy).ReleaseCreationPackage,
  };
  for (const [field, use] of Object.entries(uses)) {
    const { DeploymentAction, PackageReference } = asDoc(use);
    const [action] = DeploymentAction ? findNamed(before, asText(DeploymentAction), (outline) => outline) : [];
    const reference = action?.packages.find(({ id, name }) => [id, name].includes(asText(PackageReference)));
    if (!action || !reference || kept.has(`${action.id} ${reference.id}`)) continue;
    throw new Problem(
      'DependencyNotReady',
      `The project's ${field} uses a package of step "${action.name}", which this change removes. Change the project first, or, to rename the step, give it a slug or renamedFrom`,
    );
  }
}

export const deploymentProcess = kind(DeploymentProcess, {
  collection: 'deploymentprocesses',
  route: { noun: 'deployment process', prefix: 'deploymentprocess', bulk: true },
  ownership: { by: 'project', id: (project) => asText(project.DeploymentProcessId) },
  since: sinceInSteps,
  permissions: {
    observe: ['ProcessView', 'ProjectView'],
    change: ['ProcessEdit'],
    check: toSeeProjectVariables,
    delete: ['ProcessEdit', ...toSeeProjectVariables],
    extras: inSteps,
  },
  mapping: codec.fields<DeploymentProcessSpec>({ steps }),
  spelling: stepSpelling,
  page: (_doc, { project }) => `projects/${project.Id}/deployments/process`,

  prepare(spec, context) {
    if (context.project.IsVersionControlled) {
      const advice =
        'Edit deployment_process.ocl in its repository. Here, set deletionPolicy: Retain, and only then delete the resource';
      throw new Problem(
        'VersionControlled',
        `Project "${context.project.Name}" keeps its process in Git (Config as Code). ${advice}`,
      );
    }
    return expandSteps(spec, context);
  },
  guards: { update: guardProjectPackages },
  dependents: [onSteps((process) => process)],
  requests: {
    revision: (doc) => String(doc.Version),
    update: ({ desired }, { space, project }) =>
      space.update('deploymentprocesses', desired, space.path('projects', project.Id, 'deploymentprocesses')),
    emptied: (spec) => ({ ...spec, steps: [] }),
  },
});
