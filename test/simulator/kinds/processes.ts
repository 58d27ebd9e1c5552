import { invalid, STALE_PROCESS } from '../core/errors.js';
import { fixed, text } from '../core/fields.js';
import { load, present, show } from '../core/read.js';
import { scrub } from '../core/remove.js';
import { childOfProject, projectOf } from '../core/routes.js';
import { route, viewAndEdit, type Call, type Doc, type Kind, type Write } from '../core/types.js';
import { amend, update } from '../core/write.js';
import { actionsOf } from './parts.js';
import { frozenProcess, packagesOf } from './snapshots.js';
import { steps } from './steps.js';
import { inDatabase } from './version-control.js';

const ownerOf = (call: Call, process: Doc) => call.world.store.find('Project', process.ProjectId)!;

const removedActions = (process: Doc, { previous }: Write) =>
  actionsOf(previous).filter((old) => !actionsOf(process).some((action) => action.Id === old.Id));

function checkChannels(process: Doc, call: Call): void {
  const channelIds = actionsOf(process).flatMap((action) => action.Channels);
  const foreign = channelIds.find((id) => call.world.store.find('Channel', id)!.ProjectId !== process.ProjectId);
  if (foreign) throw invalid(`The channel '${foreign}' belongs to another project.`);
}

/** Variables forget the actions that were removed; a value that was scoped only to them goes too. */
function saved(process: Doc, write: Write): void {
  write.world.remember(process);
  for (const action of removedActions(process, write)) scrub(write, `variableset-${process.ProjectId}`, action.Id);
}

/** Projects and channel rules point at actions by id, and show their current names. */
function followRenames(process: Doc, write: Write): void {
  const newNames = new Map<string, string>();
  for (const old of actionsOf(write.previous)) {
    const action = actionsOf(process).find((each) => each.Id === old.Id);
    if (action && action.Name !== old.Name) newNames.set(old.Name, action.Name);
  }
  if (newNames.size === 0) return;
  const renamed = (reference: Doc | null) =>
    reference && {
      ...reference,
      DeploymentAction: newNames.get(reference.DeploymentAction) ?? reference.DeploymentAction,
    };
  const project = ownerOf(write, process);
  const { VersioningStrategy: versioning, ReleaseCreationStrategy: creation } = project;
  const strategies = {
    VersioningStrategy: { ...versioning, DonorPackage: renamed(versioning.DonorPackage) },
    ReleaseCreationStrategy: { ...creation, ReleaseCreationPackage: renamed(creation.ReleaseCreationPackage) },
  };
  amend(write, project, strategies, false);
  for (const channel of write.world.store.referring('Channel', project.Id)) {
    const Rules = channel.Rules.map((rule: Doc) => ({ ...rule, ActionPackages: rule.ActionPackages.map(renamed) }));
    amend(write, channel, { Rules }, false);
  }
}

const processOf = (call: Call, project: Doc) => load(call, 'DeploymentProcess', project.DeploymentProcessId);
const ofProject = (call: Call) => processOf(call, inDatabase(projectOf(call)));
const byId = (call: Call) =>
  processOf(call, inDatabase(ownerOf(call, load(call, 'DeploymentProcess', call.params.id))));
const save = (call: Call, kind: string, process: Doc) => present(call, kind, update(call, kind, process));

export const deploymentProcess: Kind = {
  name: 'DeploymentProcess',
  noun: 'deployment process',
  route: 'deploymentprocesses',
  permissions: viewAndEdit('Process'),
  operations: ['list'],
  parent: 'ProjectId',
  shape: { ProjectId: fixed(text()), Steps: steps, LastSnapshotId: () => null },
  stale: () => STALE_PROCESS,
  complete(process, write) {
    checkChannels(process, write);
    const used = ownerOf(write, process).ReleaseCreationStrategy.ReleaseCreationPackageStepId;
    const action = removedActions(process, write).find((each) => each.Id === used);
    if (action)
      throw invalid(
        `'${action.Name}' could not be deleted because it is used as part of the release creation strategy.`,
      );
  },
  saved(process, write) {
    saved(process, write);
    followRenames(process, write);
  },
  listed: (process, call) => !ownerOf(call, process).IsVersionControlled,
  links(process, _self, space) {
    const project = `${space}/projects/${process.ProjectId}`;
    return {
      Self: `${project}/deploymentprocesses`,
      Project: project,
      Template: `${project}/deploymentprocesses/template{?channel,releaseId}`,
    };
  },
  routes: [
    route('GET', 'deploymentprocesses/:id', (call) => show(call, 'DeploymentProcess', byId(call))),
    route('PUT', 'deploymentprocesses/:id', (call) => save(call, 'DeploymentProcess', byId(call))),
    route('GET', 'projects/:project/deploymentprocesses', (call) => show(call, 'DeploymentProcess', ofProject(call))),
    route('PUT', 'projects/:project/deploymentprocesses', (call) => save(call, 'DeploymentProcess', ofProject(call))),
    route('GET', 'projects/:project/deploymentprocesses/template', (call) => {
      const { Id } = show(call, 'DeploymentProcess', ofProject(call));
      return {
        DeploymentProcessId: Id,
        NextVersionIncrement: '0.0.1',
        Packages: packagesOf(call, Id),
        GitResources: [],
        Links: {},
      };
    }),
  ],
};

export const runbookProcess: Kind = {
  name: 'RunbookProcess',
  noun: 'runbook process',
  route: 'runbookProcesses',
  permissions: viewAndEdit('Runbook'),
  operations: ['list', 'update'],
  parent: 'RunbookId',
  shape: { RunbookId: fixed(text()), ProjectId: fixed(text()), Steps: steps, LastSnapshotId: () => null },
  stale: () => STALE_PROCESS,
  complete: checkChannels,
  saved,
  links(process, _self, space) {
    const project = `${space}/projects/${process.ProjectId}`;
    const self = `${project}/runbookProcesses/${process.Id}`;
    return { Self: self, Project: project, RunbookSnapshotTemplate: `${self}/runbookSnapshotTemplate` };
  },
  routes: [
    route('GET', 'runbookProcesses/:id', (call) =>
      show(call, 'RunbookProcess', frozenProcess(call, call.params.id) ?? load(call, 'RunbookProcess', call.params.id)),
    ),
    route('GET', 'projects/:project/runbookProcesses/:id', (call) =>
      show(call, 'RunbookProcess', frozenProcess(call, call.params.id) ?? childOfProject(call, 'RunbookProcess')),
    ),
    route('PUT', 'projects/:project/runbookProcesses/:id', (call) =>
      save(call, 'RunbookProcess', childOfProject(call, 'RunbookProcess')),
    ),
  ],
};
