import { describe, expect, it } from 'vitest';
import { connect } from './test-client.js';

async function setUp(quirks = {}) {
  const client = await connect({ quirks });
  const { octopus, post, addProject, setVariables, send, get } = client;
  const [test, live] = [await post('environments', { Name: 'Test' }), await post('environments', { Name: 'Live' })];
  const group = await post('projectgroups', { Name: 'Retail' });
  const shop = await addProject('Shop', { ProjectGroupId: group.Id, Templates: [{ Name: 'Url' }] });
  const bank = await addProject('Bank');
  const ProjectEnvironments = { [shop.Id]: [test.Id, live.Id] };
  const acme = await post('tenants', { Name: 'Acme', ProjectEnvironments });
  await post('tenants', { Name: 'Globex' });
  await setVariables(shop, [
    { Name: 'Anywhere', Value: '1' },
    ...[test, live].map(({ Id, Name }) => ({ Name, Value: '1', Scope: { Environment: [Id] } })),
  ]);
  const Variables = [test, live].map(({ Id, Name }) => ({
    ...{ OwnerId: shop.Id, TemplateId: shop.Templates[0].Id },
    ...{ Value: Name, Scope: { EnvironmentIds: [Id] } },
  }));
  await client.put(`tenants/${acme.Id}/projectvariables`, { Variables });
  return {
    ...{ ...client, test, live, group, shop, bank, acme },
    names: async (path) => (await get(path)).Items.map(({ Name }) => Name),
    refusal: async (method, path, body?) => (await send(method, path, body)).body.ErrorMessage?.split(': ').at(-1),
    told: async () => get(`/api/users/${(await get('/api/users/me')).Id}/permissions`),
    spaceId: octopus.spaceId,
  };
}

describe('roles', () => {
  it('come from teams, count at once, and hold only in their own space', async () => {
    const { octopus, names, refusal, spaceId, shop } = await setUp();
    const { person } = octopus;
    const me = person.get('/api/users?filter=octopus-operator').Items[0].Id;
    const other = person.post('/api/spaces', { Name: 'Other', SpaceManagersTeams: ['teams-managers'] });
    octopus.grant([]);
    expect(await refusal('GET', 'projects')).toBe('ProjectView');

    const team = person.post('/api/teams', { Name: 'Viewers', SpaceId: spaceId, MemberUserIds: [me] });
    person.post('/api/scopeduserroles', { TeamId: team.Id, UserRoleId: 'userroles-projectviewer', SpaceId: spaceId });
    expect(await names('projects')).toEqual(['Bank', 'Shop']);
    expect(await names('/api/spaces')).toEqual(['Default']);
    expect(await refusal('GET', '/api/users')).toBeUndefined();
    expect(await refusal('PUT', `projects/${shop.Id}`, shop)).toBe('ProjectEdit');
    expect(await refusal('GET', `/api/${other.Id}/projects`)).toBe('ProjectView');

    person.edit(`/api/spaces/${other.Id}`, (space) => space.SpaceManagersTeamMembers.push(me));
    expect(await refusal('POST', `/api/${other.Id}/environments`, { Name: 'New' })).toBeUndefined();
    person.edit(`/api/teams/${team.Id}`, (doc) => (doc.MemberUserIds = []));
    expect(await refusal('GET', 'projects')).toBe('ProjectView');
  });

  it('are limited only in the ways that each permission takes, and say so', async () => {
    const { octopus, names, refusal, told, group, test, acme, shop, bank, spaceId } = await setUp();
    octopus.grant({
      space: ['ProjectView', 'ProjectEdit', 'ProjectCreate', 'EnvironmentView', 'TenantView', 'LifecycleView'],
      system: ['UserView'],
      ...{ projectGroupIds: [group.Id], environmentIds: [test.Id], tenantIds: [acme.Id] },
    });
    const lists = await Promise.all(['projects', 'environments', 'tenants', 'lifecycles'].map(names));
    expect(lists).toEqual([['Shop'], ['Test'], ['Acme'], ['Default Lifecycle']]);
    expect(await refusal('GET', `projects/${bank.Id}`)).toBe('ProjectView');
    const { ProjectGroupId, LifecycleId } = bank;
    expect(await refusal('PUT', `projects/${shop.Id}`, shop)).toBeUndefined();
    expect(await refusal('PUT', `projects/${shop.Id}`, { ...shop, ProjectGroupId })).toBe('ProjectEdit');
    expect(await refusal('POST', 'projects', { Name: 'New', ProjectGroupId, LifecycleId })).toBe('ProjectCreate');
    expect(await refusal('POST', 'projects', { Name: 'New', ProjectGroupId: group.Id, LifecycleId })).toBeUndefined();

    const { SpacePermissions, SystemPermissions } = await told();
    const limits = ([{ SpaceId, ...rest }]) => [SpaceId, ...Object.values(rest).flat()];
    expect(SystemPermissions).toEqual(['UserView']);
    expect(Object.fromEntries(Object.entries<any>(SpacePermissions).map(([name, all]) => [name, limits(all)]))).toEqual(
      {
        ProjectView: [spaceId, group.Id, acme.Id],
        ProjectEdit: [spaceId, group.Id, acme.Id],
        ProjectCreate: [spaceId, group.Id],
        EnvironmentView: [spaceId, test.Id],
        TenantView: [spaceId, acme.Id],
        LifecycleView: [spaceId],
      },
    );
  });

  it("filter variables and tenants' values in silence, and bound what may be changed", async () => {
    const { octopus, get, refusal, test, live, shop, acme } = await setUp();
    const viewer = { space: ['ProjectView', 'TenantView', 'EnvironmentView'] };
    octopus.grant([viewer, { space: ['VariableView', 'VariableEdit'], environmentIds: [test.Id] }]);
    const route = `variables/${shop.VariableSetId}`;
    const set = await get(route);
    expect(set.Variables.map(({ Name }) => Name)).toEqual(['Test']);
    expect((await get(`tenants/${acme.Id}/projectvariables`)).Variables.map(({ Value }) => Value)).toEqual(['Test']);

    const adding = (Scope) => ({ ...set, Variables: [...set.Variables, { Name: 'New', Type: 'String', Scope }] });
    expect(await refusal('PUT', route, adding({}))).toBe('VariableEditUnscoped');
    expect(await refusal('PUT', route, adding({ Environment: [test.Id, live.Id] }))).toBe('VariableEdit');
    expect(await refusal('PUT', route, adding({ Environment: [test.Id] }))).toBeUndefined();
  });

  it('may hide a document as if it were not there', async () => {
    const { octopus, send, shop, bank } = await setUp({ hiddenIsNotFound: true });
    octopus.grant({ space: ['ProjectView'], projectIds: [shop.Id] });
    expect((await send('GET', `projects/${bank.Id}`)).status).toBe(404);
    octopus.makeAdministrator();
    expect((await send('GET', `projects/${bank.Id}`)).status).toBe(200);
  });
});
