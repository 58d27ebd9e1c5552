import { invalid } from '../core/errors.js';
import {
  childId,
  description,
  fixed,
  flag,
  list,
  name,
  object,
  oneOf,
  optional,
  ref,
  required,
  tags,
  text,
} from '../core/fields.js';
import { projectRoutes } from '../core/routes.js';
import { since } from '../core/since.js';
import { viewAndEdit, type Doc, type Kind, type Write } from '../core/types.js';
import { amend } from '../core/write.js';
import { actionPackage, deploymentActions, findActionPackage } from './parts.js';

function checkRules(channel: Doc, write: Write): void {
  const actions = deploymentActions(write, channel.ProjectId);
  for (const rule of channel.Rules) {
    if (rule.ActionPackages.length === 0) throw invalid('A version rule must apply to at least one package step.');
    for (const reference of rule.ActionPackages)
      findActionPackage(actions, reference.DeploymentAction, reference.PackageReference);
  }
}

function checkEphemeral(channel: Doc): void {
  if (channel.LifecycleId) throw invalid('A channel for ephemeral environments cannot have a lifecycle.');
  if (!channel.ParentEnvironmentId) throw invalid('A channel for ephemeral environments needs a parent environment.');
}

export const channel: Kind = {
  name: 'Channel',
  noun: 'channel',
  route: 'channels',
  prefix: 'Channels',
  permissions: viewAndEdit('Process'),
  parent: 'ProjectId',
  duplicateName: 'A channel with this name already exists for this project. Please choose a different name.',
  shape: {
    Name: name(),
    Slug: text(),
    Description: description,
    ProjectId: fixed(required(ref('Project'))),
    LifecycleId: ref('Lifecycle'),
    IsDefault: flag(),
    Type: since('2025.4', fixed(oneOf('Lifecycle', 'EphemeralEnvironment'))),
    Rules: list(
      object({
        Id: childId,
        VersionRange: text(),
        Tag: text(),
        VersioningStrategy: since('2026.2', oneOf('SemVer', 'MostRecentlyPublished')),
        VersionTagRegex: since('2026.2', text()),
        ActionPackages: list(actionPackage),
      }),
    ),
    GitReferenceRules: list(required()),
    GitResourceRules: list(
      object({
        Id: childId,
        GitDependencyActions: list(object({ DeploymentActionSlug: required(), GitDependencyName: text('') })),
        Rules: list(required()),
      }),
    ),
    CustomFieldDefinitions: since('2025.4', list(object({ FieldName: required(), Description: text() }))),
    TenantTags: tags,
    EphemeralEnvironmentNameTemplate: since('2025.4', optional(text())),
    ParentEnvironmentId: since('2025.4', optional(ref('ParentEnvironment'))),
    AutomaticEphemeralEnvironmentDeployments: since('2025.4', optional(flag())),
  },
  complete(doc, write) {
    checkRules(doc, write);
    if (doc.Type === 'EphemeralEnvironment') checkEphemeral(doc);
    if (write.previous?.IsDefault && !doc.IsDefault)
      throw invalid('A project needs a default channel. Make another channel the default instead.');
  },
  saved(doc, write) {
    if (!doc.IsDefault) return;
    for (const other of write.world.store.referring('Channel', doc.ProjectId))
      if (other.Id !== doc.Id) amend(write, other, { IsDefault: false });
  },
  guardDelete(doc) {
    if (doc.IsDefault) throw invalid('You cannot delete the default channel.');
  },
  referrers: { VariableSet: 'scrub' },
  links: (doc, _self, space) => ({ Project: `${space}/projects/${doc.ProjectId}` }),
  routes: projectRoutes('Channel', 'channels', 200),
};
