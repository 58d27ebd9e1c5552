/** The routes that convert a project to Config as Code, and those that take a Git reference. */
import { demand } from '../core/access.js';
import { invalid, notFound } from '../core/errors.js';
import type { Shape } from '../core/fields.js';
import { load, page, show } from '../core/read.js';
import { projectOf } from '../core/routes.js';
import { route, type Call, type Doc, type Route } from '../core/types.js';
import { readBody, update } from '../core/write.js';
import { saveSettings, showSettings } from './deployment-settings.js';
import { conversionCommand, convert, folderAt, isProtected, runbooksInGit } from './version-control.js';

function convertProject(call: Call): Doc {
  const project = projectOf(call);
  demand(call, 'ProjectEdit', project.Id);
  if (project.IsVersionControlled)
    throw invalid('Unable to convert project to version control. It is already a version controlled!');
  const command = readBody(call, conversionCommand);
  const settings = command.VersionControlSettings;
  const branch = command.InitialCommitBranchName || settings.DefaultBranch;
  if (isProtected(settings, branch))
    throw invalid(`The branch '${branch}' is protected. Name another one for the initial commit.`);
  const message = command.CommitMessage || command.ChangeDescription;
  if (!message) throw invalid("'ChangeDescription' must not be empty.");
  convert(call, project, { settings, branch, message, movesRunbooks: call.world.has('2025.1') });
  return {};
}

function inGit(call: Call): Doc {
  const project = projectOf(call);
  if (!project.IsVersionControlled) throw invalid(`The project '${project.Name}' is not version controlled.`);
  return project;
}

/** The project and its files on the route's branch. A save is a commit. */
function checkOut(call: Call) {
  const project = inGit(call);
  const branch = call.params.gitRef.replace(/^refs\/heads\//, '');
  const folder = folderAt(call.world, project.PersistenceSettings);
  if (!folder?.branches.includes(branch)) throw invalid('Branch has not been initialized');
  const home = `${call.world.apiPath(project.SpaceId)}/projects/${project.Id}`;

  function commit<T>(change: () => T): T {
    if (isProtected(project.PersistenceSettings, branch)) throw invalid(`The branch '${branch}' is protected.`);
    const result = change();
    folder!.commits.push({ branch, message: call.body.ChangeDescription ?? 'Update' });
    return result;
  }
  const at = (path: string, doc: Doc) => ({
    ...doc,
    Links: { Self: `${home}/${encodeURIComponent(call.params.gitRef)}/${path}`, Project: home },
  });
  return { project, folder, branch, commit, at };
}

function showProcess(call: Call): Doc {
  const { project, folder, at } = checkOut(call);
  const process = show(call, 'DeploymentProcess', load(call, 'DeploymentProcess', project.DeploymentProcessId));
  return at('deploymentprocesses', { ...process, Steps: folder.steps });
}

function saveProcess(call: Call): Doc {
  const { project, folder, commit } = checkOut(call);
  const process = load(call, 'DeploymentProcess', project.DeploymentProcessId);
  folder.steps = commit(() => update(call, 'DeploymentProcess', process)).Steps;
  return showProcess(call);
}

function showVariables(call: Call): Doc {
  const { project, folder, branch, at } = checkOut(call);
  const Variables = folder.forks?.[branch] ?? folder.variables;
  const set = { ...load(call, 'VariableSet', project.VariableSetId), Variables };
  return at('variables', show(call, 'VariableSet', set));
}

function saveVariables(call: Call): Doc {
  const { project, folder, commit } = checkOut(call);
  demand(call, 'VariableEdit', project.Id);
  const shape = call.world.kind('VariableSet').shape as Shape;
  const { Variables } = readBody(call, shape, { Variables: folder.variables });
  if (Variables.some((variable: Doc) => variable.IsSensitive))
    throw invalid('Sensitive variables cannot be stored in Git. Use the route without a Git reference.');
  commit(() => (folder.variables = Variables));
  return {};
}

function runbooksAt(call: Call) {
  const { project, at } = checkOut(call);
  demand(call, 'RunbookView', project.Id);
  const owner = { ProjectId: project.Id, SpaceId: project.SpaceId };
  return runbooksInGit(call.world, project).map(({ Steps, ...runbook }) => ({
    runbook: at(`runbooks/${runbook.Id}`, { ...runbook, ...owner, RunbookProcessId: runbook.Id }),
    process: at(`runbookProcesses/${runbook.Id}`, { Id: runbook.Id, RunbookId: runbook.Id, ...owner, Steps }),
    id: runbook.Id,
  }));
}

function runbookAt(call: Call) {
  const found = runbooksAt(call).find(({ id }) => id === call.params.id);
  if (!found) throw notFound(call.params.id);
  return found;
}

function branchesOf(call: Call): Doc[] {
  const { Id, PersistenceSettings: settings } = inGit(call);
  demand(call, 'ProjectView', Id);
  const names = new Set<string>([settings.DefaultBranch, ...(folderAt(call.world, settings)?.branches ?? [])]);
  return [...names].map((Name) => ({
    Name,
    CanonicalName: `refs/heads/${Name}`,
    IsProtected: isProtected(settings, Name),
    Links: {},
  }));
}

const AT_REF = 'projects/:project/:gitRef';

export const gitRefRoutes: Route[] = [
  route('POST', 'projects/:project/git/convert', convertProject),
  route('GET', 'projects/:project/git/branches', (call) => page(call, 'GitBranch', branchesOf(call), (doc) => doc)),
  route('GET', 'projects/:project/git/branches/:name', (call) => {
    const found = branchesOf(call).find(({ Name, CanonicalName }) => [Name, CanonicalName].includes(call.params.name));
    if (!found) throw notFound(call.params.name);
    return found;
  }),
  route('GET', `${AT_REF}/deploymentprocesses`, showProcess),
  route('PUT', `${AT_REF}/deploymentprocesses`, saveProcess),
  route('GET', `${AT_REF}/variables`, showVariables),
  route('PUT', `${AT_REF}/variables`, saveVariables),
  route('GET', `${AT_REF}/deploymentsettings`, (call) => {
    const { project, at } = checkOut(call);
    return at('deploymentsettings', showSettings(call, project));
  }),
  route('PUT', `${AT_REF}/deploymentsettings`, (call) => {
    const { project, at, commit } = checkOut(call);
    return at(
      'deploymentsettings',
      commit(() => saveSettings(call, project)),
    );
  }),
  route('GET', `${AT_REF}/runbooks`, (call) => page(call, 'Runbook', runbooksAt(call), ({ runbook }) => runbook)),
  route('GET', `${AT_REF}/runbooks/:id`, (call) => runbookAt(call).runbook),
  route('GET', `${AT_REF}/runbookProcesses/:id`, (call) => runbookAt(call).process),
];
