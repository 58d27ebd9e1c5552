import { z } from 'zod';
import { identityFields, spaceSpec } from './common.js';
import { managedKind } from './definition.js';
import { atMostOne, choice, count, flag, name, object, reference, text, textSource, withRules } from './fields.js';

const span = (description: string) =>
  z
    .string()
    .max(30)
    .regex(/^([0-9]{1,6}(ms|[hms]))+$/, 'must be a duration such as 30s, 10m or 1h30m')
    .describe(description)
    .optional();

const script = (description: string) =>
  withRules(
    object(description, {
      body: text("The script. Empty: the default policy's.").optional(),
      bodyFrom: textSource('The script, from a ConfigMap.').optional(),
      runType: choice(
        ['InheritFromDefault', 'Inline', 'OnlyConnectivity'],
        'Default: Inline if there is a body.',
      ).optional(),
    }),
    atMostOne('body', 'bodyFrom'),
  ).optional();

export const machinePolicySpec = spaceSpec(
  'How Octopus checks, updates and cleans up deployment targets and workers.',
  {
    ...identityFields,
    isDefault: flag(
      "Stand for the space's default policy, whatever its name. No other can be made the default.",
    ).optional(),
    healthCheck: object('Health checks.', {
      interval: span('The time between them; 0s for none. A new policy gets 24h. Without cron, it clears that.'),
      cron: reference('Their schedule. Without interval, it clears that.').optional(),
      timezone: name('The time zone of cron. A new policy gets UTC.').optional(),
      type: choice(['RunScript', 'OnlyConnectivity'], 'Whether they run a script, or only connect.').optional(),
      powerShell: script('The script for Windows.'),
      bash: script('The script for other systems.'),
    }).optional(),
    connectivity: choice(
      ['ExpectedToBeOnline', 'MayBeOfflineAndCanBeSkipped'],
      'Whether an unavailable machine fails the health check.',
    ).optional(),
    cleanup: object('What becomes of unavailable machines.', {
      deleteUnavailable: flag('Octopus deletes them, with the variables that are scoped only to them.').optional(),
      after: span('How long they must have been unavailable. A new policy gets 1h.'),
    }).optional(),
    updates: object('When Octopus updates its software on machines.', {
      calamari: choice(['UpdateOnDeployment', 'UpdateOnNewMachine', 'UpdateAlways'], 'Calamari.').optional(),
      tentacle: choice(['NeverUpdate', 'Update'], 'Tentacles.').optional(),
      tentacleAccount: reference('The account that updates Tentacles.').optional(),
      kubernetesAgent: choice(
        ['Update', 'NeverUpdate', 'Block'],
        'Kubernetes agents. Block also stops people.',
      ).optional(),
    }).optional(),
    connection: object('How long Octopus tries to reach a Tentacle.', {
      connectTimeout: span('For one attempt. A new policy gets 1m.'),
      retryCountLimit: count('The number of attempts. A new policy gets 5.').optional(),
      retrySleepInterval: span('Between attempts. A new policy gets 1s.'),
      retryTimeLimit: span('For all attempts. A new policy gets 5m.'),
      pollingQueueTimeout: span('For a polling Tentacle to collect a request. A new policy gets 2m.'),
    }).optional(),
    recovery: object('Whether Octopus repeats a call to a Tentacle after a network error.', {
      enabled: flag('A new policy gets true.').optional(),
      duration: span('For how long, in deployments and runbooks. A new policy gets 2m30s.'),
      healthCheckDuration: span('For how long, in health checks. A new policy gets 2m30s.'),
    }).optional(),
    packageCache: object('Which packages machines keep.', {
      strategy: choice(['Default', 'Quantities'], 'By free space, or by the numbers here.').optional(),
      packages: count('How many packages.').optional(),
      versions: count('How many versions of each.').optional(),
    }).optional(),
  },
);
export type MachinePolicySpec = z.infer<typeof machinePolicySpec>;

export const OctopusMachinePolicy = managedKind('OctopusMachinePolicy', machinePolicySpec, 'shared');
