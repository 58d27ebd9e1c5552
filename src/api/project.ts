import { z } from 'zod';
import { identityFields, spaceSpec } from './common.js';
import { managedKind } from './definition.js';
import { addedIn } from './field-sets.js';
import {
  atMostOne,
  choice,
  flag,
  name,
  names,
  object,
  oneOf,
  reference,
  slug,
  tenantedMode,
  text,
  withRules,
} from './fields.js';
import { gitSettings } from './git-project.js';
import { parameters } from './parameters.js';
import { managedStatus } from './status.js';

/** How Octopus numbers the releases of a new project. */
export const DEFAULT_VERSION_TEMPLATE =
  '#{Octopus.Version.LastMajor}.#{Octopus.Version.LastMinor}.#{Octopus.Version.NextPatch}';

export const guidedFailure = choice(
  ['EnvironmentDefault', 'Off', 'On'],
  'Whether a failure pauses for a person to decide.',
);

export const connectivity = object('What to do about deployment targets that are missing or unwell.', {
  allowDeploymentsToNoTargets: flag('Run even when there are no targets.').optional(),
  excludeUnhealthyTargets: flag('Leave out targets that are unhealthy.').optional(),
  skipMachineBehavior: choice(['None', 'SkipUnavailableMachines'], 'Whether to skip unavailable targets.').optional(),
  targetTags: names('Skip only targets with these tags.').optional(),
});

export const stepPackageFields = {
  step: name('Name or slug of the step, or of the child step.'),
  package: reference("Name of the package reference. Default: the step's primary package.").optional(),
};

const deploymentSettings = object('Deployment settings. A Config as Code project keeps these in its own repository.', {
  versioning: oneOf('How releases are numbered.', {
    template: text('A version template.'),
    donorPackage: object('Take the version of this package.', stepPackageFields),
  }).optional(),
  guidedFailure: guidedFailure.optional(),
  connectivity: connectivity.optional(),
  releaseNotesTemplate: text('Template of release notes.').optional(),
  deploymentChangesTemplate: text('Template of the changes that a deployment brings.').optional(),
  skipIfAlreadyInstalled: flag('By default, skip packages that are already installed.').optional(),
  forcePackageDownload: flag('By default, download packages again.').optional(),
  failTargetDiscovery: flag('Fail a step when target discovery fails.').optional(),
});
export type DeploymentSettings = z.infer<typeof deploymentSettings>;

export const changeControl = flag('Deployments need an approved change request.').optional();

const connectionId = reference("Id of the connection, from the server's settings for that integration.").optional();

const projectFields = spaceSpec('A project. A field that is left out is left as it is in Octopus.', {
  ...identityFields,
  slug,
  projectGroup: name('Its project group. A new project goes into the default group.').optional(),
  lifecycle: name('Its lifecycle. A new project gets the default lifecycle.').optional(),
  disabled: flag('Stop releases and deployments.').optional(),
  tenantedDeploymentMode: tenantedMode('Whether deployments are for tenants.').optional(),
  discreteChannelRelease: flag('Treat releases of different channels as independent.').optional(),
  tags: names('Project tags, as "Set/Tag".').optional(),
  includedLibraryVariableSets: names('Library variable sets that it includes.').optional(),
  includedScriptModules: names('Script modules that it includes.').optional(),
  templates: parameters('Values that each tenant supplies.').optional(),
  deploymentSettings: deploymentSettings.optional(),
  releaseCreation: object('Create a release when a package is pushed to the built-in feed.', {
    enabled: flag('Whether it is on.'),
    channel: name('The channel of those releases.').optional(),
    package: object('The package that starts it.', stepPackageFields).optional(),
  }).optional(),
  git: addedIn(2, gitSettings.optional()),
  ephemeralEnvironments: addedIn(
    2,
    object('What it runs for the environments of its channel with ephemeralEnvironments.', {
      provisioningRunbook: reference('The runbook that sets one up. Empty for none.').optional(),
      deprovisioningRunbook: reference('The runbook that tears one down. Empty for none.').optional(),
    }).optional(),
  ),
  serviceNow: addedIn(
    2,
    object('Change control through ServiceNow, in environments that have it too.', {
      enabled: changeControl,
      connectionId,
      standardChangeTemplate: reference('Name of a standard change template. Empty for normal changes.').optional(),
      automaticStateTransition: flag('Move the change request on as the deployment goes.').optional(),
    }).optional(),
  ),
  jiraServiceManagement: addedIn(
    2,
    object('Change control through Jira Service Management, in environments that have it too.', {
      enabled: changeControl,
      connectionId,
      serviceDeskProject: reference('Name of the project that holds the change requests.').optional(),
    }).optional(),
  ),
});

export const projectSpec = withRules(projectFields, {
  ...atMostOne<z.infer<typeof projectFields>>('git', 'deploymentSettings'),
  message: 'a project with git keeps its deployment settings in deployment_settings.ocl; remove deploymentSettings',
});
export type ProjectSpec = z.infer<typeof projectSpec>;

export const OctopusProject = {
  ...managedKind('OctopusProject', projectSpec, 'own', { shortNames: ['oproj'] }),
  status: managedStatus
    .extend({
      undeclared: z
        .array(z.string())
        .describe(
          'Its channels, runbooks, triggers and freezes that no resource manages, such as channels[Beta]. At most 100.',
        )
        .optional(),
    })
    .describe(managedStatus.description!),
};
