import { OctopusUserRole, type UserRoleSpec } from '../../api/user-role.js';
import { kind } from '../../engine/index.js';
import { idOf } from '../../octopus/index.js';
import { atBothLevels } from '../../octopus/permissions/needs.js';
import * as codec from '../shared/codecs.js';
import { inTurn } from '../team/lock-out.js';
import { teamsWithRole, lockOutByRole } from './guards.js';

export const userRole = kind(OctopusUserRole, {
  collection: 'userroles',
  route: { noun: 'user role', prefix: 'UserRoles', system: true },
  serverWide: true,
  ownership: { by: 'marker', field: 'Description' },
  permissions: {
    observe: ['UserRoleView'],
    change: ['UserRoleEdit'],
    check: ['SpaceView', ...atBothLevels('TeamView'), 'UserView'],
    delete: ['UserRoleEdit', 'SpaceView', ...atBothLevels('TeamView'), 'UserView'],
  },
  page: (doc) => `/configuration/roles/${idOf(doc)}`,
  blank: () => ({ GrantedSpacePermissions: [], GrantedSystemPermissions: [] }),
  mapping: codec.fields<UserRoleSpec>({
    ...codec.identity,
    spacePermissions: codec.texts('GrantedSpacePermissions'),
    systemPermissions: codec.texts('GrantedSystemPermissions'),
  }),
  guards: { permanent: (doc) => doc.CanBeDeleted === false, inTurn },
  dependents: [teamsWithRole],
  harms: [lockOutByRole],
});
