import { OctopusMachinePolicy, type MachinePolicySpec } from '../../api/machine-policy.js';
import { compact, kind, Problem, type Gate, whenUpdated, type Change } from '../../engine/index.js';
import { asDoc, asText, idOf, type Doc } from '../../octopus/index.js';
import { naming } from '../../octopus/permissions/needs.js';
import * as codec from '../shared/codecs.js';
import type { Codec } from '../shared/codecs.js';
import { within } from './endpoint-codecs.js';
import { timeSpan, timeSpanMs, toDuration } from '../shared/time-span.js';
import { lostBy, machinesOf, TO_SEE_MACHINES, toSeeMachines, type Users } from './users.js';

type Of<Field extends keyof MachinePolicySpec> = NonNullable<MachinePolicySpec[Field]>;
type Script = NonNullable<Of<'healthCheck'>['bash']>;

const DELETE = 'DeleteUnavailableMachines';

const blank = () => ({
  IsDefault: false,
  MachineHealthCheckPolicy: {
    PowerShellHealthCheckPolicy: { RunType: 'InheritFromDefault' },
    BashHealthCheckPolicy: { RunType: 'InheritFromDefault' },
    HealthCheckInterval: '1.00:00:00',
    HealthCheckCronTimezone: 'UTC',
    HealthCheckType: 'RunScript',
  },
  MachineConnectivityPolicy: { MachineConnectivityBehavior: 'ExpectedToBeOnline' },
  MachineCleanupPolicy: { DeleteMachinesBehavior: 'DoNotDelete', DeleteMachinesElapsedTimeSpan: '01:00:00' },
  MachineUpdatePolicy: {
    CalamariUpdateBehavior: 'UpdateOnDeployment',
    TentacleUpdateBehavior: 'NeverUpdate',
    KubernetesAgentUpdateBehavior: 'Update',
  },
  MachineRpcCallRetryPolicy: { Enabled: true, RetryDuration: '00:02:30', HealthCheckRetryDuration: '00:02:30' },
  MachinePackageCacheRetentionPolicy: { Strategy: 'Default' },
  ConnectionConnectTimeout: '00:01:00',
  ConnectionRetryCountLimit: 5,
  ConnectionRetrySleepInterval: '00:00:01',
  ConnectionRetryTimeLimit: '00:05:00',
  PollingRequestQueueTimeout: '00:02:00',
});

const runTypeFor = (body: unknown) => (body ? 'Inline' : 'InheritFromDefault');

const script = (key: string) =>
  codec.inside<Script>(key, {
    async write({ body, bodyFrom, runType } = {}, doc, context) {
      const text = bodyFrom?.configMapKeyRef ? await context.sources.text(bodyFrom.configMapKeyRef) : body;
      if (text !== undefined && text !== asText(doc.ScriptBody)) doc.ScriptBody = text || null;
      if (runType ?? text !== undefined) doc.RunType = runType ?? runTypeFor(text);
    },
    read(doc, context) {
      const isImplied = context.terse && doc.RunType === runTypeFor(doc.ScriptBody);
      const runType = isImplied ? undefined : (doc.RunType as Script['runType']);
      return codec.unlessEmpty(compact({ body: codec.unlessEmpty(asText(doc.ScriptBody), context), runType }), context);
    },
  });

const interval: Codec<string> = {
  async write(value, doc, context, omitted) {
    await timeSpan('HealthCheckInterval').write(value, doc, context, omitted);
    if (!timeSpanMs(doc.HealthCheckInterval)) doc.HealthCheckInterval = null;
  },
  read: (doc, context) => timeSpan('HealthCheckInterval', doc.HealthCheckCron ? '0s' : '24h').read(doc, context),
};

const healthCheckFields = codec.group<Of<'healthCheck'>>('MachineHealthCheckPolicy', {
  interval,
  cron: codec.text('HealthCheckCron'),
  timezone: codec.text('HealthCheckCronTimezone', 'UTC'),
  type: codec.choice('HealthCheckType', 'RunScript'),
  powerShell: script('PowerShellHealthCheckPolicy'),
  bash: script('BashHealthCheckPolicy'),
});

/** A schedule of one kind replaces one of the other. */
const healthCheck: Codec<Of<'healthCheck'>> = {
  ...healthCheckFields,
  write(value = {}, doc, context, omitted) {
    const replaced = value.cron ? { interval: '0s' } : value.interval ? { cron: '' } : {};
    return healthCheckFields.write({ ...replaced, ...compact(value) }, doc, context, omitted);
  },
};

const deleteUnavailable: Codec<boolean> = {
  write: (deletes, doc) => void (doc.DeleteMachinesBehavior = deletes ? DELETE : 'DoNotDelete'),
  read: (doc, { terse }) => doc.DeleteMachinesBehavior === DELETE || (terse ? undefined : false),
};

function quantity(key: string, unit: string): Codec<number> {
  return {
    ...codec.countOrNull(key),
    write: (count, doc) => void Object.assign(doc, { [key]: count || null, [unit]: count ? 'Items' : null }),
  };
}

