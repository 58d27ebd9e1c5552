import { z } from 'zod';
import { identityFields, spaceSpec } from './common.js';
import { managedKind } from './definition.js';
import { choice, count, flag, name, namedList, names, object, renamedFrom, slug, withRules } from './fields.js';

const retention = (description: string) =>
  withRules(
    object(description, {
      strategy: choice(
        ['Count', 'Forever', 'Default'],
        "Count (the default) keeps quantityToKeep. Forever keeps everything. Default follows the space's policy.",
      ).optional(),
      quantityToKeep: z.int32().min(1).describe('How many to keep, or for how many days.').optional(),
      unit: choice(['Items', 'Days'], 'What quantityToKeep counts. Default: Items.').optional(),
    }),
    {
      cel: "!has(self.strategy) || self.strategy == 'Count' ? has(self.quantityToKeep) : !has(self.quantityToKeep) && !has(self.unit)",
      holds: ({ strategy = 'Count', quantityToKeep, unit }) =>
        strategy === 'Count' ? quantityToKeep !== undefined : quantityToKeep === undefined && unit === undefined,
      message: 'set quantityToKeep, or else strategy Forever or Default and neither quantityToKeep nor unit',
    },
  );
export type Retention = z.infer<ReturnType<typeof retention>>;

const phase = object('A stage of promotion. One without environments stands for all that no other phase names.', {
  name: name('Name of the phase.'),
  renamedFrom,
  environments: names('Environments to which people deploy.').optional(),
  automaticEnvironments: names('Environments to which a release is deployed when it reaches this phase.').optional(),
  minimumEnvironmentsBeforePromotion: count('How many must succeed before the next phase. Default: 0, all.').optional(),
  optional: flag('The phase may be skipped.').optional(),
  priority: flag('Its deployments go to the front of the task queue.').optional(),
  releaseRetentionPolicy: retention("Which releases to keep. Default: the lifecycle's policy.").optional(),
  tentacleRetentionPolicy: retention("Which files to keep on targets. Default: the lifecycle's policy.").optional(),
});
export type Phase = z.infer<typeof phase>;

export const lifecycleSpec = spaceSpec('A lifecycle. A field that is left out is left as it is in Octopus.', {
  ...identityFields,
  slug,
  phases: namedList(
    phase,
    'All its phases, in order. With none, a release goes through every environment.',
    100,
  ).optional(),
  releaseRetentionPolicy: retention("Which releases to keep. A new lifecycle follows the space's policy.").optional(),
  tentacleRetentionPolicy: retention(
    "Which files to keep on targets. A new lifecycle follows the space's policy.",
  ).optional(),
});
export type LifecycleSpec = z.infer<typeof lifecycleSpec>;

export const OctopusLifecycle = managedKind('OctopusLifecycle', lifecycleSpec, 'shared', { shortNames: ['olife'] });
