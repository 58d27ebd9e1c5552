/** Makes, by plain REST calls, something for each name that imported manifests refer to. */
import { rootCertificates } from 'node:tls';
import { slugify } from '../../src/api/slug.js';
import { lowerAction } from '../../src/api/step-types/lower.js';
import type { Simulator } from '../simulator/index.js';

const FIELDS = {
  environments: 'environments',
  excludedEnvironments: 'environments',
  feed: 'feeds',
  workerPool: 'workerpools',
  gitCredential: 'git-credentials',
  targets: 'machines',
  channels: 'channels',
  tenantTags: 'tags',
  processes: 'processes',
};
const PROPERTIES: [RegExp, string][] = [
  [/^Octopus\.Action\.Package\.FeedId$/, 'feeds'],
  [/^Octopus\.Action\.Azure\.AccountId$/, 'AzureAccount'],
  [/^Octopus\.Action\.DeployRelease\.ProjectId$/, 'projects'],
  [/TeamIds$/, 'teams'],
];
const secret = { HasValue: true, NewValue: 'stand-in' };
const GUID = '00000000-0000-4000-8000-000000000000';
const ACCOUNTS = {
  AzureAccount: {
    AccountType: 'AzureServicePrincipal',
    SubscriptionNumber: GUID,
    ClientId: GUID,
    TenantId: GUID,
    Password: secret,
  },
  AmazonWebServicesAccount: { AccountType: 'AmazonWebServicesAccount', AccessKey: 'key', SecretKey: secret },
  GoogleCloudAccount: { AccountType: 'GoogleCloudAccount', JsonKey: secret },
  UsernamePasswordAccount: { AccountType: 'UsernamePassword' },
  GenericOidcAccount: { AccountType: 'GenericOidcAccount' },
};

function referencesIn(manifests) {
  const names = new Map<string, Set<string>>();
  const templates = new Map();
  const add = (what, value) => {
    for (const name of [value].flat().filter((each) => each && !each.includes('#{')))
      names.set(what, (names.get(what) ?? new Set()).add(name));
  };
  JSON.stringify(manifests, function (key, given) {
    const value = /^(steps|actions)$/.test(key) && given[0]?.name ? given.map((action) => lowerAction(action)) : given;
    if (key === 'inputs') return undefined;
    if (Object.hasOwn(FIELDS, key)) add(FIELDS[key], value);
    const property = PROPERTIES.find(([pattern]) => pattern.test(key));
    if (property && !value.includes('#{')) add(property[1], value.split(','));
    if (key === 'type' && value !== 'String') add(value === 'WorkerPool' ? 'workerpools' : value, this.value);
    if (key === 'stepTemplate') templates.set(value.name, [...(templates.get(value.name) ?? []), value]);
    if (typeof value === 'string' && /^\{.*"FeedId"/.test(value)) add('feeds', /"FeedId": ?"([^"]*)"/.exec(value)?.[1]);
    return value;
  });
  return { of: (what) => [...(names.get(what) ?? [])], templates };
}

/** Gives the names of the channels and runbooks, which cannot exist before their project does. */
export function makeStandIns({ person }: Simulator, spaceId: string, manifests) {
  const { of, templates } = referencesIn(manifests);
  const route = (collection) => `/api/${spaceId}/${collection}`;
  const all = (collection) => person.get(`${route(collection)}?take=1000`).Items;
  const ensure = (collection, Name, fields: any = {}) =>
    all(collection).find((doc) => [doc.Name, doc.Slug, doc.Id].includes(Name)) ??
    person.post(fields.SpaceId === null ? `/api/${collection}` : route(collection), {
      Name,
      SpaceId: spaceId,
      ...fields,
    });

  for (const name of of('environments')) ensure('environments', name);
  for (const name of of('workerpools')) ensure('workerpools', name, { WorkerPoolType: 'StaticWorkerPool' });
  for (const name of of('feeds'))
    ensure('feeds', name, { FeedType: 'Docker', FeedUri: 'https://registry.example.com' });
  for (const name of of('teams'))
    ensure('teams', name.replace(/^global\//, ''), name.startsWith('global/') ? { SpaceId: null } : {});
  for (const name of of('git-credentials'))
    ensure('git-credentials', name, { Details: { Type: 'UsernamePassword', Username: 'git', Password: secret } });
  for (const [type, fields] of Object.entries(ACCOUNTS)) for (const name of of(type)) ensure('accounts', name, fields);
  for (const name of of('Certificate'))
    ensure('certificates', name, { CertificateData: { HasValue: true, NewValue: btoa(rootCertificates[0]) } });
  for (const name of of('projects'))
    ensure('projects', name, { ProjectGroupId: all('projectgroups')[0].Id, LifecycleId: all('lifecycles')[0].Id });
  for (const name of of('machines')) {
    ensure('machines', name, {
      EnvironmentIds: [ensure('environments', 'Targets').Id],
      Roles: ['any'],
      Endpoint: { CommunicationStyle: 'None' },
    });
  }
  const tags = of('tags').map((tag) => tag.split(/\/(.*)/));
  for (const [name] of tags)
    ensure('tagsets', name, { Tags: tags.filter(([set]) => set === name).map(([, Name]) => ({ Name })) });
  for (const [name, uses] of templates) {
    const Parameters = Object.keys(Object.assign({}, ...uses.map((use) => use.parameters))).map((Name) => ({ Name }));
    let template = ensure('actiontemplates', name, { ActionType: 'Octopus.Script', Parameters });
    // One version beyond the newest in use, so that each use stays pinned.
    while (uses.some((use) => use.version >= template.Version)) {
      template = person.put(route(`actiontemplates/${template.Id}`), {
        ...template,
        Description: `After ${template.Version}`,
      });
    }
  }
  const declared = manifests
    .filter(({ kind }) => kind === 'OctopusRunbook')
    .map(({ spec }) => spec.slug ?? slugify(spec.name));
  const runbooks = of('processes').flatMap((name) => /^runbook\/(.*)/.exec(name)?.[1] ?? []);
  return {
    OctopusChannel: of('channels').filter((name) => name !== 'default'),
    OctopusRunbook: runbooks.filter((name) => !declared.includes(name)),
  };
}