/** How many milliseconds a machine may be unavailable before a policy deletes it. */
export function deletesAfter(policy: Doc | undefined): number {
  const cleanup = asDoc(policy?.MachineCleanupPolicy);
  return cleanup.DeleteMachinesBehavior === DELETE ? timeSpanMs(cleanup.DeleteMachinesElapsedTimeSpan) : Infinity;
}

const users: Users = (policy, collection, space) => space.list(space.path('machinepolicies', idOf(policy), collection));

/** Octopus would then delete machines with no guard of ours in the way. */
async function earlierCleanup({ desired, actual }: Change, gate: Gate) {
  if (deletesAfter(desired) >= deletesAfter(actual)) return undefined;
  const loss = `spec.cleanup has Octopus delete machines that are unavailable for ${toDuration(deletesAfter(desired))}, with the variables that are scoped only to them`;
  if (actual.IsDefault) return `${loss}, and this is the default policy`;
  await gate.see([...TO_SEE_MACHINES]);
  for await (const { title } of machinesOf(users, actual, gate.context.space))
    return `${loss}, and ${title} has this policy`;
  return undefined;
}

export const machinePolicy = kind(OctopusMachinePolicy, {
  collection: 'machinepolicies',
  route: { noun: 'machine policy', prefix: 'MachinePolicies', bulk: true },
  ownership: { by: 'marker', field: 'Description' },
  permissions: {
    observe: ['MachinePolicyView'],
    create: ['MachinePolicyCreate'],
    change: ['MachinePolicyEdit'],
    check: toSeeMachines,
    delete: ['MachinePolicyDelete', ...toSeeMachines],
    extras: [naming('AccountView', 'tentacleAccount')],
  },
  since: {
    'packageCache.strategy': { version: '2025.3', member: 'MachinePackageCacheRetentionPolicy', before: 'Default' },
  },
  page: (doc) => `infrastructure/machinepolicies/${idOf(doc)}`,
  blank,

  mapping: codec.fields<MachinePolicySpec>({
    ...codec.identity,
    // Left out, it is not reset: a policy that is declared by name may well be the default.
    isDefault: { ...codec.flag('IsDefault'), read: (doc) => (doc.IsDefault ? true : undefined) },
    healthCheck,
    connectivity: codec.inside(
      'MachineConnectivityPolicy',
      codec.choice('MachineConnectivityBehavior', 'ExpectedToBeOnline'),
    ),
    cleanup: codec.group('MachineCleanupPolicy', {
      deleteUnavailable,
      after: timeSpan('DeleteMachinesElapsedTimeSpan', '1h'),
    }),
    updates: codec.group<Of<'updates'>>('MachineUpdatePolicy', {
      calamari: codec.choice('CalamariUpdateBehavior', 'UpdateOnDeployment'),
      tentacle: codec.choice('TentacleUpdateBehavior', 'NeverUpdate'),
      tentacleAccount: codec.reference('TentacleUpdateAccountId', 'accounts'),
      kubernetesAgent: codec.choice('KubernetesAgentUpdateBehavior', 'Update'),
    }),
    connection: codec.group(undefined, {
      connectTimeout: timeSpan('ConnectionConnectTimeout', '1m'),
      retryCountLimit: codec.number('ConnectionRetryCountLimit', 5),
      retrySleepInterval: timeSpan('ConnectionRetrySleepInterval', '1s'),
      retryTimeLimit: timeSpan('ConnectionRetryTimeLimit', '5m'),
      pollingQueueTimeout: timeSpan('PollingRequestQueueTimeout', '2m'),
    }),
    recovery: codec.group('MachineRpcCallRetryPolicy', {
      enabled: codec.flag('Enabled', true),
      duration: timeSpan('RetryDuration', '2m30s'),
      healthCheckDuration: timeSpan('HealthCheckRetryDuration', '2m30s'),
    }),
    packageCache: within(
      'MachinePackageCacheRetentionPolicy',
      codec.group<Of<'packageCache'>>(undefined, {
        strategy: codec.choice('Strategy', 'Default'),
        packages: quantity('QuantityOfPackagesToKeep', 'PackageUnit'),
        versions: quantity('QuantityOfVersionsToKeep', 'VersionUnit'),
      }),
    ),
  }),
  find: {
    implicit: (doc) => !!doc.IsDefault,
    alias: (entry, { resource }) => !!entry.IsDefault && !!(resource.spec as MachinePolicySpec).isDefault,
    nameOnServer: async ({ name, isDefault }, { space }) =>
      isDefault && !name ? (await space.entries('machinepolicies')).find((each) => each.IsDefault)?.Name : undefined,
  },
  guards: {
    create(desired) {
      if (!desired.IsDefault) return;
      const advice = 'Leave name out to see who owns it, or remove isDefault';
      throw new Problem(
        'OwnedElsewhere',
        `spec.isDefault: the default policy has another owner, or is hidden. ${advice}`,
      );
    },
    update({ desired, actual }) {
      if (!desired.IsDefault !== !actual.IsDefault) {
        const fact = `"${asText(actual.Name)}" is ${actual.IsDefault ? '' : 'not '}the default policy, and that cannot change`;
        throw new Problem('InvalidSpec', `spec.isDefault: ${fact}. Remove the field`);
      }
    },
  },
  dependents: [lostBy(users, 'machine policy')],
  harms: [whenUpdated(earlierCleanup)],
});
