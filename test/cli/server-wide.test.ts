import { expect, it } from 'vitest';
import { fromSecret, manifest, secret } from '../support/manifests.js';
import { addProject, withoutMarkers } from './estate.js';
import { applied } from './pull-support.js';
import { documentsIn, filesIn, server } from './support.js';

const window = { Start: '2030-12-24T00:00:00+10:00', End: '2030-12-27T00:00:00+10:00' };
const KINDS = /Freeze|Subscription|User|Hub|Oidc/;

/** One of everything that sits outside a space, and freezes of each reach. */
async function estate() {
  const source = await server();
  const { post, put, get, edit } = source.person;
  const bank = post('/api/spaces', { Name: 'Bank', SpaceManagersTeams: ['teams-administrators'] }).Id;
  const inBank = (collection, doc) => post(`/api/${bank}/${collection}`, doc).Id;
  const first = (collection) => get(`/api/${bank}/${collection}`).Items[0].Id;
  const vault = inBank('projects', {
    Name: 'Vault',
    ProjectGroupId: first('projectgroups'),
    LifecycleId: first('lifecycles'),
  });
  const [shop, live] = [addProject(source.octopus, 'Shop').Id, post('environments', { Name: 'Live' }).Id];
  const [ours, theirs] = [{ [shop]: [live] }, { [vault]: [inBank('environments', { Name: 'Live' })] }];
  const freeze = (Name, ProjectEnvironmentScope, more = {}) =>
    post('/api/deploymentfreezes', { Name, ...window, ProjectEnvironmentScope, ...more });
  freeze('Own', ours, { OwnerId: shop });
  const here = freeze('Here', ours);
  freeze('There', theirs);
  const both = freeze('Both', { ...ours, ...theirs }, { Description: here.Id });
  freeze('Draft', {});
  post('environments', { Name: 'Notes', Description: both.Id });

  const builds = post('/api/users', { Username: 'builds', DisplayName: 'Builds', IsService: true }).Id;
  post(`/api/serviceaccounts/${builds}/oidcidentities/create/v1`, {
    Name: 'CI',
    Issuer: 'https://ci.example.com',
    Subject: 'main',
  });
  edit(`/api/spaces/${bank}`, (doc) => (doc.SpaceManagersTeamMembers = [builds]));
  post('/api/users', { Username: 'guest', DisplayName: 'Guest' });
  const UserRoleId = post('/api/userroles', { Name: 'Auditor', GrantedSpacePermissions: ['EventView'] }).Id;
  const TeamId = post('/api/teams', { Name: 'Audit', MemberUserIds: [builds] }).Id;
  post('/api/scopeduserroles', { TeamId, UserRoleId, SpaceId: bank });
  put('/api/platformhub/versioncontrol', {
    Url: 'https://git.example.com/hub',
    Credentials: { Type: 'Anonymous' },
    DefaultBranch: 'trunk',
    BasePath: 'hub',
  });
  post('/api/platformhub/accounts', { Name: 'Vault', AccountType: 'GenericOidcAccount', Audience: 'vault' });
  return source;
}

const titles = (manifests) =>
  manifests
    .filter(({ kind }) => KINDS.test(kind))
    .map(({ kind, metadata, spec }) => `${kind} ${metadata.name}${spec.systemWide ? ' systemWide' : ''}`);

it("keeps a space's export within that space", async () => {
  const { run, octopus } = await estate();
  const { stdout, stderr } = await run('export');
  expect(titles(documentsIn(stdout))).toEqual(['OctopusDeploymentFreeze shop-own', 'OctopusDeploymentFreeze here']);
  expect(stdout + stderr).not.toMatch(/Both|There|Vault|Bank/);
  expect(octopus.requests.filter(({ path }) => /platformhub|serviceaccounts|Spaces-2/.test(path))).toEqual([]);
});

it("exports what is outside spaces, but not Octopus's own, and moves it to another server", async () => {
  const [source, target] = [await estate(), await server({ idOffset: 500 })];
  source.person.delete(`environments/${source.named('environments', 'Notes').Id}`);
  const { stdout, stderr } = await source.run('export', '--all-spaces');
  const manifests = documentsIn(stdout);
  expect(titles(manifests).sort()).toEqual([
    ...['bank-there', 'both systemWide', 'default-here', 'default-shop-own', 'draft systemWide'].map(
      (name) => `OctopusDeploymentFreeze ${name}`,
    ),
    ...['OctopusPlatformHub platform-hub', 'OctopusPlatformHubAccount vault'],
    ...['OctopusUser builds', 'OctopusUser octopus-operator', 'OctopusUser portal-user', 'OctopusUserRole auditor'],
  ]);
  expect(stderr).not.toMatch(/warning: Octopus(Deployment|User|Platform)|\busers\b/);

  // Two servers must not share a repository by accident.
  manifests.find(({ kind }) => kind === 'OctopusPlatformHub').spec.allowDestructive = true;
  const moved = await target.apply(manifests);
  expect(moved.status, moved.stderr).toBe(0);
  expect(
    target.named('/api/spaces', 'Bank').SpaceManagersTeamMembers.map((id) => target.octopus.reveal(id).Username),
  ).toContain('builds');
  const meaning = ({ octopus }) => {
    const all = withoutMarkers(octopus.documents());
    const names = new Map(all.map(({ doc }) => [doc.Id, doc.Name ?? doc.Username]));
    const ours = all.filter(
      ({ kind, doc }) => KINDS.test(kind) && doc.Username !== 'guest' && kind !== 'ScopedUserRole',
    );
    return ours.map(({ doc }) => JSON.stringify(doc).replace(/\b[A-Z]\w+s-\d+\b/g, (id) => names.get(id))).sort();
  };
  expect(meaning(target)).toEqual(meaning(source));

  // Someone who has left since the export stays out.
  const leaver = source.person.get('/api/users/me').Id;
  source.person.edit(`/api/users/${leaver}`, (doc) => (doc.IsActive = false));
  const before = meaning(source);
  const again = await source.apply(manifests);
  expect([again.status, again.stdout]).toEqual([0, expect.not.stringMatching(/created|updated|failed/)]);
  expect(meaning(source)).toEqual(before);
});

