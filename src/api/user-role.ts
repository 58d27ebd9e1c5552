import { z } from 'zod';
import { identityFields, serverSpec } from './common.js';
import { managedKind } from './definition.js';
import { list } from './fields.js';

const permission = z
  .string()
  .max(100)
  .regex(/^[A-Z][A-Za-z0-9]*$/, 'must be the name of a permission, such as ProjectView');

export const userRoleSpec = serverSpec('A set of permissions, which teams are given.', {
  ...identityFields,
  spacePermissions: list(permission, 'All that it allows in a space, such as ProjectView.', 500).optional(),
  systemPermissions: list(permission, 'All that it allows outside spaces, such as UserView.', 500).optional(),
});
export type UserRoleSpec = z.infer<typeof userRoleSpec>;

export const OctopusUserRole = { ...managedKind('OctopusUserRole', userRoleSpec, 'shared'), privileged: true };
