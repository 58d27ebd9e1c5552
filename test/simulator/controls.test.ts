import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { describe, expect, it, onTestFinished } from 'vitest';
import { CONTRARY_QUIRKS, DEFAULT_QUIRKS } from './index.js';
import { connect, scriptStep } from './test-client.js';

describe('faults', () => {
  it('strikes matching requests as often as asked, and changes nothing', async () => {
    const { octopus, send, get } = await connect();
    octopus.injectFault({ method: 'POST', path: 'environments$', status: 429, retryAfter: 3, count: 2 });
    const replies = [];
    for (const Name of ['A', 'B', 'C']) replies.push(await send('POST', 'environments', { Name }));
    expect(replies.map(({ status, headers }) => [status, headers.get('retry-after')])).toEqual([
      [429, '3'],
      [429, '3'],
      [201, null],
    ]);
    expect(await get('environments/all')).toMatchObject([{ Name: 'C' }]);
    expect(octopus.writes().map(({ status, user }) => `${status} ${user}`)).toEqual(
      ['429', '429', '201'].map((status) => `${status} ${octopus.username}`),
    );
  });

  it('strikes the same requests for the same seed', async () => {
    async function run(seed: number) {
      const { octopus, send } = await connect();
      octopus.injectFault({ probability: 0.5, seed, html: true });
      for (let n = 0; n < 20; n++) await send('GET', 'projects');
      return octopus.requests.map(({ status }) => status);
    }
    const statuses = await run(1);
    expect(new Set(statuses)).toEqual(new Set([200, 502]));
    expect(await run(1)).toEqual(statuses);
    expect(await run(2)).not.toEqual(statuses);
  });

  it('drops the reply to a write that landed, and hangs without writing', async () => {
    const { octopus, get, post } = await connect();
    octopus.injectFault({ method: 'POST', dropReply: true });
    await expect(post('environments', { Name: 'Landed' })).rejects.toThrow('fetch failed');
    const hang = octopus.injectFault({ method: 'POST', hang: true });
    const hung = expect(post('environments', { Name: 'Lost' })).rejects.toThrow('fetch failed');
    await expect.poll(() => hang.hits, { timeout: 30_000 }).toBe(1);
    await octopus.stop();
    await hung;
    await expect(get('environments/all')).rejects.toThrow('fetch failed');
    await octopus.resume();
    expect(await get('environments/all')).toMatchObject([{ Name: 'Landed' }]);
  });

  it("lets a person save between a client's read and its write", async () => {
    const { octopus, get, addProject, setVariables } = await connect({ quirks: { staleStatus: 409 } });
    const project = await addProject('Web');
    const before = () =>
      octopus.person.edit('projects/web/variables', (set) => set.Variables.push({ Name: 'Theirs', Type: 'String' }));
    octopus.injectFault({ method: 'PUT', path: /variables/, before });
    await expect(setVariables(project, [{ Name: 'Ours' }])).rejects.toThrow(/409.*another user/);
    expect((await get('projects/web/variables')).Variables).toMatchObject([{ Name: 'Theirs' }]);
  });
});

