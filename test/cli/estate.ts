/** A space as people make one, by plain REST calls, and a way to compare spaces that owes nothing to export. */
import type { Simulator } from '../simulator/index.js';

export const SECRETS = [
  'planted-db-password',
  'planted-feed-password',
  'planted-account-password',
  'planted-tenant-key',
];
export const WINDOWS_SCRIPT = 'Write-Host "Déployé"\r\n\tif ($a) { "#{Db.Host}" }  \r\n';
export const BASH_SCRIPT = '#!/bin/bash\nset -e\n\n./migrate.sh "${TARGET}" # 007\n';

const sensitive = (NewValue) => ({ HasValue: true, NewValue });

const script = (Syntax, ScriptBody) => ({
  'Octopus.Action.Script.ScriptSource': 'Inline',
  'Octopus.Action.Script.Syntax': Syntax,
  'Octopus.Action.Script.ScriptBody': ScriptBody,
});

export const restStep = (Name, body = 'echo hello', action: any = {}, step = {}) => ({
  Name,
  ...step,
  Actions: [
    {
      Name,
      ActionType: 'Octopus.Script',
      ...action,
      Properties: { 'Octopus.Action.RunOnServer': 'true', ...script('Bash', body), ...action.Properties },
    },
  ],
});

export function addProject({ person }: Simulator, Name, fields = {}) {
  const first = (collection) => person.get(collection).Items.find((doc) => doc.Name.startsWith('Default')).Id;
  return person.post('projects', {
    Name,
    ProjectGroupId: first('projectgroups'),
    LifecycleId: first('lifecycles'),
    ...fields,
  });
}

export const setSteps = ({ person }: Simulator, project, Steps) =>
  person.edit(`deploymentprocesses/${project.DeploymentProcessId}`, (process) => (process.Steps = Steps));

export const addVariables = ({ person }: Simulator, owner, variables) =>
  person.edit(`variables/${owner.VariableSetId}`, (set) =>
    set.Variables.push(...variables.map((variable) => ({ Type: 'String', IsEditable: true, ...variable }))),
  );

function library(octopus: Simulator) {
  const { post } = octopus.person;
  const ExtensionSettings = [{ ExtensionId: 'servicenow-integration', Values: { ServiceNowChangeControlled: true } }];
  const [test, production] = ['Test', 'Production'].map((Name) =>
    post('environments', { Name, ...(Name !== 'Test' && { UseGuidedFailure: true, ExtensionSettings }) }),
  );
  post('environments', { Name: 'Unused', Description: 'Nothing refers to it' });
  post('tagsets', {
    Name: 'Tier',
    Tags: [
      { Name: 'Gold', Color: '#ffd700' },
      { Name: 'no', Color: '#000000' },
    ],
  });
  const phase = (environment) => ({ Name: environment.Name, OptionalDeploymentTargets: [environment.Id] });
  const shared = post('libraryvariablesets', {
    Name: 'Web Shop',
    ContentType: 'Variables',
    Templates: [{ Name: 'Region', DisplaySettings: { 'Octopus.ControlType': 'SingleLineText' } }],
  });
  addVariables(octopus, shared, [{ Name: 'Log.Level', Value: 'off', Scope: { Environment: [test.Id] } }]);
  const helpers = post('libraryvariablesets', { Name: 'Helpers', ContentType: 'ScriptModule' });
  addVariables(octopus, helpers, [
    { Name: 'Octopus.Script.Module[Helpers]', Value: 'function Hello {\n  "hello"\n}\n' },
    { Name: 'Octopus.Script.Module.Language[Helpers]', Value: 'PowerShell' },
  ]);
  return {
    ...{ test, production, shared, helpers },
    lifecycle: post('lifecycles', { Name: 'Standard', Phases: [phase(test), phase(production)] }),
    group: post('projectgroups', { Name: 'Retail' }),
    pool: post('workerpools', { Name: 'Linux workers', WorkerPoolType: 'StaticWorkerPool' }),
    team: post('/api/teams', { Name: 'Approvers', SpaceId: octopus.spaceId }),
    feed: post('feeds', {
      Name: 'Images',
      FeedType: 'Docker',
      FeedUri: 'https://registry.example.com',
      Username: 'ci',
      Password: sensitive(SECRETS[1]),
    }),
    account: post('accounts', {
      Name: 'Database',
      AccountType: 'UsernamePassword',
      Username: 'app',
      Password: sensitive(SECRETS[2]),
    }),
    probe: post('actiontemplates', {
      Name: 'HTTP probe',
      ActionType: 'Octopus.Script',
      Properties: script('Bash', 'curl "#{Url}"\n'),
      Parameters: [{ Name: 'Url', Label: 'Address', DisplaySettings: { 'Octopus.ControlType': 'SingleLineText' } }],
    }),
  };
}

