import { describe, expect, it } from 'vitest';
import { kindOf } from '../../src/kinds/registry.js';
import { manifest } from '../support/manifests.js';
import { workbench } from '../support/workbench.js';

const team = (spec = {}) => manifest('OctopusTeam', 'team', { name: 'Developers', ...spec });
const viewer = { role: 'Project viewer' };

async function setUp() {
  const bench = await workbench();
  return { ...bench, roles: (id) => bench.person.get(`/api/teams/${id}/scopeduserroles`).Items };
}

describe("a space's team", () => {
  it('cannot ask for a role in another space, which takes a connection to the whole server', () => {
    const { definition, adapter } = kindOf('OctopusTeam');
    const roles = [{ ...viewer, space: 'Other' }];
    expect(definition.spec.safeParse({ roles }).error.message).toContain('set systemWide: true');
    expect(definition.spec.safeParse({ roles, systemWide: true }).success).toBe(true);
    expect([adapter({}).serverWide, adapter({ systemWide: true }).serverWide]).toEqual([false, true]);
  });

  it('keeps how a group is shown under an export, and otherwise stalls until the manifest says', async () => {
    const { apply, sync, person } = await setUp();
    const { Id } = person.post('/api/teams', {
      Name: 'Developers',
      SpaceId: 'Spaces-1',
      ExternalSecurityGroups: [{ Id: 'dev', DisplayName: 'dev', DisplayIdAndName: true }],
    });
    const shownAfter = async (group) => {
      await apply(team({ adopt: true, resetOmitted: true, externalGroups: [{ id: 'dev', ...group }] }));
      return person.get(`/api/teams/${Id}`).ExternalSecurityGroups[0].DisplayIdAndName;
    };
    expect(await shownAfter({ displayName: 'Renamed' })).toBe(true);
    expect(await sync(team({ externalGroups: [{ id: 'dev' }] }))).toMatchObject({
      problem: { reason: 'InvalidSpec', message: expect.stringContaining('displayIdAndName') },
      writes: [],
    });
    expect(await shownAfter({ displayIdAndName: false })).toBe(false);
    expect(await shownAfter({ displayIdAndName: true })).toBe(true);
  });

  it('does not adopt a system-wide team of the same name', async () => {
    const { sync, octopus } = await setUp();
    const { id } = await sync(team({ name: 'Octopus Administrators', adopt: true, members: ['octopus-operator'] }));
    expect(octopus.reveal(id).SpaceId).toBe(octopus.spaceId);
    expect(octopus.reveal('teams-administrators').MemberUserIds).not.toEqual(octopus.reveal(id).MemberUserIds);
  });

  it('does not go on writing to the system-wide team that it was', async () => {
    const { sync } = await setUp();
    await sync(team({ systemWide: true }));
    expect(await sync(team({ members: ['portal-user'] }))).toMatchObject({
      problem: { reason: 'InvalidSpec' },
      writes: [],
    });
  });

  it('grants nothing while a name in a scope is missing, since an empty scope means everything', async () => {
    const { sync } = await setUp();
    const outcome = await sync(team({ roles: [{ ...viewer, environments: ['Test'] }] }));
    expect(outcome).toMatchObject({ problem: { reason: 'DependencyNotReady' }, writes: [] });
  });

  it('grants before it revokes, and revokes what a person granted', async () => {
    const { sync, person, octopus, roles } = await setUp();
    const { id } = await sync(team({ roles: [viewer] }));
    person.post('/api/scopeduserroles', { TeamId: id, UserRoleId: 'userroles-spacemanager', SpaceId: octopus.spaceId });
    const { writes } = await sync(team({ roles: [{ role: 'Release creator' }] }));
    expect(writes.map(({ method }) => method)).toEqual(['POST', 'DELETE', 'DELETE']);
    expect(roles(id)).toMatchObject([{ UserRoleId: 'userroles-releasecreator' }]);
  });

  it('grants a role once when the reply is lost', async () => {
    const { apply, octopus, roles } = await setUp();
    const fault = octopus.injectFault({ method: 'POST', path: 'scopeduserroles', dropReply: true });
    const [{ id }] = await apply(team({ roles: [viewer] }));
    expect(fault.hits).toBe(1);
    expect(roles(id)).toHaveLength(1);
  });
});

describe('a system-wide team', () => {
  it("looks up a role's scope in the role's own space", async () => {
    const { sync, person, roles } = await setUp();
    const other = person.post('/api/spaces', { Name: 'Other', SpaceManagersTeams: ['teams-managers'] });
    person.post('environments', { Name: 'Test' });
    const { Id } = person.post(`/api/${other.Id}/environments`, { Name: 'Test' });
    const declared = team({ systemWide: true, roles: [{ ...viewer, space: 'Other', environments: ['Test'] }] });
    expect(roles((await sync(declared)).id)).toMatchObject([{ SpaceId: other.Id, EnvironmentIds: [Id] }]);
    expect((await sync(declared)).writes).toEqual([]);
  });
});
