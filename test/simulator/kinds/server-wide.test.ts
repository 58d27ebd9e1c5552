import { expect, it } from 'vitest';
import { connect, sensitive } from '../test-client.js';

const window = { Start: '2030-12-24T00:00:00+10:00', End: '2030-12-27T00:00:00+10:00' };

it('lists freezes in their own form, and deletes those of a project with it', async () => {
  const { get, post, remove, addProject } = await connect();
  const [{ Id }, environment] = [await addProject('Web'), await post('environments', { Name: 'Live' })];
  const ProjectEnvironmentScope = { [Id]: [environment.Id] };
  await post('/api/deploymentfreezes', { Name: 'All', ...window, ProjectEnvironmentScope });
  await post('/api/deploymentfreezes', { Name: 'Own', ...window, ProjectEnvironmentScope, OwnerId: Id });
  expect(await get(`/api/deploymentfreezes?skip=0&take=1&projectIds=${Id}`)).toMatchObject({
    Count: 2,
    DeploymentFreezes: [{ Name: 'All', Start: '2030-12-23T14:00:00.000+00:00', OwnerId: null }],
  });
  const weekly = { Name: 'Weekly', ...window, RecurringSchedule: { Type: 'Weekly', Unit: 1 } };
  await expect(post('/api/deploymentfreezes', weekly)).rejects.toThrow('DaysOfWeek');

  await remove(`projects/${Id}`);
  const { DeploymentFreezes } = await get('/api/deploymentfreezes?skip=0&take=9');
  expect(DeploymentFreezes.map((freeze) => [freeze.Name, freeze.ProjectEnvironmentScope])).toEqual([['All', {}]]);
});

it('answers writes to Platform Hub without the document', async () => {
  const { get, post, put } = await connect();
  const account = { Name: 'Key', AccountType: 'UsernamePassword', Username: 'a', Password: sensitive('b') };
  const { Id, ...rest } = await post('/api/platformhub/accounts', account);
  expect([rest, await put(`/api/platformhub/accounts/${Id}`, { ...account, Username: 'c' })]).toEqual([{}, {}]);
  expect(await get(`/api/platformhub/accounts/${Id}`)).toMatchObject({ Username: 'c', Password: { HasValue: true } });

  expect((await get('/api/platformhub/versioncontrol')).Url).toBeNull();
  const settings = {
    Url: 'https://git.example.com/hub',
    Credentials: { Type: 'Anonymous' },
    DefaultBranch: 'main',
    BasePath: 'hub',
  };
  expect(await put('/api/platformhub/versioncontrol', settings)).toEqual(settings);
});

it('gives OIDC identities to service accounts only', async () => {
  const { get, post } = await connect();
  const identity = { Name: 'CI', Issuer: 'https://ci.example.com', Subject: 'main' };
  await post('/api/serviceaccounts/Users-1/oidcidentities/create/v1', identity);
  expect(await get('/api/serviceaccounts/Users-1/oidcidentities/v1?skip=0&take=9')).toMatchObject({
    ExternalId: expect.stringMatching(/^[0-9a-f-]{36}$/),
    OidcIdentities: [identity],
  });
  await expect(post('/api/serviceaccounts/Users-2/oidcidentities/create/v1', identity)).rejects.toThrow('400');
});
