/** Who must approve which deployments. */
import { ANYONE } from '../core/access.js';
import { invalid } from '../core/errors.js';
import {
  childId,
  description,
  flag,
  integer,
  list,
  name,
  object,
  oneOf,
  ref,
  refs,
  required,
  set,
  tag,
} from '../core/fields.js';
import type { Field } from '../core/fields.js';
import type { Doc, Kind } from '../core/types.js';

/** A tag is given by name or by id, and is shown by id. */
const tagIds = set((value, at) => tag(value, at).id);

const anyTeam: Field = (value, at) => required(ref('Team'))(value, { ...at, call: { ...at.call, spaceId: undefined } });

const isWhole = ({ Id, ...lists }: Doc) => Object.values(lists).every((each) => each.length > 0);

export const approvalRule: Kind = {
  name: 'ApprovalRule',
  noun: 'approval rule',
  route: 'approvalrules',
  prefix: 'ApprovalRules',
  since: '2026.3',
  permissions: [ANYONE, 'ApprovalRuleAdminister', 'ApprovalRuleAdminister', 'ApprovalRuleAdminister'],
  operations: ['list', 'get', 'create', 'update', 'delete'],
  shape: {
    Name: name(),
    Description: description,
    ScopingStrategy: oneOf('Tag', 'Id'),
    TenantApprovalStrategy: oneOf('PerRelease', 'PerTenant'),
    TagScopes: list(object({ Id: childId, ProjectTags: tagIds, EnvironmentTags: tagIds })),
    IdScopes: list(object({ Id: childId, ProjectId: required(ref('Project')), EnvironmentIds: refs('Environment') })),
    MinimumApproversRequired: integer(2),
    AllowSelfApproval: flag(),
    IsDisabled: flag(),
    ApprovingUserIds: refs('User'),
    ApprovingTeamIds: set(anyTeam),
  },
  complete(rule) {
    if (rule.TagScopes.length > 0) Object.assign(rule, { ScopingStrategy: 'Tag', IdScopes: [] });
    else if (rule.IdScopes.length > 0) rule.ScopingStrategy = 'Id';
    const scopes = [...rule.TagScopes, ...rule.IdScopes];
    if (scopes.length === 0 && !rule.IsDisabled) throw invalid('An enabled approval rule needs at least one scope.');
    if (!scopes.every(isWhole)) throw invalid('A scope needs both projects and environments.');
    if (rule.ApprovingUserIds.length + rule.ApprovingTeamIds.length === 0)
      throw invalid('An approval rule needs at least one approving user or team.');
    if (rule.MinimumApproversRequired < 1 || rule.MinimumApproversRequired > 99)
      throw invalid('The minimum number of approvers must be from 1 to 99.');
  },
};
