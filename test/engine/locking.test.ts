/** Applies the locking recipe as docs/guides/drift.md prints it, and tries a person who has its roles. */
import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { parseAllDocuments } from 'yaml';
import { connect } from '../simulator/test-client.js';
import { deploymentProcess, environment, manifest, project, scriptStep, variableSet } from '../support/manifests.js';
import { workbench } from '../support/workbench.js';

const page = readFileSync(new URL('../../docs/guides/drift.md', import.meta.url), 'utf8');
const recipe = parseAllDocuments(/## Locking.*?```yaml\n(.*?)```/s.exec(page)[1]).map((document) => document.toJS());

const script = { syntax: 'Bash', body: 'true' };
const shared = [
  environment('Live'),
  manifest('VariableSet', 'shared', { library: { name: 'Shared' }, variables: [{ name: 'Region', value: 'eu' }] }),
  manifest('OctopusScriptModule', 'tools', { script }),
  manifest('OctopusStepTemplate', 'notify', { script }),
];

/** A project with one of each thing that belongs to it, in a group of its own name. */
function estateOf(name: string) {
  const projectRef = { name: name.toLowerCase() };
  const child = (kind, spec) => manifest(kind, projectRef.name, { projectRef, ...spec });
  const runRunbook = { runbook: projectRef.name, environments: ['Live'] };
  return [
    manifest('OctopusProjectGroup', projectRef.name, { name }),
    project(projectRef.name, { projectGroup: name, tenantedDeploymentMode: 'Tenanted', templates: [{ name: 'Url' }] }),
    deploymentProcess(projectRef.name, [scriptStep('Run')]),
    variableSet(projectRef.name, [{ name: 'Port', value: '80' }]),
    child('OctopusChannel', {}),
    child('OctopusRunbook', { steps: [scriptStep('Run')], publish: true }),
    child('OctopusTrigger', { schedule: { cron: '0 0 6 * * *' }, runRunbook }),
    manifest('OctopusTenant', projectRef.name, {
      projects: [{ name: projectRef.name, environments: ['Live'] }],
      projectVariables: [{ project: projectRef.name, name: 'Url', value: 'x', scope: { environments: ['Live'] } }],
    }),
  ];
}

async function setUp() {
  const { octopus, send } = await connect();
  const { apply, idOf } = await workbench({ octopus });
  const key = octopus.addUser('developer');
  const withMember = (each) =>
    each.kind === 'OctopusTeam' ? { ...each, spec: { ...each.spec, members: ['developer'] } } : each;
  await apply(...shared, ...estateOf('Managed'), ...estateOf('Unmanaged'), ...recipe.map(withMember));
  const as = (method, path, body?) => send(method, path, body, { 'X-Octopus-ApiKey': key });

  /** Reads a document as the person, which must work. Gives the permission for want of which a write fails. */
  async function attempt(method: string, path: string, change: (doc) => unknown = (doc) => (doc.Description = 'Mine')) {
    const { status, body } = await as('GET', path);
    expect(status, path).toBe(200);
    change(body);
    const reply = await as(
      method,
      method === 'POST' ? path.replace(/\/[^/]+$/, '') : path,
      method === 'DELETE' ? undefined : body,
    );
    return reply.status < 300 ? 'done' : (/Missing permission: (\w+)/.exec(reply.body.ErrorMessage)?.[1] ?? reply.body);
  }
  return { octopus, as, attempt, idOf };
}

const newValue = ({ Variables }) => (Variables[0].Value = 'mine');
const noSteps = (process) => (process.Steps = []);
const renamed = (doc) => (doc.Name = 'Another');

it('keeps a person from editing or deleting what is managed, and from nothing else that it promises', async () => {
  const { octopus, as, attempt, idOf } = await setUp();
  async function attemptsIn(name: string) {
    const [, own, process, variables, channel, runbook, trigger, tenant] = estateOf(name).map(idOf);
    return [
      await attempt('PUT', `projects/${own}`),
      await attempt('PUT', `deploymentprocesses/${process}`, noSteps),
      await attempt('PUT', `variables/${variables}`, newValue),
      await attempt('PUT', `tenants/${tenant}/projectvariables`, newValue),
      await attempt('POST', `projecttriggers/${trigger}`, renamed),
      await attempt('PUT', `projecttriggers/${trigger}`),
      await attempt('DELETE', `projecttriggers/${trigger}`),
      await attempt('PUT', `channels/${channel}`),
      await attempt('DELETE', `channels/${channel}`),
      await attempt('PUT', `runbooks/${runbook}`),
      await attempt('PUT', `runbookProcesses/${octopus.reveal(runbook).RunbookProcessId}`, noSteps),
      await attempt('DELETE', `projects/${own}`),
    ];
  }

  const before = octopus.documents();
  expect(await attemptsIn('Managed')).toEqual([
    ...['ProjectEdit', 'ProcessEdit', 'VariableEdit', 'VariableEdit', 'TriggerCreate', 'TriggerEdit', 'TriggerDelete'],
    ...['ProcessEdit', 'ProcessEdit', 'RunbookEdit', 'RunbookEdit', 'ProjectDelete'],
  ]);
  const [live, set, module, template] = shared.map(idOf);
  const [, managed] = estateOf('Managed').map(idOf);
  const [elsewhere] = estateOf('Unmanaged').map(idOf);
  expect([
    await attempt('PUT', `projects/${managed}`, (doc) => (doc.ProjectGroupId = elsewhere)),
    await attempt('PUT', `libraryvariablesets/${set}`),
    await attempt('PUT', `variables/variableset-${set}`, newValue),
    await attempt('PUT', `variables/variableset-${module}`, newValue),
    await attempt('DELETE', `libraryvariablesets/${set}`),
    await attempt('PUT', `actiontemplates/${template}`),
    await attempt('DELETE', `environments/${live}`),
  ]).toEqual([
    ...['ProjectEdit', 'LibraryVariableSetEdit', 'LibraryVariableSetEdit', 'LibraryVariableSetEdit'],
    ...['LibraryVariableSetDelete', 'ActionTemplateEdit', 'EnvironmentDelete'],
  ]);
  expect(octopus.documents()).toEqual(before);

  expect(new Set(await attemptsIn('Unmanaged'))).toEqual(new Set(['done']));
  // The simulator runs nothing, so it is asked what it would allow.
  const { Id } = (await as('GET', '/api/users/me')).body;
  const { SpacePermissions } = (await as('GET', `/api/users/${Id}/permissions`)).body;
  for (const permission of ['ReleaseCreate', 'DeploymentCreate', 'RunbookRunCreate', 'TaskView'])
    expect(Object.values(SpacePermissions[permission][0]).flat(), permission).toEqual([octopus.spaceId]);
});
