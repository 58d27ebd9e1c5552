import { OctopusDeploymentTarget, type DeploymentTargetSpec } from '../../api/machine.js';
import { kind, type Adapter, type Gate, type Dependents, whenUpdated, type Change } from '../../engine/index.js';
import { asText, idOf, type Doc } from '../../octopus/index.js';
import { naming, withFields } from '../../octopus/permissions/needs.js';
import { allVariables } from '../losses/variables.js';
import * as codec from '../shared/codecs.js';
import { besideEphemeral } from '../shared/environments.js';
import { inRestrictions, toSeeAllVariables } from '../shared/needs.js';
import { blankRestrictions, restrictions } from '../shared/restrictions.js';
import { awaited, declared, guardNew, inSettings, liveCopy, replacedEndpoint, warnIfRedirected } from './base.js';
import { monitor, monitorPart } from './monitor.js';
import { deletesAfter } from './policy.js';

type Spec = DeploymentTargetSpec;

const { environments: _, ...tenancy } = restrictions;
const placement = { environments: besideEphemeral, targetTags: codec.texts('Roles'), ...tenancy };

const common = {
  page: (doc) => `infrastructure/machines/${idOf(doc)}/settings`,
  blank: () => ({ ...blankRestrictions(), Roles: [], IsDisabled: false }),
} satisfies Partial<Adapter<Spec>>;

const dependents: Dependents[] = [{ find: ({ doc }, gate) => allVariables({ Machine: [idOf(doc)] }, gate) }];

const permissions = {
  observe: ['MachineView'],
  // Every stored target names a machine policy.
  change: ['MachineEdit', 'MachinePolicyView'],
  delete: ['MachineDelete', ...toSeeAllVariables],
  extras: [...inRestrictions, withFields(['targetTags'], { change: ['TargetTagView', 'TargetTagAdminister'] })],
} satisfies Adapter<Spec>['permissions'];

/** Octopus would delete the target with no guard of ours in the way. */
async function deletingPolicy({ desired, actual }: Change, { context }: Gate) {
  if (desired.MachinePolicyId === actual.MachinePolicyId) return undefined;
  const policyOf = ({ MachinePolicyId: id }: Doc) =>
    id ? context.space.read('machinepolicies', asText(id)) : undefined;
  const policy = await policyOf(desired);
  if (deletesAfter(policy) >= deletesAfter(await policyOf(actual))) return undefined;
  return `The machine policy "${asText(policy?.Name)}" deletes unavailable targets, with the variables that are scoped only to them`;
}

const withEndpoint: Adapter<Spec> = {
  ...declared<Spec>('machines', { ...placement, monitor }),
  ...common,
  route: { noun: 'deployment target', prefix: 'Machines', bulk: true },
  permissions: {
    ...permissions,
    create: ['MachineCreate'],
    extras: [
      ...permissions.extras,
      ...inSettings,
      naming('WorkerView', 'defaultWorkerPool'),
      naming('CertificateView', 'clusterCertificate', 'clientCertificate'),
      naming('FeedView', 'feed'),
    ],
  },
  since: { monitor: '2025.3', 'endpoint.awsEcsCluster': '2026.2' },
  parts: [monitorPart],
  guards: {
    create: guardNew('machines', { environments: 'EnvironmentIds', targetTags: 'Roles' }),
    update: warnIfRedirected,
  },
  dependents,
  harms: [liveCopy, replacedEndpoint, whenUpdated(deletingPolicy)],
};

const registering = awaited<Spec>('machines', placement);
const selfRegistering: Adapter<Spec> = {
  ...registering,
  ...common,
  permissions,
  dependents,
};

export const deploymentTarget = kind(
  OctopusDeploymentTarget,
  (spec) => (spec.endpoint ? withEndpoint : selfRegistering),
  [{ endpoint: {} }],
);
