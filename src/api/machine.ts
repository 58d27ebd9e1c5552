/** Deployment targets and workers. */
import { z } from 'zod';
import { identityFields, spaceSpec } from './common.js';
import { managedKind, type KindDefinition } from './definition.js';
import { targetEndpoint, workerEndpoint } from './endpoint.js';
import { flag, names, object, reference, slug, withRules, type Rule } from './fields.js';
import { restrictionFields } from './restrictions.js';
import { managedStatus } from './status.js';

/** A machine that registers itself says these for itself. */
const settings = {
  slug,
  isDisabled: flag('Leave it out of all work.').optional(),
  machinePolicy: reference("Its machine policy. Empty: the space's default.").optional(),
};
export const SETTINGS = Object.keys(settings);

const settingsNeedEndpoint: Rule<Record<string, unknown>> = {
  cel: `has(self.endpoint) || !(${SETTINGS.map((field) => `has(self.${field})`).join(' || ')})`,
  holds: (spec) => !!spec.endpoint || SETTINGS.every((field) => spec[field] === undefined),
  message: `${SETTINGS.join(', ')} are only for a machine with an endpoint; remove them, or give the endpoint`,
};

export const deploymentTargetSpec = withRules(
  spaceSpec('A deployment target.', {
    name: identityFields.name,
    ...restrictionFields,
    environments: names('Its environments. A new target needs one.').min(1).optional(),
    targetTags: names('The tags by which steps choose it. A new target needs one.').min(1).optional(),
    ...settings,
    endpoint: targetEndpoint.optional(),
    monitor: object("Registers a Kubernetes monitor for this agent, and keeps the monitor's token.", {
      installationId: z
        .string()
        .max(36)
        .regex(/^[0-9a-fA-F]{8}(-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}$/, 'must be a UUID')
        .describe('The UUID that the monitor was installed with.'),
    }).optional(),
  }),
  settingsNeedEndpoint,
  {
    cel: '!has(self.monitor) || has(self.endpoint) && has(self.endpoint.kubernetesAgent)',
    holds: (spec) => !spec.monitor || !!spec.endpoint?.kubernetesAgent,
    message: 'monitor is only for endpoint.kubernetesAgent; remove it',
  },
);
export type DeploymentTargetSpec = z.infer<typeof deploymentTargetSpec>;

export const workerSpec = withRules(
  spaceSpec('A worker.', {
    name: identityFields.name,
    workerPools: names('Its worker pools. A new worker needs one.').min(1).optional(),
    ...settings,
    endpoint: workerEndpoint.optional(),
  }),
  settingsNeedEndpoint,
);
export type WorkerSpec = z.infer<typeof workerSpec>;

const HEALTH = 'Its health at the last check: Healthy, HasWarnings, Unhealthy, Unavailable, Unknown or Disabled.';

function withHealth<Spec>(definition: KindDefinition<Spec>): KindDefinition<Spec> {
  return {
    ...definition,
    status: object(managedStatus.description!, {
      ...managedStatus.shape,
      health: z.string().describe(HEALTH).optional(),
    }),
    columns: definition.columns.toSpliced(2, 0, { name: 'Health', type: 'string', jsonPath: '.status.health' }),
  };
}

export const OctopusDeploymentTarget = withHealth(
  managedKind('OctopusDeploymentTarget', deploymentTargetSpec, 'shared'),
);
export const OctopusWorker = withHealth(managedKind('OctopusWorker', workerSpec, 'shared'));
