import { OctopusDeploymentFreeze, type FreezeSpec } from '../../api/deployment-freeze.js';
import { kind, type Adapter } from '../../engine/index.js';
import { idOf } from '../../octopus/index.js';
import { naming } from '../../octopus/permissions/needs.js';
import * as codec from '../shared/codecs.js';
import type { Shape } from '../shared/codecs.js';
import { allFreezes, freezesHere, loadConfined, noteReach } from './confinement.js';
import { anySpace, ownSpace, projectScope, scopeIn } from './scope.js';
import { times, withoutCopiedTimes } from './times.js';

const mappingWith = (scope: Shape<FreezeSpec>) =>
  codec.combine(codec.fields<FreezeSpec>(codec.identity), times, codec.fields(scope));

const blank = () => ({ ProjectEnvironmentScope: {}, TenantProjectEnvironmentScope: [], RecurringSchedule: null });

const extras = [naming('EnvironmentView', 'environments'), naming('TenantView', 'tenants')];

const shared = {
  collection: 'deploymentfreezes',
  ownership: { by: 'marker', field: 'Description', mayLack: true },
  since: { '': '2025.1', projectRef: '2025.2', description: { version: '2025.3', member: 'Description' } },
  page: (doc) => `/configuration/deploymentfreezes/${idOf(doc)}`,
  blank,
  requests: { update: ({ desired }, { space }) => space.update('deploymentfreezes', withoutCopiedTimes(desired)) },
} satisfies Partial<Adapter<FreezeSpec>>;

const confined = { ...shared, requests: { ...shared.requests, list: freezesHere, load: loadConfined } };

const ofProject: Adapter<FreezeSpec> = {
  ...confined,
  permissions: { observe: ['ProjectView'], change: ['ProjectEdit'], delete: ['ProjectEdit'], extras },
  page: (_doc, { project }) => `projects/${project.Id}/freezes`,
  blank: (_spec, { project }) => ({ ...blank(), OwnerId: project.Id }),
  mapping: mappingWith(projectScope),
};

const administering: Pick<Adapter<FreezeSpec>['permissions'], 'change' | 'delete' | 'extras'> = {
  change: ['DeploymentFreezeAdminister'],
  delete: ['DeploymentFreezeAdminister'],
  extras,
};

const inSpace: Adapter<FreezeSpec> = {
  ...confined,
  route: { noun: 'deployment freeze', prefix: 'DeploymentFreezes', system: true },
  permissions: { observe: ['ProjectView'], ...administering },
  mapping: mappingWith({
    ...scopeIn(ownSpace),
    // Last, so that it sees the whole scope.
    systemWide: { always: true, write: (_value, doc, context) => noteReach(doc, context), read: () => undefined },
  }),
};

const ofSystem: Adapter<FreezeSpec> = {
  ...shared,
  serverWide: true,
  permissions: { observe: ['ProjectView', 'SpaceView'], ...administering },
  mapping: mappingWith({ systemWide: { write: () => undefined, read: () => true }, ...scopeIn(anySpace) }),
  find: { includes: (entry) => !entry.ProjectId },
  requests: { ...shared.requests, list: allFreezes },
};

export const deploymentFreeze = kind(
  OctopusDeploymentFreeze,
  (spec) => (spec.projectRef ? ofProject : spec.systemWide ? ofSystem : inSpace),
  [{ projectRef: { name: '' } }, {}, { systemWide: true }],
);
