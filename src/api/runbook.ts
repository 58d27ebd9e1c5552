import type { z } from 'zod';
import { identityFields, projectChildSpec } from './common.js';
import { managedKind } from './definition.js';
import { choice, count, flag, list, name, names, object, slug, tenantedMode, withRules } from './fields.js';
import { connectivity, guidedFailure, stepPackageFields } from './project.js';
import { processFields, stepsOrOcl } from './steps.js';

export const runbookSpec = withRules(
  projectChildSpec('A runbook and its process.', {
    ...identityFields,
    slug,
    environmentScope: choice(
      ['All', 'Specified', 'FromProjectLifecycles'],
      'Where it may run. Default with environments: Specified.',
    ).optional(),
    environments: names('With environmentScope Specified, where it may run.').optional(),
    tenantedMode: tenantedMode('Whether runs are for tenants.').optional(),
    guidedFailure: guidedFailure.optional(),
    connectivity: connectivity.optional(),
    forcePackageDownload: flag('By default, download packages again.').optional(),
    failTargetDiscovery: flag('Fail a step when target discovery fails.').optional(),
    tags: names('Runbook tags, as "Set/Tag".').optional(),
    retention: object('How many runs to keep in each environment.', {
      strategy: choice(['Default', 'Count', 'Forever'], 'Default with quantityToKeep: Count.').optional(),
      quantityToKeep: count('How many.').optional(),
      unit: choice(['Items', 'Days'], 'What quantityToKeep counts.').optional(),
    }).optional(),
    ...processFields,
    publish: flag('Publish a snapshot whenever the steps change.').optional(),
    publishVariableChanges: flag(
      "With publish, also publish when the project's variables, library sets or script modules change, whoever changes them.",
    ).optional(),
    packageVersions: list(
      object('The version of one package.', { ...stepPackageFields, version: name('The version.') }),
      "With publish, versions for the snapshot. Default: the package's fixed version, else its latest stable one at the time.",
    ).optional(),
  }),
  stepsOrOcl,
);
export type RunbookSpec = z.infer<typeof runbookSpec>;

export const OctopusRunbook = managedKind('OctopusRunbook', runbookSpec, 'part');
