import { describe, expect, it } from 'vitest';
import { addProject, addVariables } from '../cli/estate.js';
import { documentsIn, server } from '../cli/support.js';
import { connectionTo, createNamespace, operatorFor, simulator } from './harness.js';

describe('an export of all spaces', () => {
  it('rebuilds an empty server, and is held where it is out of date on its own', async () => {
    const { octopus, person, run } = await server();
    const MemberUserIds = [person.get('/api/users/me').Id];
    const team = person.post('/api/teams', { Name: 'Platform', SpaceId: null, MemberUserIds });
    const retail = person.post('/api/spaces', { Name: 'Retail', SpaceManagersTeams: [team.Id] });
    const live = person.post(`/api/${retail.Id}/environments`, { Name: 'Live' });
    const role = { UserRoleId: 'userroles-projectviewer', SpaceId: retail.Id, EnvironmentIds: [live.Id] };
    person.post('/api/scopeduserroles', { ...role, TeamId: team.Id });
    const shop = addProject(octopus, 'Shop');
    const manifests = documentsIn((await run('export', '--all-spaces')).stdout);
    addVariables(octopus, shop, [{ Name: 'Added', Value: 'later' }]);

    const [empty, there, here] = [await simulator({ idOffset: 500 }), await createNamespace(), await createNamespace()];
    await there.apply(...connectionTo(empty), ...manifests);
    await here.apply(...connectionTo(octopus), ...manifests);
    operatorFor([there.namespace, here.namespace]);

    await there.ready(...manifests);
    const rebuilt = empty.person.get('/api/spaces').Items.find(({ Name }) => Name === 'Retail');
    const [{ Id }] = empty.person.get(`/api/${rebuilt.Id}/environments`).Items;
    expect(empty.person.get(`/api/teams/${rebuilt.SpaceManagersTeams[0]}/scopeduserroles`).Items).toMatchObject([
      { SpaceId: rebuilt.Id, EnvironmentIds: [Id] },
    ]);

    const set = manifests.find(({ kind }) => kind === 'VariableSet');
    const variables = () => person.get(`variables/${shop.VariableSetId}`).Variables;
    await here.reason(set, 'DestructiveChange');
    await here.requestPass(set);
    expect(variables()).toHaveLength(1);
    await here.sync({ ...set, spec: { ...set.spec, allowDestructive: true } });
    expect(variables()).toEqual([]);
  });
});
