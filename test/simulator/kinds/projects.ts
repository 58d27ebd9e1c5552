import { invalid } from '../core/errors.js';
import {
  description,
  extensionSettings,
  flag,
  guidedFailureMode,
  json,
  list,
  name,
  nullable,
  object,
  optional,
  ref,
  refs,
  required,
  tags,
  tenancyMode,
  text,
  type Shape,
} from '../core/fields.js';
import { load } from '../core/read.js';
import { since } from '../core/since.js';
import { permissionsOf, type Call, type Doc, type Kind, type Write } from '../core/types.js';
import { containsText } from '../core/values.js';
import { provide } from '../core/write.js';
import { actionPackage, connectivityPolicy, deploymentActions, findActionPackage, templates } from './parts.js';
import { dropOrphanedValues, dropValuesOutsideLifecycle } from './tenant-values.js';
import { persistenceSettings, runbookOf } from './version-control.js';

const DEFAULT_VERSIONING = '#{Octopus.Version.LastMajor}.#{Octopus.Version.LastMinor}.#{Octopus.Version.NextPatch}';

/** The deployment settings that have the same name in a project and on their own route. */
export const sharedSettings: Shape = {
  DefaultToSkipIfAlreadyInstalled: flag(),
  DefaultGuidedFailureMode: guidedFailureMode,
  VersioningStrategy: object({ Template: text(), DonorPackage: nullable(actionPackage), DonorPackageStepId: text() }),
  ReleaseNotesTemplate: text(),
  DeploymentChangesTemplate: text(),
  ForcePackageDownload: flag(),
};

/** Older clients name the donor only by its id, which Octopus still honours. */
function donorById(call: Call, project: Doc, id: string | null): Doc | null {
  if (!id) return null;
  const action = deploymentActions(call, project.Id).find((each) => each.Id === id);
  return { DeploymentAction: action?.Name ?? id, PackageReference: action?.Packages[0]?.Name ?? '' };
}

export function settleVersioning(call: Call, project: Doc, previous?: Doc): void {
  const versioning = project.VersioningStrategy;
  if (!versioning.DonorPackage?.DeploymentAction)
    versioning.DonorPackage = donorById(call, project, versioning.DonorPackageStepId);
  const donor = versioning.DonorPackage;
  if (donor && versioning.Template)
    throw invalid('Only one of either a donor package step or a version template may be provided.');
  versioning.Template = donor ? null : versioning.Template || DEFAULT_VERSIONING;
  // A donor whose action has gone stays as it is, so that the project can still be edited.
  const unchanged = donor && JSON.stringify(donor) === JSON.stringify(previous?.VersioningStrategy.DonorPackage);
  if (unchanged) versioning.DonorPackageStepId = previous!.VersioningStrategy.DonorPackageStepId;
  else versioning.DonorPackageStepId = donor && packageAction(call, project, donor).Id;
}

const packageAction = (call: Call, project: Doc, reference: Doc) =>
  findActionPackage(deploymentActions(call, project.Id), reference.DeploymentAction, reference.PackageReference);

function settleReleaseCreation(call: Call, project: Doc): void {
  const strategy = project.ReleaseCreationStrategy;
  if (!strategy.ReleaseCreationPackage?.DeploymentAction) strategy.ReleaseCreationPackage = null;
  const source = strategy.ReleaseCreationPackage;
  if (project.AutoCreateRelease && !source)
    throw invalid('Please select a package step to create releases automatically.');
  strategy.ReleaseCreationPackageStepId = source && packageAction(call, project, source).Id;
}

/** A project in Git keeps its deployment settings there, and refuses a write that carries any. */
function keepSettingsInGit(project: Doc, { body, previous }: Write): void {
  const carried =
    body.VersioningStrategy ||
    body.ProjectConnectivityPolicy ||
    project.ReleaseNotesTemplate ||
    project.DeploymentChangesTemplate ||
    project.DefaultToSkipIfAlreadyInstalled ||
    project.DefaultGuidedFailureMode !== 'EnvironmentDefault';
  if (carried)
    throw invalid(
      'Deployment settings of a version controlled project cannot be changed here. Use the deployment settings route with a Git reference.',
    );
  for (const key of [...Object.keys(sharedSettings), 'ProjectConnectivityPolicy']) project[key] = previous![key];
}

function complete(project: Doc, write: Write): void {
  const { previous, world } = write;
  Object.assign(project, {
    VariableSetId: `variableset-${project.Id}`,
    DeploymentProcessId: `deploymentprocess-${project.Id}`,
    ClonedFromProjectId: previous?.ClonedFromProjectId ?? null,
    Icon: null,
    IsVersionControlled: previous?.IsVersionControlled ?? false,
    ...(world.has('2025.3') && { FailTargetDiscovery: previous?.FailTargetDiscovery ?? false }),
  });
  if (project.IsVersionControlled) keepSettingsInGit(project, write);
  else settleVersioning(write, project, previous);
  settleReleaseCreation(write, project);
  const turnsTenantsOff =
    previous && previous.TenantedDeploymentMode !== 'Untenanted' && project.TenantedDeploymentMode === 'Untenanted';
  if (
    turnsTenantsOff &&
    world.quirks.tenantsNeedTenantedProject &&
    world.store.referring('Tenant', project.Id).length > 0
  ) {
    throw invalid('Tenanted deployments cannot be disabled while tenants are connected to the project.');
  }
}

