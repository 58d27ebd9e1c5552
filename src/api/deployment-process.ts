import type { z } from 'zod';
import { projectChildSpec } from './common.js';
import { managedKind } from './definition.js';
import { name, names, object, withRules } from './fields.js';
import { processFields, stepsOrOcl } from './steps.js';
import { stepSketches } from './templating.js';

const inheritSteps = object(
  'Follow the process of another project. Steps given here replace its steps by name, or are added.',
  {
    project: name('Name or slug of the template project, in the same space.'),
    overrides: stepSketches('Fields to change in inherited steps, each found by its name.').optional(),
    omit: names('Inherited steps to leave out.').optional(),
  },
);

export const deploymentProcessSpec = withRules(
  projectChildSpec('The deployment process of a project, written whole in one request.', {
    ...processFields,
    inheritFrom: inheritSteps.optional(),
  }),
  stepsOrOcl,
);
export type DeploymentProcessSpec = z.infer<typeof deploymentProcessSpec>;

export const DeploymentProcess = managedKind('DeploymentProcess', deploymentProcessSpec, 'part', {
  plural: 'deploymentprocesses',
  shortNames: ['oproc'],
});
