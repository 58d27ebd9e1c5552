/** How Octopus stores an action. The REST documents and OCL both follow these rules, so they stand here once. */

export const DEPLOY_RELEASE = 'Octopus.DeployRelease';
export const PROCESS_TEMPLATE = 'Octopus.ProcessTemplate';
export const SCRIPT_ACTION = 'Octopus.Script';

/** The properties that a manifest has fields for. */
export const PROPERTY = {
  targetTags: 'Octopus.Action.TargetRoles',
  maxParallelism: 'Octopus.Action.MaxParallelism',
  conditionExpression: 'Octopus.Step.ConditionVariableExpression',
  runOnServer: 'Octopus.Action.RunOnServer',
  scriptSource: 'Octopus.Action.Script.ScriptSource',
  scriptSyntax: 'Octopus.Action.Script.Syntax',
  scriptBody: 'Octopus.Action.Script.ScriptBody',
  templateId: 'Octopus.Action.Template.Id',
  templateVersion: 'Octopus.Action.Template.Version',
} as const;

/** The properties that repeat the primary package. */
export const PACKAGE_MIRROR = {
  packageId: 'Octopus.Action.Package.PackageId',
  feed: 'Octopus.Action.Package.FeedId',
  download: 'Octopus.Action.Package.DownloadOnTentacle',
} as const;

/** Properties that hold ids, and of what. Those of teams hold several, with commas between them. */
export const ID_PROPERTIES: ReadonlyMap<string, 'feeds' | 'accounts' | 'projects' | 'teams'> = new Map([
  [PACKAGE_MIRROR.feed, 'feeds'],
  ['Octopus.Action.Azure.AccountId', 'accounts'],
  ['Octopus.Action.DeployRelease.ProjectId', 'projects'],
  ['Octopus.Action.Manual.ResponsibleTeamIds', 'teams'],
  ['Octopus.Action.Email.ToTeamIds', 'teams'],
  ['Octopus.Action.Email.CCTeamIds', 'teams'],
  ['Octopus.Action.Email.BccTeamIds', 'teams'],
] as const);

export type Mirror = [key: string, written: string, ...alsoAccepted: string[]][];

/** What each property of the mirror holds for a primary package. `feed` is spelt as the document spells feeds. */
export function packageMirror(packageId: string, feed: string, acquisitionLocation: string | undefined): Mirror {
  const location = acquisitionLocation || 'Server';
  const download = location === 'ExecutionTarget' ? 'True' : location.includes('#{') ? location : 'False';
  return [
    [PACKAGE_MIRROR.packageId, packageId],
    [PACKAGE_MIRROR.feed, feed],
    [PACKAGE_MIRROR.download, download, location],
  ];
}

/** These run nowhere in particular, and Octopus does not ask where. */
const PLACELESS = ['Octopus.Manual', 'Octopus.Email', 'Octopus.HealthCheck', DEPLOY_RELEASE, PROCESS_TEMPLATE];

export const namesWorker = (action: { workerPool?: string; workerPoolVariable?: string; container?: object }) =>
  !!(action.workerPool || action.workerPoolVariable || Object.values(action.container ?? {}).some(Boolean));

/** What leaving out `runOnServer` means: a worker, for a step that has no target tags or that `namesWorker`. */
export const needsWorker = (actionType: string, onTargets: boolean, namesOne = false) =>
  (!onTargets || namesOne) && !PLACELESS.includes(actionType);

export function impliedCredentialType(git: { gitCredential?: string; gitHubConnectionId?: string }): string {
  return git.gitCredential ? 'Library' : git.gitHubConnectionId ? 'GitHub' : 'Anonymous';
}
