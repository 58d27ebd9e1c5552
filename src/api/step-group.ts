import { z } from 'zod';
import { ageColumn, conditionColumn, type KindDefinition } from './definition.js';
import { choice, namedList, names, object, text, withRules } from './fields.js';
import { baseStatusFields } from './status.js';
import { parameterValue, type ParameterValue, type Step } from './steps.js';
import { stepSketches, UNCHECKED, type Templated } from './templating.js';

const parameter = object('A value that each use supplies. Steps refer to it as $(params.NAME).', {
  name: z
    .string()
    .max(100)
    .regex(/^[A-Za-z_][A-Za-z0-9_.-]*$/, 'must be letters, digits, "_", "." and "-", and start with a letter')
    .describe('Its name.'),
  type: choice(['string', 'integer', 'boolean', 'list'], 'Default: string.').optional(),
  description: text('What it is for.').optional(),
  default: (
    z
      .unknown()
      .refine((value) => parameterValue.safeParse(value).success, 'must be text, a number, true or false, or a list')
      .meta({
        description: 'Its value when a use gives none. Without one it is required.',
        ...UNCHECKED,
      }) as z.ZodType<ParameterValue>
  ).optional(),
  allowed: names('The only values that it may have.').optional(),
});
export type GroupParameter = z.infer<typeof parameter>;

export const stepGroupSpec = withRules(
  object('Several steps with parameters, for use in processes and runbooks.', {
    description: text('What it is for.').optional(),
    parameters: namedList(parameter, 'Its parameters.', 200).optional(),
    steps: stepSketches<Templated<Step> & { name: string }>(
      'Its steps, which may use other groups. A placeholder can stand in any value.',
    ),
  }),
  { cel: 'size(self.steps) > 0', holds: (spec) => spec.steps.length > 0, message: 'a group needs at least one step' },
);
export type StepGroupSpec = z.infer<typeof stepGroupSpec>;

export const OctopusStepGroup: KindDefinition<StepGroupSpec> = {
  kind: 'OctopusStepGroup',
  plural: 'octopusstepgroups',
  shortNames: ['osg'],
  namespaced: true,
  spec: stepGroupSpec,
  status: object('Whether its users have applied it.', {
    ...baseStatusFields,
    users: z.int32().describe('How many processes, runbooks and project sets use it.').optional(),
  }),
  columns: [
    conditionColumn('Ready', 'Ready', 'status'),
    { name: 'Users', type: 'integer', jsonPath: '.status.users' },
    { name: 'Description', type: 'string', jsonPath: '.spec.description' },
    conditionColumn('Status', 'Ready', 'message'),
    ageColumn,
  ],
};

/** For every namespace. It is only text: the Secrets and ConfigMaps that its steps name are those of each user's namespace. */
export const ClusterOctopusStepGroup: KindDefinition<StepGroupSpec> = {
  ...OctopusStepGroup,
  kind: 'ClusterOctopusStepGroup',
  plural: 'clusteroctopusstepgroups',
  shortNames: ['cosg'],
  namespaced: false,
};

export const STEP_GROUP_KINDS = [OctopusStepGroup.kind, ClusterOctopusStepGroup.kind];
