import type { z } from 'zod';
import { identityFields, spaceSpec } from './common.js';
import { managedKind } from './definition.js';
import { addedIn } from './field-sets.js';
import { choice, count, flag, names, object, slug } from './fields.js';
import { changeControl } from './project.js';

export const environmentSpec = spaceSpec('An environment. A field that is left out is left as it is in Octopus.', {
  ...identityFields,
  slug,
  sortOrder: count('Its place among the environments, lowest first. A new one without it goes last.').optional(),
  useGuidedFailure: flag('By default, a failure pauses for a person to decide.').optional(),
  allowDynamicInfrastructure: flag('Let deployments create and remove targets in it.').optional(),
  tags: names('Environment tags, as "Set/Tag".').optional(),
  jira: addedIn(
    2,
    object('How its deployments show in Jira.', {
      environmentType: choice(
        ['unmapped', 'development', 'testing', 'staging', 'production'],
        'What Jira takes it for.',
      ).optional(),
    }).optional(),
  ),
  serviceNow: addedIn(
    2,
    object('Change control through ServiceNow, for projects that have it too.', {
      enabled: changeControl,
    }).optional(),
  ),
  jiraServiceManagement: addedIn(
    2,
    object('Change control through Jira Service Management, for projects that have it too.', {
      enabled: changeControl,
    }).optional(),
  ),
});
export type EnvironmentSpec = z.infer<typeof environmentSpec>;

export const OctopusEnvironment = managedKind('OctopusEnvironment', environmentSpec, 'shared', {
  shortNames: ['oenv'],
});
