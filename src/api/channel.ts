import type { z } from 'zod';
import { identityFields, projectChildSpec } from './common.js';
import { managedKind } from './definition.js';
import { addedIn } from './field-sets.js';
import { choice, flag, list, name, namedList, names, object, reference, slug, text, withRules } from './fields.js';
import { stepPackageFields } from './project.js';

const versionRule = object('Limits the versions of packages that a release in this channel may use.', {
  packages: list(object('A package of a step.', stepPackageFields), 'The packages that it limits.').min(1),
  versionRange: text('A NuGet or Maven range, such as [2.0,3.0).').optional(),
  preReleaseTag: text('A regular expression for the pre-release tag, such as ^beta, or ^$ for none.').optional(),
  versionTagRegex: text('A regular expression for the whole version. When left out, it stays as it is.').optional(),
  versioningStrategy: choice(
    ['SemVer', 'MostRecentlyPublished'],
    'Which version counts as the latest. When left out, it stays as it is.',
  ).optional(),
});
export type VersionRule = z.infer<typeof versionRule>;

const gitResourceRule = object('Limits the branches and tags that steps may take files from.', {
  dependencies: list(
    object('A Git dependency of a step.', {
      step: stepPackageFields.step,
      name: reference("Name of the dependency. Default: the step's primary one.").optional(),
    }),
    'The dependencies that it limits.',
  ).min(1),
  rules: names('Patterns of Git references, such as refs/heads/main.'),
});
export type GitResourceRule = z.infer<typeof gitResourceRule>;

const channelFields = projectChildSpec(
  'A channel of a project. One named Default takes over the channel that Octopus makes with the project.',
  {
    ...identityFields,
    slug,
    lifecycle: reference("Its lifecycle. Empty for the project's.").optional(),
    isDefault: flag("Make it the project's default channel, in place of the present one.").optional(),
    rules: list(versionRule, 'All its version rules.', 100).optional(),
    tenantTags: names('Only tenants with these tags, as "Set/Tag", get its releases.').optional(),
    gitReferenceRules: names('Patterns of the Git references that a Config as Code project may release.').optional(),
    gitResourceRules: list(gitResourceRule, 'All its rules for Git dependencies.', 100).optional(),
    customFields: namedList(
      object('A field of a release.', {
        name: name('Name of the field.'),
        description: text('Help in the form.').optional(),
      }),
      'Fields that each of its releases must fill in.',
      100,
    ).optional(),
    ephemeralEnvironments: addedIn(
      2,
      object('Its releases go to ephemeral environments. Only a new channel can be given this.', {
        parentEnvironment: name('The parent of those environments.'),
        nameTemplate: text(
          'Names the environment of a release, such as pr-#{Octopus.Release.Git.BranchName}.',
        ).optional(),
        automaticDeployments: flag(
          'Make the environment and deploy when a release is created. A new channel does if it has a nameTemplate.',
        ).optional(),
      }).optional(),
    ),
  },
);

export const channelSpec = withRules(channelFields, {
  cel: '!has(self.ephemeralEnvironments) || !has(self.lifecycle) || size(self.lifecycle) == 0',
  holds: (spec) => !spec.ephemeralEnvironments || !spec.lifecycle,
  message: 'a channel for ephemeral environments has no lifecycle; remove lifecycle',
});
export type ChannelSpec = z.infer<typeof channelSpec>;

export const OctopusChannel = managedKind('OctopusChannel', channelSpec, 'part', { shortNames: ['ochan'] });