it('lets nobody who has left back in on another server', async () => {
  const [source, target] = [await server(), await server()];
  await source.apply([manifest('OctopusUser', 'leaver', { active: false, ignore: ['active'] })]);
  const isActive = ({ person }) =>
    person.get('/api/users').Items.find(({ Username }) => Username === 'leaver').IsActive;
  expect(isActive(source)).toBe(false);

  const exported = documentsIn((await source.run('export', '--all-spaces')).stdout);
  target.person.post('/api/users', { Username: 'leaver', DisplayName: 'Made by a run that was cut short' });
  const leaver = exported.find(({ metadata }) => metadata.name === 'leaver');
  await target.apply([{ ...leaver, spec: { ...leaver.spec, allowDestructive: true } }]);
  expect(isActive(target)).toBe(false);
});

it("holds a move of Platform Hub's repository, and shows no password that was typed into its address", async () => {
  const { apply, diff, run, person } = await server();
  const hub = (url, more = {}) => [manifest('OctopusPlatformHub', 'hub', { url, adopt: true, ...more })];
  const Url = 'https://me:planted@git.example.com/hub.git';
  const route = '/api/platformhub/versioncontrol';
  person.put(route, { Url, Credentials: { Type: 'Anonymous' }, DefaultBranch: 'main', BasePath: '.octopus' });
  const moved = hub('https://other.example.com/hub.git');
  for (const { stdout, stderr } of [await diff(moved), await apply(moved)]) {
    expect(stderr).toContain('DestructiveChange');
    expect(stdout + stderr).not.toContain('planted');
  }
  expect((await run('export', '--all-spaces')).stdout).toContain('https://me@git.example.com/hub.git');
  expect(person.get(route).Url).toBe(Url);
  await apply(hub('https://other.example.com/hub.git', { allowDestructive: true }));
  expect(person.get(route).Url).toBe('https://other.example.com/hub.git');
});

it("finds no difference in a webhook's address without its Secret", async () => {
  const { apply, diff } = await server();
  const hook = manifest('OctopusSubscription', 'hook', { webhook: { urlFrom: fromSecret('keys', 'url') } });
  await apply([secret('keys', { url: 'https://chat.example.com/planted' }), hook]);
  const { status, stdout, stderr } = await diff([hook]);
  expect([status, stdout + stderr]).toEqual([0, expect.not.stringContaining('planted')]);
});

it("pulls a freeze's new end and no other time, and never a webhook's address or a password", async () => {
  const times = { start: '2030-12-24T00:00:00+10:00', end: '2030-12-27T00:00:00+10:00' };
  const hooks = {
    secret: { urlFrom: fromSecret('keys', 'url') },
    plain: { url: 'https://status.example.com/events' },
    none: {},
  };
  const { pull, person, named, folder } = await applied({
    'freeze.yaml': [manifest('OctopusDeploymentFreeze', 'holidays', times)],
    'rest.yaml': [
      secret('keys', { url: 'https://chat.example.com/first', password: 'a password' }),
      manifest('OctopusUser', 'someone', { password: fromSecret('keys', 'password'), adopt: true }),
      ...Object.entries(hooks).map(([name, webhook]) =>
        manifest('OctopusSubscription', name, { webhook, adopt: true }),
      ),
    ],
  });
  const before = filesIn(folder);
  person.edit('/api/deploymentfreezes/DeploymentFreezes-1', (doc) => (doc.End = '2030-12-28T00:00:00+10:00'));
  for (const name of Object.keys(hooks)) {
    const route = `subscriptions/${named('subscriptions', name).Id}`;
    person.edit(route, (doc) => (doc.EventNotificationSubscription.WebhookURI = 'https://chat.example.com/planted'));
  }
  const { files, stdout, stderr } = await pull();
  expect(documentsIn(files['freeze.yaml'])[0].spec).toEqual({ ...times, end: '2030-12-28T00:00:00+10:00' });
  expect(files['rest.yaml'], stdout + stderr).toBe(before['rest.yaml']);
  expect(stdout + stderr).not.toContain('planted');
});
