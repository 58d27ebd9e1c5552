import { z } from 'zod';
import { identityFields, spaceSpec } from './common.js';
import { managedKind } from './definition.js';
import { choice, flag, list, name, namedList, names, object, withRules } from './fields.js';

const projectScope = object('A project, and where its deployments need approval.', {
  name: name('The project.'),
  environments: names("Environments of the project's lifecycles.").min(1),
});
export type ProjectScope = z.infer<typeof projectScope>;

const tagScope = object('Projects and environments, by their tags.', {
  projectTags: names('Projects with these tags, as "Set/Tag".').min(1),
  environmentTags: names('Environments with these tags, as "Set/Tag".').min(1),
});
export type TagScope = z.infer<typeof tagScope>;

export const approvalRuleSpec = withRules(
  spaceSpec('Who must approve which deployments. It needs an approver and, unless it is disabled, a scope.', {
    ...identityFields,
    disabled: flag('It holds up no deployment.').optional(),
    projects: namedList(projectScope, 'All the projects that it applies to. Replaces tagScopes.').optional(),
    tagScopes: list(tagScope, 'All that it applies to, by tags. Replaces projects.', 100).optional(),
    approvingTeams: names('Members of these teams may approve.').optional(),
    approvingUsers: names('These users may approve, by user name.').optional(),
    minimumApprovers: z.int32().min(1).max(99).describe('How many must approve. A new rule asks for 2.').optional(),
    allowSelfApproval: flag('Whoever creates a deployment may approve it.').optional(),
    tenantApproval: choice(
      ['PerRelease', 'PerTenant'],
      'Whether one approval covers all tenants, or each needs its own.',
    ).optional(),
  }),
  {
    cel: '!has(self.projects) || size(self.projects) == 0 || !has(self.tagScopes) || size(self.tagScopes) == 0',
    holds: ({ projects, tagScopes }) => !projects?.length || !tagScopes?.length,
    message: 'a rule applies either to projects or to tagScopes; remove one of them',
  },
);
export type ApprovalRuleSpec = z.infer<typeof approvalRuleSpec>;

export const OctopusApprovalRule = {
  ...managedKind('OctopusApprovalRule', approvalRuleSpec, 'shared'),
  privileged: true,
};
