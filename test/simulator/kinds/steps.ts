/** The steps of a deployment or runbook process: what is refused, and what the server changes. */
import { invalid } from '../core/errors.js';
import {
  childId,
  environmentsOrParents,
  flag,
  json,
  list,
  looseRef,
  name,
  object,
  oneOf,
  optional,
  properties,
  ref,
  refs,
  required,
  tags,
  text,
  type Field,
  type Place,
} from '../core/fields.js';
import { since } from '../core/since.js';
import type { Doc } from '../core/types.js';
import { commaList, firstDuplicate, freeSlug, isExpression, sameText } from '../core/values.js';
import { gitDependencies, packages } from './parts.js';

const PACKAGE = 'Octopus.Action.Package';

/** Properties that hold ids, some of them several. The feed in the package mirror is one too, but Octopus does not check it. */
const ID_PROPERTIES = {
  'Octopus.Action.Azure.AccountId': 'Account',
  'Octopus.Action.DeployRelease.ProjectId': 'Project',
  'Octopus.Action.Template.Id': 'ActionTemplate',
  'Octopus.Action.Manual.ResponsibleTeamIds': 'Team',
  'Octopus.Action.Email.ToTeamIds': 'Team',
  'Octopus.Action.Email.CCTeamIds': 'Team',
  'Octopus.Action.Email.BccTeamIds': 'Team',
};

/** Action types that run on targets unless `RunOnServer` says otherwise. */
const ON_TARGETS = /^Octopus\.(Script|TentaclePackage|IIS|WindowsService|TransferPackage)$/;

const actionFields = object({
  Id: childId,
  Name: name(),
  Slug: text(),
  ActionType: required(),
  Notes: text(),
  IsDisabled: flag(),
  IsRequired: flag(),
  WorkerPoolId: ref('WorkerPool'),
  WorkerPoolVariable: text(),
  Container: object({ Image: text(), FeedId: looseRef('Feed'), GitUrl: text(), Dockerfile: text() }),
  Environments: environmentsOrParents,
  EnvironmentsVariable: since('2025.1', optional(text())),
  ExcludedEnvironments: environmentsOrParents,
  ExcludedEnvironmentsVariable: since('2025.1', optional(text())),
  Channels: refs('Channel'),
  ChannelsVariable: since('2025.1', optional(text())),
  TenantTags: tags,
  TenantTagsVariable: since('2025.1', optional(text())),
  Packages: packages,
  GitDependencies: gitDependencies,
  Condition: oneOf('Success', 'Variable'),
  Properties: properties,
  StepPackageVersion: optional(text()),
  Inputs: optional(json),
});

function checkIdProperties(bag: Doc, at: Place): void {
  for (const [key, kind] of Object.entries(ID_PROPERTIES)) {
    if (typeof bag[key] !== 'string' || isExpression(bag[key])) continue;
    for (const id of commaList(bag[key])) ref(kind)(id.trim(), { ...at, name: key });
  }
}

function mirrorPrimaryPackage({ Packages, Properties }: Doc): void {
  const primary = Packages.find((each: Doc) => each.Name === '');
  if (!primary) return;
  Properties[`${PACKAGE}.PackageId`] = primary.PackageId;
  Properties[`${PACKAGE}.FeedId`] = primary.FeedId;
  const location = primary.AcquisitionLocation;
  const onTentacle = isExpression(location) ? location : location === 'ExecutionTarget' ? 'True' : 'False';
  if (!sameText(Properties[`${PACKAGE}.DownloadOnTentacle`], onTentacle))
    Properties[`${PACKAGE}.DownloadOnTentacle`] = onTentacle;
}

const action: Field = (value, at) => {
  const { quirks } = at.call.world;
  const read = actionFields(value, at);
  if (read.WorkerPoolId && read.WorkerPoolVariable)
    throw invalid(`The action '${read.Name}' cannot have both a worker pool and a worker pool variable.`);
  if (read.Environments.length > 0 && read.ExcludedEnvironments.length > 0) {
    throw invalid(`The action '${read.Name}' cannot both include and exclude environments.`);
  }
  checkIdProperties(read.Properties, at);
  if (quirks.fillsPackageMirror) mirrorPrimaryPackage(read);
  if (Object.values(read.Container).some(Boolean)) read.Properties.OctopusUseBundledTooling ??= 'False';
  else if (quirks.emptyContainer !== 'nulls') read.Container = quirks.emptyContainer === 'null' ? null : undefined;
  return { ...read, CanBeUsedForProjectVersioning: read.Packages.length > 0, Links: {} };
};

const stepFields = object({
  Id: childId,
  Name: name(),
  Slug: text(),
  PackageRequirement: oneOf('LetOctopusDecide', 'BeforePackageAcquisition', 'AfterPackageAcquisition'),
  Properties: properties,
  Condition: oneOf('Success', 'Failure', 'Always', 'Variable'),
  StartTrigger: oneOf('StartAfterPrevious', 'StartWithPrevious'),
  Actions: list(action),
});

function checkStep(step: Doc, at: Place): void {
  if (step.Actions.length === 0) throw invalid(`The step '${step.Name}' must have at least one action.`);
  const onTargets = (each: Doc) =>
    ON_TARGETS.test(each.ActionType) && !sameText(each.Properties['Octopus.Action.RunOnServer'], true);
  if (
    at.call.world.quirks.targetStepsNeedTags &&
    !step.Properties['Octopus.Action.TargetRoles'] &&
    step.Actions.some(onTargets)
  ) {
    throw invalid(`Please select one or more target tags that the step '${step.Name}' will apply to.`);
  }
}

/** Names, ids and slugs are unique among the steps, and among the actions. */
function settleIdentities(items: Doc[], before: Doc[], noun: string, followRename: boolean): void {
  const lower = noun.toLowerCase();
  const sameName = firstDuplicate(items, (each) => each.Name.toLowerCase());
  if (sameName)
    throw invalid(
      `${noun} name '${sameName.Name}' is already in use by another ${lower} in this deployment process. ${noun} names must be unique.`,
    );
  for (const item of items) {
    const old = before.find((each) => each.Id === item.Id);
    if (old && (!item.Slug || item.Slug === old.Slug))
      item.Slug = followRename && old.Name !== item.Name ? null : old.Slug;
  }
  for (const item of items) item.Slug ||= freeSlug(item.Name, (slug) => items.some((other) => other.Slug === slug));
  for (const key of ['Id', 'Slug']) {
    const repeated = firstDuplicate(items, (each) => each[key]);
    if (repeated)
      throw invalid(
        `${noun} ${key.toLowerCase()} '${repeated[key]}' is already in use by another ${lower} in this process.`,
      );
  }
}

export const steps: Field = (value, at) => {
  const before: Doc[] = at.previous ?? [];
  const actionsBefore = before.flatMap((step) => step.Actions);
  // An action keeps its secrets when it moves to another step.
  const step: Field = (each, place) =>
    stepFields(each, { ...place, previous: { ...place.previous, Actions: actionsBefore } });
  const read: Doc[] = list(step)(value, at);
  const { slugFollowsRename } = at.call.world.quirks;
  settleIdentities(
    read.flatMap((each) => each.Actions),
    actionsBefore,
    'Action',
    slugFollowsRename,
  );
  settleIdentities(read, before, 'Step', slugFollowsRename);
  for (const each of read) checkStep(each, at);
  if (read.length > 0) read[0].StartTrigger = 'StartAfterPrevious';
  return read;
};
