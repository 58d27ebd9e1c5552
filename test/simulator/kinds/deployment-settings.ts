/** A second view of some of a project's fields. */
import { demand } from '../core/access.js';
import { flag } from '../core/fields.js';
import { load } from '../core/read.js';
import { projectOf } from '../core/routes.js';
import { since } from '../core/since.js';
import { route, type Call, type Doc, type Route } from '../core/types.js';
import { amend, readBody } from '../core/write.js';
import { connectivityPolicy } from './parts.js';
import { settleVersioning, sharedSettings } from './projects.js';
import { inDatabase } from './version-control.js';

export function showSettings(call: Call, project: Doc): Doc {
  demand(call, 'ProjectView', project.Id);
  const path = `${call.world.apiPath(project.SpaceId)}/projects/${project.Id}`;
  return {
    Id: `deploymentsettings-${project.Id}`,
    SpaceId: project.SpaceId,
    ProjectId: project.Id,
    ...Object.fromEntries(Object.keys(sharedSettings).map((key) => [key, project[key]])),
    ConnectivityPolicy: project.ProjectConnectivityPolicy,
    FailTargetDiscovery: project.FailTargetDiscovery,
    Links: { Self: `${path}/deploymentsettings`, Project: path },
  };
}

export function saveSettings(call: Call, project: Doc): Doc {
  demand(call, 'ProjectEdit', project.Id);
  const shape = {
    ...sharedSettings,
    ConnectivityPolicy: connectivityPolicy(false),
    FailTargetDiscovery: since('2025.3', flag()),
  };
  const { ConnectivityPolicy, ...settings } = readBody(call, shape);
  settleVersioning(call, { ...project, ...settings }, project);
  return showSettings(call, amend(call, project, { ...settings, ProjectConnectivityPolicy: ConnectivityPolicy }));
}

const byId = (call: Call) => load(call, 'Project', call.params.id.replace(/^deploymentsettings-/i, ''));

export const deploymentSettingsRoutes: Route[] = [
  route('GET', 'projects/:project/deploymentsettings', (call) => showSettings(call, inDatabase(projectOf(call)))),
  route('PUT', 'projects/:project/deploymentsettings', (call) => saveSettings(call, inDatabase(projectOf(call)))),
  route('GET', 'deploymentsettings/:id', (call) => showSettings(call, inDatabase(byId(call)))),
  route('PUT', 'deploymentsettings/:id', (call) => saveSettings(call, inDatabase(byId(call)))),
];
