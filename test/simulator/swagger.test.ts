import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { isObject } from './core/values.js';
import { CONTRARY_QUIRKS, DEFAULT_QUIRKS } from './index.js';
import { checkReply, checkRequest, EVIDENCE_DIR, hasSwagger } from './swagger.js';
import { connect, packageStep, scriptStep, sensitive } from './test-client.js';

if (!hasSwagger) console.warn(`Skipping the Swagger checks: ${EVIDENCE_DIR} is absent.`);

const recorded = (name: string) => JSON.parse(readFileSync(`${EVIDENCE_DIR}recorded/${name}.json`, 'utf8'));

/** Makes one of every kind, then reads, saves and deletes each. */
async function tour({ get, post, put, remove, edit, addProject, setSteps, setVariables }) {
  const made: string[] = [];
  async function add(path: string, body: object) {
    const doc = await post(path, body);
    made.unshift(`${path}/${doc.Id}`);
    return doc;
  }
  const environment = await add('environments', { Name: 'Production' });
  const lifecycle = await add('lifecycles', {
    Name: 'Fast',
    Phases: [{ Name: 'Live', OptionalDeploymentTargets: [environment.Id] }],
  });
  await add('projectgroups', { Name: 'Shop' });
  await add('tagsets', { Name: 'Tier', Tags: [{ Name: 'Gold' }] });
  await add('feeds', {
    Name: 'Images',
    FeedType: 'Docker',
    FeedUri: 'https://registry.example.com',
    Password: sensitive('p'),
  });
  await add('accounts', { Name: 'Token', AccountType: 'Token', Token: sensitive('t') });
  await add('workerpools', { Name: 'Linux', WorkerPoolType: 'StaticWorkerPool' });
  await add('/api/userroles', { Name: 'Reader', GrantedSpacePermissions: ['ProjectView'] });
  const library = await add('libraryvariablesets', { Name: 'Shared', Templates: [{ Id: 'common', Name: 'Region' }] });
  const template = await add('actiontemplates', {
    Name: 'Probe',
    ActionType: 'Octopus.Script',
    Parameters: [{ Name: 'Key', DefaultValue: sensitive('k') }],
  });
  const project = await addProject('Web', {
    LifecycleId: lifecycle.Id,
    TenantedDeploymentMode: 'Tenanted',
    IncludedLibraryVariableSetIds: [library.Id],
    Templates: [{ Id: 'own', Name: 'Url', DefaultValue: '' }],
  });
  made.unshift(`projects/${project.Id}`);
  await setSteps(project, [
    packageStep('Deploy'),
    scriptStep('Probe', { Properties: { 'Octopus.Action.Template.Id': template.Id } }),
  ]);
  await setVariables(project, [
    {
      Name: 'Key',
      Value: 'v',
      IsSensitive: true,
      Scope: { Environment: [environment.Id], TenantTag: ['Tier/Gold'] },
      Prompt: { Label: 'Key' },
    },
  ]);
  await add('channels', {
    Name: 'Beta',
    ProjectId: project.Id,
    Rules: [{ Tag: 'beta', ActionPackages: [{ DeploymentAction: 'Deploy' }] }],
  });
  const runbook = await add('runbooks', {
    Name: 'Backup',
    ProjectId: project.Id,
    RunRetentionPolicy: { QuantityToKeep: 10 },
  });
  await edit(`runbookProcesses/${runbook.RunbookProcessId}`, { Steps: [packageStep('Dump')] });
  await add('runbookSnapshots', {
    Name: 'First',
    ProjectId: project.Id,
    RunbookId: runbook.Id,
    SelectedPackages: [{ ActionName: 'Dump', Version: '1.0.0' }],
  });
  await add('projecttriggers', {
    Name: 'Nightly',
    ProjectId: project.Id,
    Filter: { FilterType: 'CronExpressionSchedule', CronExpression: '0 0 2 * * *' },
    Action: { ActionType: 'RunRunbook', RunbookId: runbook.Id, EnvironmentIds: [environment.Id] },
  });
  const tenant = await add('tenants', {
    Name: 'North',
    TenantTags: ['Tier/Gold'],
    ProjectEnvironments: { [project.Id]: [environment.Id] },
  });
  for (const [segment, OwnerId, TemplateId] of [
    ['projectvariables', project.Id, 'own'],
    ['commonvariables', library.Id, 'common'],
  ]) {
    await put(`tenants/${tenant.Id}/${segment}`, {
      Variables: [{ OwnerId, TemplateId, Value: 'v', Scope: { EnvironmentIds: [environment.Id] } }],
    });
    await get(`tenants/${tenant.Id}/${segment}?includeMissingVariables=true`);
  }
  await post('/api/communityactiontemplates/CommunityActionTemplates-1/installation/Spaces-1');
  await post('/api/spaces', { Name: 'Second', SpaceManagersTeams: ['teams-managers'], SpaceManagersTeamMembers: [] });

  const parts = [
    `tenants/${tenant.Id}/variables`,
    `projects/${project.Id}/deploymentsettings`,
    `projects/${project.Id}/variables`,
    '/api/spaces/Spaces-2',
  ];
  for (const path of [...made, ...parts]) await edit(path, {});
  const reads = [
    ...made.map((path) => path.replace(/\/[^/]+$/, '')),
    ...[
      '/api',
      '/api/Spaces-1',
      '/api/users/me',
      '/api/spaces/all',
      '/api/communityactiontemplates',
      '/api/maintenanceconfiguration',
    ],
    '/.well-known/openid-configuration',
    `/api/events?spaces=all&includeSystem=true&from=${new Date(Date.now() - 86_400_000).toISOString()}`,
    `variables/all?ids=${project.VariableSetId}`,
    `deploymentprocesses?ids=${project.DeploymentProcessId}`,
    `actiontemplates/${template.Id}/usage`,
    `actiontemplates/${template.Id}/versions/0`,
    `runbooks/${runbook.Id}/runbookSnapshotTemplate`,
  ];
  for (const path of reads) await get(path);
  for (const path of made) await remove(path);
  await expect(get(made[0])).rejects.toThrow('404');
  await expect(post('environments', { Name: 'x'.repeat(51) })).rejects.toThrow('400');
}

