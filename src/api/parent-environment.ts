import type { z } from 'zod';
import { identityFields, spaceSpec } from './common.js';
import { managedKind } from './definition.js';
import { count, flag, object, slug } from './fields.js';

export const parentEnvironmentSpec = spaceSpec(
  'What ephemeral environments take their variables, targets and accounts from. Nothing is deployed to it.',
  {
    ...identityFields,
    slug,
    sortOrder: count('Its place among the environments, lowest first.').optional(),
    useGuidedFailure: flag('By default, a failure pauses for a person to decide.').optional(),
    deprovisionAfter: object('How long an ephemeral environment may stay unused. A new parent allows 7 days.', {
      days: count('Default: 0.').optional(),
      hours: count('Added to the days. Default: 0.').optional(),
    }).optional(),
  },
);
export type ParentEnvironmentSpec = z.infer<typeof parentEnvironmentSpec>;

export const OctopusParentEnvironment = managedKind('OctopusParentEnvironment', parentEnvironmentSpec, 'shared');
