/** Fields that several kinds share. */
import { invalid } from '../core/errors.js';
import {
  childId,
  flag,
  list,
  map,
  object,
  oneOf,
  optional,
  properties,
  propertyValue,
  ref,
  looseRef,
  required,
  set,
  text,
  type Field,
} from '../core/fields.js';
import { since } from '../core/since.js';
import type { Call, Doc } from '../core/types.js';
import { firstDuplicate } from '../core/values.js';

/** A list in which no two items have the same name or the same id. */
const namedList =
  (item: Field, duplicate: (name: string) => string): Field =>
  (value, at) => {
    const items: Doc[] = list(item)(value, at);
    const sameName = firstDuplicate(items, (each) => each.Name.toLowerCase());
    if (sameName) throw invalid(duplicate(sameName.Name));
    const sameId = firstDuplicate(items, (each) => each.Id ?? each.Name);
    if (sameId) throw invalid(`The id '${sameId.Id}' is used more than once in ${at.name}.`);
    return items;
  };

/** Variable templates, and the parameters of step templates. */
export const templates = namedList(
  object({
    Id: childId,
    Name: text(''),
    Label: text(),
    HelpText: text(),
    DefaultValue: propertyValue,
    DisplaySettings: map(text()),
  }),
  (repeated) => `The name '${repeated}' is used by more than one template. Names must be unique.`,
);

export const packages = namedList(
  object({
    Id: childId,
    Name: text(''),
    PackageId: text(),
    FeedId: looseRef('Feed'),
    AcquisitionLocation: (value, at) => text()(value, at) || 'Server',
    Version: optional(text()),
    StepPackageInputsReferenceId: optional(text()),
    Properties: properties,
  }),
  (repeated) => `A package reference with the name '${repeated}' already exists`,
);

export const gitDependencies = namedList(
  object({
    Name: text(''),
    RepositoryUri: required(),
    DefaultBranch: required(),
    GitCredentialType: required(),
    FilePathFilters: list(text()),
    GitCredentialId: ref('GitCredential'),
    GitHubConnectionId: since('2025.4', optional(text())),
    StepPackageInputsReferenceId: text(),
  }),
  (repeated) => `A Git dependency with the name '${repeated}' already exists`,
);

export const connectivityPolicy = (allowNoTargets: boolean) =>
  object({
    SkipMachineBehavior: oneOf('None', 'SkipUnavailableMachines'),
    TargetRoles: set(),
    AllowDeploymentsToNoTargets: flag(allowNoTargets),
    ExcludeUnhealthyTargets: flag(),
  });

export const actionPackage = object({ DeploymentAction: text(), PackageReference: text() });

export const actionsOf = (process: Doc | undefined): Doc[] => process?.Steps.flatMap((step: Doc) => step.Actions) ?? [];

export const deploymentActions = (call: Call, projectId: string) =>
  actionsOf(call.world.store.find('DeploymentProcess', `deploymentprocess-${projectId}`));

/** The action that a reference names by name, id or slug. It must have the package. */
export function findActionPackage(actions: Doc[], action: string, packageName: string | null): Doc {
  const found = actions.find((each) => [each.Name, each.Id, each.Slug].includes(action));
  if (!found) throw invalid(`The action '${action}' does not exist in the project's deployment process.`);
  if (!found.Packages.some((each: Doc) => each.Name === (packageName ?? '') || each.Id === packageName)) {
    throw invalid(`The action '${action}' has no package named '${packageName ?? ''}'.`);
  }
  return found;
}