/** The paths at which `actual` lacks a field of `sample`, or has another type of value. */
function shapeDifferences(sample: any, actual: any, path = ''): string[] {
  if (actual === undefined) return [path];
  if (sample === null || actual === null) return [];
  if (typeof sample !== typeof actual || Array.isArray(sample) !== Array.isArray(actual)) return [path];
  if (Array.isArray(sample)) return sample.length > 0 ? shapeDifferences(sample[0], actual[0], `${path}[0]`) : [];
  if (!isObject(sample)) return [];
  const fields = Object.keys(sample).filter((field) => !/^(Links|LastModified.*)$/.test(field));
  return fields.flatMap((field) => shapeDifferences(sample[field], actual[field], `${path}.${field}`));
}

describe.skipIf(!hasSwagger)('against the Swagger document', () => {
  it.each([
    ['default', DEFAULT_QUIRKS],
    ['contrary', CONTRARY_QUIRKS],
  ])('gives conforming replies with the %s quirks', async (_name, quirks) => {
    const client = await connect({ quirks, logBodies: true });
    await tour(client);
    const { requests } = client.octopus;
    expect(requests.length).toBeGreaterThan(100);
    expect(requests.flatMap(checkReply)).toEqual([]);
    expect(requests.flatMap(checkRequest)).toEqual(['POST /api/Spaces-1/environments: body.Name is longer than 50']);
  });

  it.each([
    ['GET', 'projects/Projects-1/steps/all/now', undefined, 'no such route'],
    ['GET', 'accounts?ids=Accounts-1', undefined, "'ids' is not known"],
    ['POST', 'projects', { Name: 'Web', ProjectGroupId: 'ProjectGroups-1' }, 'LifecycleId is required'],
    ['POST', 'environments', { Name: 'Test', Colour: 'red' }, 'Colour is not a known field'],
    ['POST', 'environments', { Name: 'Test', SortOrder: '1' }, 'not of type integer'],
    ['POST', 'accounts', { Name: 'Key', AccountType: 'Token', Details: {} }, 'Details is not a known field'],
    ['PUT', 'variables/variableset-Projects-1', { Variables: [{ Name: 'A' }] }, 'Type is required'],
    ['PUT', 'deploymentprocesses/x', { Version: 1, Steps: [{ Name: 'A', Condition: 'Never' }] }, "cannot be 'Never'"],
    [
      'PUT',
      'deploymentprocesses/x',
      { Version: 1, Steps: [{ Name: 'A', Properties: { A: { IsSensitive: true } } }] },
      'IsSensitive is not a known field',
    ],
  ])('finds the fault in %s %s', (method, path, body, problem) => {
    expect(checkRequest({ method, path: `/api/Spaces-1/${path}`, body })).toEqual([expect.stringContaining(problem)]);
  });

  it.each([
    ['project.2023.2', 'projects/Projects-1'],
    ['projects-page.2024.2', 'projects'],
    ['deploymentprocess-kubernetes', 'deploymentprocesses/x'],
    ['variableset-sensitive.2018.11', 'variables/x'],
    ['accounts-all.2019.4', 'accounts/all'],
    ['events-page.2023.1', 'events'],
  ])('accepts the real reply %s', (name, path) => {
    expect(checkReply({ method: 'GET', path: `/api/Spaces-1/${path}`, status: 200, reply: recorded(name) })).toEqual(
      [],
    );
  });
});