describe('access', () => {
  it('knows a key until it is revoked', async () => {
    const { octopus, send } = await connect();
    const key = octopus.addKey();
    const me = () => send('GET', '/api/users/me', undefined, { 'X-Octopus-ApiKey': key });
    expect((await me()).body.Username).toBe(octopus.username);
    octopus.revokeKey(key);
    expect((await me()).status).toBe(401);
  });

  it('denies a permission everywhere, or hides one project', async () => {
    const { octopus, get, addProject } = await connect();
    await addProject('Open');
    octopus.deny('ProjectView', { projectIds: [(await addProject('Closed')).Id] });
    octopus.deny('EventView');
    expect(await get('projects/all')).toMatchObject([{ Name: 'Open' }]);
    await expect(addProject('Closed')).rejects.toThrow('already exists');
    await expect(get('events')).rejects.toThrow(/403.*EventView/);
    octopus.allow();
    expect((await get('events')).TotalResults).toBe(2);
  });

  it('exchanges only a current token with the right subject and audience', async () => {
    const { octopus, send, get } = await connect();
    const audience = octopus.addOidcIdentity({ subject: 'system:serviceaccount:shop:*' });
    expect((await get('/.well-known/openid-configuration')).token_endpoint).toBe(`${octopus.url}/token/v1`);
    function exchange(changes: object) {
      const claims = {
        sub: 'system:serviceaccount:shop:octopus',
        aud: [audience],
        exp: Date.now() / 1000 + 600,
        ...changes,
      };
      return send('POST', '/token/v1', {
        grant_type: 'urn:ietf:params:oauth:grant-type:token-exchange',
        subject_token_type: 'urn:ietf:params:oauth:token-type:jwt',
        subject_token: `e30.${Buffer.from(JSON.stringify(claims)).toString('base64url')}.signature`,
        audience,
      });
    }
    for (const wrong of [{ sub: 'system:serviceaccount:other:octopus' }, { aud: 'other' }, { exp: 1 }]) {
      expect(await exchange(wrong)).toMatchObject({ status: 400, body: { error_description: expect.any(String) } });
    }
    const headers = { Authorization: `Bearer ${(await exchange({})).body.access_token}` };
    expect((await send('GET', 'projects', undefined, headers)).status).toBe(200);
    octopus.revokeAccessTokens();
    expect((await send('GET', 'projects', undefined, headers)).status).toBe(401);
  });

  it("limits each user's rate, and in maintenance serves only administrators", async () => {
    const { octopus, send } = await connect({ rateLimit: { burst: 1, perMinute: 0.01 } });
    const asPerson = () => send('GET', 'projects', undefined, { 'X-Octopus-ApiKey': octopus.userApiKey });
    expect((await send('GET', 'projects')).headers.get('octopus-ratelimit')).toBe('r=0;t=6000');
    expect([(await send('GET', 'projects')).status, (await asPerson()).status]).toEqual([429, 200]);
    octopus.configure({ rateLimit: null, maintenance: true });
    expect([(await send('GET', 'projects')).status, (await asPerson()).status]).toEqual([503, 200]);
  });
});

describe('quirks', () => {
  it('has a contrary value for each behaviour', () => {
    const same = Object.keys(DEFAULT_QUIRKS).filter((name) => DEFAULT_QUIRKS[name] === CONTRARY_QUIRKS[name]);
    expect(same).toEqual([
      'rateLimitPoliciesAreOff',
      'valueListsHaveTokens',
      'noDefaultSpace',
      'missingListsFail',
      'overrides',
    ]);
  });

  it('changes what it is sent', async () => {
    const overrides = { 'DeploymentProcess.Steps.Actions.IsRequired': true };
    const { get, edit, addProject, setSteps, setVariables } = await connect({
      quirks: { ...CONTRARY_QUIRKS, overrides },
    });
    const project = await addProject('Web');
    const [action] = (await setSteps(project, [scriptStep('A')])).Steps[0].Actions;
    expect(action).toMatchObject({
      IsRequired: true,
      Container: null,
      Properties: { 'Octopus.Action.RunOnServer': 'True' },
    });
    const Role = [...'abcdefghij'];
    const [variable] = (await setVariables(project, [{ Id: 'chosen', Name: 'A', Scope: { Role } }])).Variables;
    expect(variable.Id).not.toBe('chosen');
    expect(variable.Scope.Role).not.toEqual(Role);
    expect(variable.Scope.Role.sort()).toEqual(Role);
    expect((await edit('projects/web', { Name: 'Shop' })).Slug).toBe('shop');
    expect((await get('projects/all'))[0].VersioningStrategy).toBeNull();
  });
});

it('serves below a base path, with other ids', async () => {
  const { octopus, get } = await connect({ basePath: '/octopus', idOffset: 40 });
  expect((await get('lifecycles/all'))[0].Links.Self).toBe('/octopus/api/Spaces-41/lifecycles/Lifecycles-41');
  expect((await fetch(`http://127.0.0.1:${octopus.port}/api`)).status).toBe(404);
});

