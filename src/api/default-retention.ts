import { z } from 'zod';
import { spaceSpec } from './common.js';
import { managedKind } from './definition.js';
import { choice, withRules } from './fields.js';

export const RETENTION_TYPES = ['LifecycleRelease', 'LifecycleTentacle', 'RunbookRetention'] as const;

export const defaultRetentionSpec = withRules(
  spaceSpec('One of the three policies that a space applies wherever retention has the strategy Default.', {
    retentionType: choice(RETENTION_TYPES, 'Which one: for releases, for files on targets, or for runbook runs.'),
    strategy: choice(['Count', 'Forever'], 'Default with quantityToKeep: Count.').optional(),
    quantityToKeep: z.int32().min(1).describe('How many to keep, or for how many days.').optional(),
    unit: choice(['Items', 'Days'], 'What quantityToKeep counts. Default: Items.').optional(),
  }),
  {
    cel: "has(self.quantityToKeep) ? !has(self.strategy) || self.strategy == 'Count' : !has(self.unit) && (!has(self.strategy) || self.strategy == 'Forever')",
    holds: ({ strategy, quantityToKeep, unit }) =>
      quantityToKeep === undefined ? strategy !== 'Count' && !unit : strategy !== 'Forever',
    message: 'set quantityToKeep, or else strategy Forever and neither quantityToKeep nor unit',
  },
);
export type DefaultRetentionSpec = z.infer<typeof defaultRetentionSpec>;

export const OctopusDefaultRetention = managedKind('OctopusDefaultRetention', defaultRetentionSpec, 'shared');