describe.skipIf(!hasSwagger)('against recorded replies', () => {
  it('has every recorded field, with the same type', async () => {
    const { get, post, addProject, setVariables } = await connect();
    await post('environments', { Name: 'Staging' });
    await post('libraryvariablesets', { Name: 'Shared' });
    await post('accounts', {
      Name: 'Azure',
      AccountType: 'AzureSubscription',
      SubscriptionNumber: crypto.randomUUID(),
    });
    await setVariables(await addProject('Test'), [{ Name: 'A', Value: 'a' }]);
    const pairs = {
      'root.2023.1': '/api',
      'space.2023.2': '/api/spaces/Spaces-1',
      'project.2023.2': 'projects/Projects-1',
      'projects-page.2024.2': 'projects',
      'channel-default.2018.11': 'channels/Channels-1',
      'environment.2023.2': 'environments/Environments-1',
      'environments-page.2019.4': 'environments',
      'lifecycle-default.2018.11': 'lifecycles/Lifecycles-1',
      'projectgroup-default.2018.11': 'projectgroups/ProjectGroups-1',
      'libraryvariableset.2018.11': 'libraryvariablesets/LibraryVariableSets-1',
      'variableset-sensitive.2018.11': 'variables/variableset-Projects-1',
      'workerpools-all.2019.4': 'workerpools/all',
      'accounts-all.2019.4': 'accounts/all',
    };
    for (const [name, path] of Object.entries(pairs))
      expect(shapeDifferences(recorded(name), await get(path)), name).toEqual([]);
    const [event] = recorded('events-page.2023.1').Items;
    expect(shapeDifferences({ ...event, MessageReferences: [] }, (await get('events')).Items[0])).toEqual([]);
  });

  it('gives a new project the recorded defaults', async () => {
    const { Links, ...defaults } = recorded('project.2023.2');
    expect(await (await connect()).addProject('Test')).toMatchObject(defaults);
  });

  it.each(['deploymentprocess-script.2018.11', 'deploymentprocess-package.2018.11'])(
    'stores the steps of %s unchanged',
    async (name) => {
      const { addProject, setSteps } = await connect();
      const { Steps } = recorded(name);
      expect((await setSteps(await addProject('Test'), Steps)).Steps).toMatchObject(Steps);
    },
  );

  it.each(['variableset-sensitive.2018.11', 'variableset-role-scope.2018.11'])(
    'stores the values of %s unchanged',
    async (name) => {
      const { addProject, setVariables } = await connect();
      const { Variables } = recorded(name);
      expect((await setVariables(await addProject('Test'), Variables)).Variables).toEqual(Variables);
    },
  );

  it('refuses in the recorded words', async () => {
    const { octopus, send, addProject, setSteps } = await connect();
    const project = await addProject('Test');
    const { Steps } = await setSteps(project, [packageStep('Package')]);
    octopus.person.edit(
      'projects/Projects-1',
      (doc) => (doc.ReleaseCreationStrategy.ReleaseCreationPackage = { DeploymentAction: 'Package' }),
    );
    const process = (changes: object) =>
      send('PUT', 'projects/Projects-1/deploymentprocesses', { Version: 1, Steps, ...changes });
    const variables = (changes: object) =>
      send('PUT', 'variables/variableset-Projects-1', { Version: 0, Variables: [], ...changes });
    const terraform = scriptStep('Apply a Terraform template');
    octopus.deny('LibraryVariableSetView');
    const replies = {
      'stale process Version': await process({ Version: 0 }),
      'stale variable set Version': await variables({ Version: 7 }),
      'variable without Type': await variables({ Variables: [{ Name: 'A' }] }),
      'duplicate project name': await send('POST', 'projects', project),
      'duplicate channel name': await send('POST', 'projects/Projects-1/channels', { Name: 'Default' }),
      'duplicate action name': await process({ Steps: [...Steps, terraform, terraform] }),
      'two primary packages on one action': await process({ Steps: [scriptStep('Two', { Packages: [{}, {}] })] }),
      'process PUT drops the action used for automatic releases': await process({ Steps: [] }),
      'versioning strategy with template and donor package': await send('PUT', 'projects/Projects-1', {
        ...project,
        VersioningStrategy: { Template: '1.0', DonorPackage: { DeploymentAction: 'Package' } },
      }),
      'delete the default channel': await send('DELETE', 'channels/Channels-1'),
      'missing permission': await send('GET', 'libraryvariablesets'),
    };
    const messages = new Map(recorded('error-messages').map(({ situation, message }) => [situation, message]));
    for (const [situation, { body }] of Object.entries(replies))
      expect(body.Errors?.[0] ?? body.ErrorMessage, situation).toBe(messages.get(situation));
  });
});
