import { expect } from 'vitest';
import { environment, manifest, project } from '../manifests.js';
import type { Sample } from '../samples.js';

const [id, tag] = [expect.stringMatching(/^\w+-\d+$/), expect.stringMatching(/^TagSets-\d+\/Tags-\d+$/)];

const rule = (title, given, scope, holds, updated): Sample => ({
  kind: 'OctopusApprovalRule',
  title,
  profile: '2026.3',
  given: [...given, manifest('OctopusTeam', 'leads', { name: 'Leads' })],
  spec: { name: 'Releases', ...scope, approvingTeams: ['Leads'], approvingUsers: ['portal-user'], minimumApprovers: 1 },
  holds: { ...holds, ApprovingTeamIds: [id], MinimumApproversRequired: 1 },
  updated,
  cleared: { spec: { approvingUsers: [] }, holds: { ApprovingUserIds: [], ApprovingTeamIds: [id] } },
  outside: { path: 'minimumApprovers', edit: (doc) => (doc.MinimumApproversRequired = 3) },
});

export const samples: Sample[] = [
  rule(
    'projects',
    [environment('Test'), environment('Live'), project('shop')],
    { projects: [{ name: 'shop', environments: ['Live'] }] },
    { ScopingStrategy: 'Id', IdScopes: [{ ProjectId: id, EnvironmentIds: [id] }] },
    {
      spec: { projects: [{ name: 'shop', environments: ['Live', 'Test'] }] },
      holds: { IdScopes: [{ EnvironmentIds: [id, id] }] },
    },
  ),
  rule(
    'tags',
    [manifest('OctopusTagSet', 'risk', { name: 'Risk', scopes: ['Project', 'Environment'], tags: [{ name: 'High' }] })],
    { tagScopes: [{ projectTags: ['Risk/High'], environmentTags: ['Risk/High'] }] },
    { ScopingStrategy: 'Tag', TagScopes: [{ ProjectTags: [tag], EnvironmentTags: [tag] }] },
    { spec: { tenantApproval: 'PerTenant' }, holds: { TenantApprovalStrategy: 'PerTenant' } },
  ),
];