it('runs as a process, and is controlled over HTTP', async () => {
  const main = fileURLToPath(new URL('main.ts', import.meta.url));
  const child = spawn(process.execPath, ['--import', 'tsx', main, '--api-key', 'API-CHOSEN'], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  onTestFinished(() => void child.kill());
  const { url, apiKey } = JSON.parse(String(await once(child.stdout, 'data')));
  const control = async (name: string, body?: unknown) =>
    (await fetch(`${url}/_simulator/${name}`, { method: 'POST', body: JSON.stringify(body) })).json();
  const status = async () => (await fetch(`${url}/api/projects`, { headers: { 'X-Octopus-ApiKey': apiKey } })).status;
  expect(apiKey).toBe('API-CHOSEN');
  await control('injectFault', { status: 500 });
  await control('deny', [['ProjectView']]);
  expect([await status(), await status()]).toEqual([500, 403]);
  expect(await control('requests')).toMatchObject([{ path: '/api/projects', status: 500 }, { status: 403 }]);
});

describe('the life of a server', () => {
  it('gives ids out again after a restore, and is another installation once replaced', async () => {
    const { octopus, get, addProject } = await connect();
    const { InstallationId } = await get('/api');
    const backup = octopus.backup();
    const lost = await addProject('Lost');
    octopus.restore(backup);
    expect((await get('events')).TotalResults).toBe(0);
    expect((await addProject('Later')).Id).toBe(lost.Id);
    expect((await get('/api')).InstallationId).toBe(InstallationId);

    octopus.replaceServer();
    expect(await get('projects/all')).toEqual([]);
    expect((await get('/api')).InstallationId).not.toBe(InstallationId);
  });

  it('answers at a second address, by a clock that can be moved', async () => {
    const { octopus, get } = await connect();
    octopus.moveClock(-3_600_000);
    const reply = await fetch(`${await octopus.addAddress()}/api`);
    expect((await reply.json()).InstallationId).toBe((await get('/api')).InstallationId);
    expect(Math.round((Date.now() - Date.parse(reply.headers.get('date')!)) / 60_000)).toBe(60);
  });

  it('clones a project with what it holds, and the clone outlives the original', async () => {
    const { octopus, get, post, remove, edit, addProject, setSteps, setVariables } = await connect();
    const shop = await addProject('Shop', { Description: 'Ours' });
    const channel = await post('channels', { Name: 'Beta', ProjectId: shop.Id });
    const { Steps } = await setSteps(shop, [scriptStep('Run', { Channels: [channel.Id] })]);
    await setVariables(shop, [{ Name: 'Key', Value: 'hush', IsSensitive: true }]);

    const { Id } = await post(`projects?clone=${shop.Id}`, { Name: 'Copy' });
    await remove(`projects/${shop.Id}`);
    const copy = await edit(`projects/${Id}`, { IsDisabled: true });
    expect(copy).toMatchObject({ Name: 'Copy', Slug: 'copy', Description: 'Ours', ClonedFromProjectId: shop.Id });
    const { Items: channels } = await get(`projects/${Id}/channels`);
    expect(channels.map(({ Name }) => Name).sort()).toEqual(['Beta', 'Default']);
    expect((await get(`deploymentprocesses/${copy.DeploymentProcessId}`)).Steps).toMatchObject([
      { Id: Steps[0].Id, Actions: [{ Channels: [channels.find(({ Name }) => Name === 'Beta').Id] }] },
    ]);
    expect(octopus.reveal(copy.VariableSetId).Variables).toMatchObject([{ Name: 'Key', Value: 'hush' }]);
  });

  it('clones a tenant and a runbook', async () => {
    const { octopus, get, post, addProject } = await connect();
    const tenant = await post('tenants', { Name: 'Acme', Description: 'Ours' });
    expect(octopus.reveal(octopus.clone(tenant.Id, 'Copy'))).toMatchObject({ ClonedFromTenantId: tenant.Id });
    const RunRetentionPolicy = { QuantityToKeep: 1, ShouldKeepForever: false };
    const ProjectId = (await addProject('Shop')).Id;
    const runbook = await post('runbooks', { Name: 'Tidy', Description: 'Ours', ProjectId, RunRetentionPolicy });
    const copy = await get(`runbooks/${octopus.clone(runbook.Id, 'Copy')}`);
    expect(copy).toMatchObject({ Name: 'Copy', Description: 'Ours', ProjectId });
    expect((await get(`runbookProcesses/${copy.RunbookProcessId}`)).RunbookId).toBe(copy.Id);
  });
});