/** One machine that a variable is scoped to, with all that it can name, and a worker. */
export function addMachines(octopus: Simulator, { shop, production }) {
  const { post, get } = octopus.person;
  const [account, pool] = [get('accounts?partialName=Database'), get('workerpools?partialName=Linux')].map(
    ({ Items }) => Items[0],
  );
  const proxy = post('proxies', { Name: 'Gateway', Host: 'proxy.example.com', Port: 3128 });
  const policy = post('machinepolicies', { Name: 'Patient', ConnectionConnectTimeout: '00:03:00' });
  const target = post('machines', {
    ...{ Name: 'web-01', EnvironmentIds: [production.Id], Roles: ['web'], MachinePolicyId: policy.Id },
    ...{ TenantedDeploymentParticipation: 'Tenanted', TenantTags: ['Tier/Gold'] },
    Endpoint: {
      CommunicationStyle: 'TentaclePassive',
      Uri: 'https://web-01:10933/',
      Thumbprint: 'AB01',
      ProxyId: proxy.Id,
    },
  });
  post('workers', {
    // An enabled one would be held on another server.
    ...{ Name: 'build-01', WorkerPoolIds: [pool.Id], IsDisabled: true },
    Endpoint: { CommunicationStyle: 'Ssh', Host: 'build-01', Fingerprint: 'SHA256:abc', AccountId: account.Id },
  });
  addVariables(octopus, shop, [{ Name: 'Port', Value: '81', Scope: { Machine: [target.Id] } }]);
  return { target, policy };
}

