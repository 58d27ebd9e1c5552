import type { z } from 'zod';
import { identityFields, spaceSpec } from './common.js';
import { managedKind } from './definition.js';
import { flag, list, name, names, object, reference, withRules } from './fields.js';

const role = object('A user role, and where it applies. A list that is left out or empty means all.', {
  role: name('The user role, such as Project viewer.'),
  space: name(
    'Only in a system-wide team: the space in which it applies. Leave it out for a role of the system itself.',
  ).optional(),
  projectGroups: names('Only these project groups.').optional(),
  projects: names('Only these projects.').optional(),
  environments: names('Only these environments.').optional(),
  tenants: names('Only these tenants.').optional(),
});
export type ScopedRole = z.infer<typeof role>;

const externalGroup = object('A group or role of an identity provider.', {
  id: reference('Its id at the provider.').min(1),
  displayName: reference('How Octopus shows it. Default: its id.').optional(),
  displayIdAndName: flag(
    'Show its id beside its name. Default: false. Where Octopus has true, it must be given.',
  ).optional(),
});
export type ExternalGroup = z.infer<typeof externalGroup>;

export const teamSpec = withRules(
  spaceSpec('A team and its roles. A field that is left out is left as it is in Octopus.', {
    ...identityFields,
    systemWide: flag('The team is outside every space, and may have roles in any. Fixed at creation.').optional(),
    members: names('All its members, by user name.').optional(),
    externalGroups: list(externalGroup, 'All the groups whose members belong to it.').optional(),
    roles: list(role, 'All its roles.', 200).optional(),
  }),
  {
    cel: '(has(self.systemWide) && self.systemWide) || !has(self.roles) || self.roles.all(role, !has(role.space))',
    holds: ({ systemWide, roles = [] }) => !!systemWide || roles.every(({ space }) => space === undefined),
    message: "a space's team has roles only in that space; remove roles[].space, or set systemWide: true",
  },
);
export type TeamSpec = z.infer<typeof teamSpec>;

export const OctopusTeam = managedKind('OctopusTeam', teamSpec, 'shared', { shortNames: ['oteam'] });
