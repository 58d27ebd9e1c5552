import { expect } from 'vitest';
import type { Sample } from '../samples.js';

const routeOf = ({ Id }) => `/api/serviceaccounts/${Id}/oidcidentities`;
const identitiesOf = (user, { person }) => person.get(`${routeOf(user)}/v1?skip=0&take=5`).OidcIdentities;
const has =
  (...identities) =>
  (user, bench) => {
    expect(user).toMatchObject({ Username: 'ci', IsService: true, IsActive: true });
    expect(identitiesOf(user, bench)).toMatchObject(identities);
  };

const grants =
  (...inSpace) =>
  (role) =>
    expect([role.GrantedSpacePermissions.toSorted(), role.GrantedSystemPermissions]).toEqual([inSpace, ['UserView']]);

const main = { name: 'Main', issuer: 'https://ci.example.com', subject: 'repo:shop:main' };

export const samples: Sample[] = [
  {
    kind: 'OctopusUser',
    spec: { name: 'ci', displayName: 'Builds', serviceAccount: true, oidcIdentities: [main] },
    holds: has({ Name: 'Main', Issuer: main.issuer, Subject: main.subject }),
    updated: {
      spec: {
        oidcIdentities: [
          { ...main, audience: 'octopus' },
          { ...main, name: 'Tags', subject: 'repo:shop:tags/*' },
        ],
      },
      holds: has({ Name: 'Main', Audience: 'octopus' }, { Name: 'Tags' }),
    },
    cleared: { spec: { oidcIdentities: [] }, holds: has() },
    outside: {
      path: 'oidcIdentities[Main].subject',
      route: (user, bench) => `${routeOf(user)}/${identitiesOf(user, bench)[0].Id}/v1`,
      edit: (identity) => (identity.Subject = '*'),
    },
  },
  {
    kind: 'OctopusUserRole',
    spec: { name: 'Auditor', spacePermissions: ['EventView', 'ProjectView'], systemPermissions: ['UserView'] },
    holds: grants('EventView', 'ProjectView'),
    updated: {
      spec: { spacePermissions: ['EventView', 'ProjectView', 'TaskView'] },
      holds: grants('EventView', 'ProjectView', 'TaskView'),
    },
    cleared: { spec: { systemPermissions: [] }, holds: { GrantedSystemPermissions: [] } },
    outside: { path: 'systemPermissions', edit: (role) => (role.GrantedSystemPermissions = []) },
  },
];