function saved(project: Doc, write: Write): void {
  const { previous, world } = write;
  if (previous) {
    dropValuesOutsideLifecycle(write, project, world.store.find('Lifecycle', previous.LifecycleId)!);
    for (const tenant of world.store.referring('Tenant', project.Id)) dropOrphanedValues(write, tenant);
    return;
  }
  provide(write, 'DeploymentProcess', { Steps: [] }, { Id: project.DeploymentProcessId, ProjectId: project.Id });
  provide(write, 'VariableSet', { Variables: [] }, { Id: project.VariableSetId, OwnerId: project.Id });
  provide(write, 'Channel', { Name: 'Default', ProjectId: project.Id, IsDefault: true });
}

function guardDelete(project: Doc, { world }: Call): void {
  if (!world.quirks.childrenBlockProjectDelete) return;
  const child = world.store
    .referrers(project.Id)
    .find(({ kind, doc }) => ['Runbook', 'ProjectTrigger', 'Channel'].includes(kind) && !doc.IsDefault);
  if (child)
    throw invalid(
      `This project cannot be deleted while it has the ${world.kind(child.kind).noun} '${child.doc.Name}'.`,
    );
}

/** The create command has no such field. */
const ownRunbook = since(
  '2025.4',
  optional((value, at) => (at.call.params.id ? runbookOf(idInRoute)(value, at) : undefined)),
);
const idInRoute = (call: Call) => load(call, 'Project', call.params.id).Id;

/** What a project in Git shows in place of its deployment settings, so that it can be saved as it was read. */
const SETTINGS_ARE_IN_GIT = {
  VersioningStrategy: null,
  ProjectConnectivityPolicy: null,
  ReleaseNotesTemplate: null,
  DeploymentChangesTemplate: null,
  DefaultGuidedFailureMode: 'EnvironmentDefault',
  DefaultToSkipIfAlreadyInstalled: false,
};

export const project: Kind = {
  name: 'Project',
  noun: 'project',
  route: 'projects',
  prefix: 'Projects',
  permissions: permissionsOf('Project'),
  shape: {
    Name: name(),
    Slug: text(),
    Description: description,
    IsDisabled: flag(),
    ProjectGroupId: required(ref('ProjectGroup')),
    LifecycleId: required(ref('Lifecycle')),
    DiscreteChannelRelease: flag(),
    IncludedLibraryVariableSetIds: refs('LibraryVariableSet'),
    TenantedDeploymentMode: tenancyMode,
    ...sharedSettings,
    ProjectConnectivityPolicy: (value, at) => connectivityPolicy(value == null)(value ?? { TargetRoles: [] }, at),
    AutoCreateRelease: flag(),
    ReleaseCreationStrategy: object({ ChannelId: ref('Channel'), ReleaseCreationPackage: nullable(actionPackage) }),
    Templates: templates,
    AutoDeployReleaseOverrides: list(json),
    ExtensionSettings: extensionSettings,
    ProjectTags: since('2025.4', tags),
    AllowIgnoreChannelRules: optional(flag()),
    CombineHealthAndSyncStatusInDashboardLiveStatus: optional(flag()),
    ExecuteDeploymentsOnResilientPipeline: optional(flag()),
    DefaultPowerShellEdition: optional(text()),
    ProvisioningRunbookId: ownRunbook,
    DeprovisioningRunbookId: ownRunbook,
    PersistenceSettings: persistenceSettings,
  },
  complete,
  saved,
  guardDelete,
  referrers: {
    Tenant: 'scrub',
    TenantVariables: 'scrub',
    VariableSet: 'scrub',
    RunbookProcess: 'ignore',
    DeploymentProcess: 'ignore',
  },
  view({ FailTargetDiscovery, ...shown }, call, inList) {
    if (inList && call.world.quirks.listOmitsVersioning) shown.VersioningStrategy = null;
    return shown.IsVersionControlled ? { ...shown, ...SETTINGS_ARE_IN_GIT } : shown;
  },
  filters: {
    name: (doc, part) => containsText(doc.Name, part),
    clonedFromProjectId: (doc, id) => doc.ClonedFromProjectId === id,
  },
  links: (doc, self, space) => ({
    Variables: `${self}${doc.IsVersionControlled ? '/{gitRef}' : ''}/variables`,
    ...(doc.IsVersionControlled
      ? { SensitiveVariables: `${self}/variables`, Branches: `${self}/git/branches{/name}{?skip,take,searchByName}` }
      : { ConvertToGit: `${self}/git/convert`, ConvertToVcs: `${self}/git/convert` }),
    Channels: `${self}/channels{/id}{?skip,take,partialName}`,
    Triggers: `${self}/triggers{?skip,take,partialName,triggerActionType,triggerActionCategory,runbooks}`,
    DeploymentProcess: `${self}${doc.IsVersionControlled ? '/{gitRef}' : ''}/deploymentprocesses`,
    DeploymentSettings: `${self}${doc.IsVersionControlled ? '/{gitRef}' : ''}/deploymentsettings`,
    Runbooks: `${self}/runbooks{?skip,take,partialName}`,
    RunbookSnapshots: `${self}/runbookSnapshots{/name}{?skip,take,searchByName}`,
    Web: `${space.replace(/\/api\/(?=[^/]+$)/, '/app#/')}/projects/${doc.Id}`,
  }),
};