export function buildEstate(octopus: Simulator) {
  const { post, put, edit, get } = octopus.person;
  const { test, production, shared, helpers, lifecycle, group, pool, team, feed, account, probe } = library(octopus);
  const shop = addProject(octopus, 'Web Shop', {
    Description: 'The storefront\n\nAsk in #shop',
    LifecycleId: lifecycle.Id,
    ProjectGroupId: group.Id,
    TenantedDeploymentMode: 'TenantedOrUntenanted',
    IncludedLibraryVariableSetIds: [shared.Id, helpers.Id],
    Templates: [
      { Name: 'Shop.Url', Label: 'Public address', DisplaySettings: { 'Octopus.ControlType': 'SingleLineText' } },
      { Name: 'Shop.Key', DisplaySettings: { 'Octopus.ControlType': 'Sensitive' } },
    ],
  });
  const builtIn = get('feeds').Items.find(({ FeedType }) => FeedType === 'BuiltIn');
  const onWeb = { Properties: { 'Octopus.Action.TargetRoles': 'web' } };
  const Packages = [{ PackageId: 'Shop.Web', FeedId: builtIn.Id, AcquisitionLocation: 'Server' }];
  const Properties = {
    'Octopus.Action.Package.PackageId': 'Shop.Web',
    'Octopus.Action.Package.FeedId': builtIn.Id,
    'Octopus.Action.Package.DownloadOnTentacle': 'False',
  };
  const steps = [
    {
      Name: 'Approve',
      Actions: [
        {
          Name: 'Approve',
          ActionType: 'Octopus.Manual',
          Environments: [production.Id],
          Properties: {
            'Octopus.Action.Manual.Instructions': 'yes',
            'Octopus.Action.Manual.ResponsibleTeamIds': team.Id,
          },
        },
      ],
    },
    restStep('Migrate database', BASH_SCRIPT, {
      WorkerPoolId: pool.Id,
      Container: { Image: 'tools:1.10', FeedId: feed.Id },
    }),
    {
      Name: 'Deploy site',
      ...onWeb,
      Actions: [{ Name: 'Deploy site', ActionType: 'Octopus.TentaclePackage', Packages, Properties }],
    },
    {
      Name: 'Restart nodes',
      ...onWeb,
      Actions: [
        restStep('Drain', '', {
          Properties: { ...script('PowerShell', WINDOWS_SCRIPT), 'Octopus.Action.RunOnServer': 'false' },
        }),
        restStep('Start', './start.sh', { TenantTags: ['Tier/Gold'] }),
      ].flatMap(({ Actions }) => Actions),
    },
    restStep('Probe', 'curl "#{Url}"\n', {
      Properties: {
        'Octopus.Action.Template.Id': probe.Id,
        'Octopus.Action.Template.Version': '0',
        Url: '#{Shop.Url}',
      },
    }),
  ];
  const migrate = setSteps(octopus, shop, steps).Steps[1].Actions[0];
  const donor = { DeploymentAction: 'Deploy site', PackageReference: '' };
  edit(`projects/${shop.Id}`, (project) => (project.VersioningStrategy = { DonorPackage: donor }));
  const beta = post('channels', {
    Name: 'Beta',
    ProjectId: shop.Id,
    Rules: [{ Tag: '^beta', ActionPackages: [donor] }],
  });
  edit(`deploymentprocesses/${shop.DeploymentProcessId}`, ({ Steps }) => (Steps[4].Actions[0].Channels = [beta.Id]));

  const backup = post('runbooks', {
    Name: 'Backup',
    ProjectId: shop.Id,
    RunRetentionPolicy: { QuantityToKeep: 5 },
    ConnectivityPolicy: { AllowDeploymentsToNoTargets: true },
  });
  edit(
    `runbookProcesses/${backup.RunbookProcessId}`,
    (process) => (process.Steps = [restStep('Dump', 'pg_dump shop\n')]),
  );
  post('projecttriggers', {
    Name: 'Nightly',
    ProjectId: shop.Id,
    Filter: { FilterType: 'CronExpressionSchedule', CronExpression: '0 30 2 * * *', Timezone: 'UTC' },
    Action: { ActionType: 'RunRunbook', RunbookId: backup.Id, EnvironmentIds: [production.Id] },
  });
  addVariables(octopus, shop, [
    { Name: 'Db.Host', Value: 'db.internal' },
    { Name: 'Db.Host', Value: 'db.prod', Scope: { Environment: [production.Id], Action: [migrate.Id] } },
    { Name: 'Db.Password', Value: SECRETS[0], Type: 'Sensitive', IsSensitive: true },
    { Name: 'Db.Account', Value: account.Id, Type: 'UsernamePasswordAccount', Scope: { ProcessOwner: [backup.Id] } },
    { Name: 'Version', Value: '1.10', Scope: { Channel: [beta.Id] } },
    { Name: 'Agent', Value: '007', Prompt: { Label: 'Who?', Required: true } },
    { Name: '__proto__', Value: 'no' },
  ]);

  const north = post('tenants', {
    Name: 'North',
    TenantTags: ['Tier/Gold'],
    ProjectEnvironments: { [shop.Id]: [test.Id, production.Id] },
  });
  // The older route, which every server has.
  const [url, key] = shop.Templates.map(({ Id }) => Id);
  const Variables = { [production.Id]: { [url]: 'https://north.example.com', [key]: sensitive(SECRETS[3]) } };
  put(`tenants/${north.Id}/variables`, { ProjectVariables: { [shop.Id]: { Variables } } });

  for (const name of ['web_shop!', '結算']) setSteps(octopus, addProject(octopus, name), [restStep('Run')]);
  return { shop, test, production };
}

