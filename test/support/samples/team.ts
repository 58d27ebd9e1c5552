import { expect } from 'vitest';
import { environment, project } from '../manifests.js';
import type { Sample } from '../samples.js';

/** In any order: a team that is made again gets them in another. */
const hasRoles =
  (...roles) =>
  ({ Id }, { person }) => {
    const { Items } = person.get(`/api/teams/${Id}/scopeduserroles`);
    expect(Items).toHaveLength(roles.length);
    for (const role of roles) expect(Items).toContainEqual(expect.objectContaining(role));
  };

const one = [expect.any(String)];
const deployer = { role: 'Deployment creator', projects: ['shop'], environments: ['Test'] };
const given = [environment('Test'), project('shop')];

export const samples: Sample[] = [
  {
    kind: 'OctopusTeam',
    given,
    spec: {
      name: 'Developers',
      members: ['portal-user'],
      externalGroups: [{ id: 'developers', displayName: 'All developers' }],
      roles: [deployer],
    },
    holds(team, bench) {
      const { spaceId } = bench.octopus;
      expect(team).toMatchObject({
        SpaceId: spaceId,
        MemberUserIds: one,
        ExternalSecurityGroups: [{ Id: 'developers' }],
      });
      hasRoles({ SpaceId: spaceId, ProjectIds: one, EnvironmentIds: one })(team, bench);
    },
    updated: {
      spec: { roles: [{ role: 'Project viewer' }, { ...deployer, projects: [] }] },
      holds: hasRoles({ ProjectIds: [], EnvironmentIds: one }, { UserRoleId: 'userroles-projectviewer' }),
    },
    cleared: { spec: { roles: [] }, holds: hasRoles() },
    outside: {
      path: 'roles[Deployment creator].environments',
      route: ({ Id }, { person }) =>
        `/api/scopeduserroles/${person.get(`/api/teams/${Id}/scopeduserroles`).Items[0].Id}`,
      edit: (role) => (role.EnvironmentIds = []),
    },
  },
  {
    kind: 'OctopusTeam',
    title: 'system-wide',
    given,
    spec: { name: 'Platform', systemWide: true, members: ['portal-user'], roles: [{ ...deployer, space: 'Default' }] },
    holds: { SpaceId: null, MemberUserIds: one },
    updated: {
      spec: { roles: [{ ...deployer, space: 'Default' }, { role: 'System manager' }] },
      holds: hasRoles({ ProjectIds: one }, { SpaceId: null }),
    },
    cleared: { spec: { members: [] }, holds: { MemberUserIds: [] } },
    outside: { path: 'members', edit: (team) => (team.MemberUserIds = []) },
  },
];