const COLLECTIONS = [
  ...['environments', 'lifecycles', 'projectgroups', 'tagsets', 'workerpools', 'feeds', 'accounts', 'actiontemplates'],
  ...[
    'libraryvariablesets',
    'projects',
    'channels',
    'runbooks',
    'projecttriggers',
    'tenants',
    'teams',
    'subscriptions',
  ],
  ...['proxies', 'machinepolicies', 'machines', 'workers'],
];

/** Every document of the space, by a name that means the same on any server. */
export function documentsOf({ person, documents }: Simulator): Record<string, any> {
  const projects = new Map(person.get('projects?take=1000').Items.map(({ Id, Name }) => [Id, Name]));
  const values = person.get('/api').Version.startsWith('2024') ? 'variables' : 'projectvariables';
  const all = {};
  for (const collection of COLLECTIONS) {
    for (const doc of person.get(`${collection}?take=1000`).Items) {
      const key = [collection, projects.get(doc.ProjectId), doc.Name].filter(Boolean).join('/');
      all[key] = doc;
      if (doc.DeploymentProcessId) all[`${key}/process`] = person.get(`deploymentprocesses/${doc.DeploymentProcessId}`);
      if (doc.RunbookProcessId) all[`${key}/process`] = person.get(`runbookProcesses/${doc.RunbookProcessId}`);
      if (doc.VariableSetId)
        all[`${key}/variables`] = { ...person.get(`variables/${doc.VariableSetId}`), ScopeValues: null };
      all[`${key}/variables`]?.Variables.sort((a, b) => a.Id.localeCompare(b.Id));
      if (collection === 'tenants') all[`${key}/values`] = person.get(`tenants/${doc.Id}/${values}`);
    }
  }
  for (const { kind, doc } of documents()) {
    if (kind === 'ProjectFreeze' && projects.has(doc.OwnerId))
      all[`freezes/${projects.get(doc.OwnerId)}/${doc.Name}`] = doc;
  }
  return all;
}

export const withoutMarkers = (documents) =>
  JSON.parse(JSON.stringify(documents), (key, value) =>
    key === 'Description'
      ? (value ?? '').replace(/(\n\n)?Managed in Git .*\[octopus-operator owner: .*\]$/, '')
      : value,
  );

const BOOKKEEPING = ['Id', 'ConcurrencyToken', 'Links', 'Version', 'LastModifiedOn', 'LastModifiedBy'];
const isBlank = (value) =>
  value == null || value === '' || (typeof value === 'object' && Object.keys(value).length === 0);

/** The documents without what differs between two servers that hold the same: ids, counters, and secrets. */
export function contentOf(octopus: Simulator) {
  const documents = withoutMarkers(documentsOf(octopus));
  const users = octopus.person.get('/api/users').Items.map(({ Id, Username }) => [Id, Username]);
  const names = new Map<string, string>([[octopus.spaceId, 'the space'], ...users]);
  for (const [key, doc] of Object.entries<any>(documents)) {
    JSON.stringify(doc, (_, value) => {
      if (value?.Id && !names.has(value.Id)) names.set(value.Id, value === doc ? key : `${key}#${value.Name}`);
      return value;
    });
  }
  const byJson = (a, b) => (JSON.stringify(a) < JSON.stringify(b) ? -1 : 1);
  const clean = (value, key = '') => {
    if (typeof value === 'string') return names.get(value) ?? value;
    if (value === null || typeof value !== 'object') return value;
    if ('HasValue' in value) return undefined;
    if (Array.isArray(value)) {
      // A tenant's secret exists only where someone has typed it.
      const items = value.filter((item) => !(item?.TemplateId && item.Value?.HasValue)).map((item) => clean(item));
      return ['Steps', 'Actions', 'Phases', 'Templates', 'Tags'].includes(key) ? items : items.sort(byJson);
    }
    const members = Object.entries(value).filter(([name]) => !BOOKKEEPING.includes(name));
    const cleaned = members.map(([name, member]) => [names.get(name) ?? name, clean(member, name)]);
    return Object.fromEntries(cleaned.filter(([, member]) => !isBlank(member)).sort(byJson));
  };
  return clean(documents);
}
