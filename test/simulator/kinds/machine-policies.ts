/** Machine policies and proxies: what machines share. */
import { invalid } from '../core/errors.js';
import {
  description,
  flag,
  integer,
  name,
  object,
  oneOf,
  ref,
  required,
  secret,
  text,
  type Field,
  type Shape,
} from '../core/fields.js';
import { listPage, load } from '../core/read.js';
import { since } from '../core/since.js';
import { permissionsOf, route, type Call, type Doc, type Kind } from '../core/types.js';
import { amend, readBody } from '../core/write.js';

/** A .NET TimeSpan, which is printed without padding in its days and with seven digits in its fraction. */
const timeSpan =
  (fallback: string | null): Field =>
  (value, at) => {
    if (value == null || value === '') return fallback;
    const [, days, time, fraction = ''] =
      /^(?:(\d+)\.)?((?:[01]\d|2[0-3])(?::[0-5]\d){2})(?:\.(\d{1,7}))?$/.exec(value) ?? [];
    if (!time) throw invalid(`The value of ${at.name} could not be read as a time span.`);
    return `${Number(days) ? `${Number(days)}.` : ''}${time}${Number(fraction) ? `.${fraction.padEnd(7, '0')}` : ''}`;
  };

const script = object({ RunType: oneOf('InheritFromDefault', 'Inline', 'OnlyConnectivity'), ScriptBody: text() });

const healthCheck = object({
  PowerShellHealthCheckPolicy: script,
  BashHealthCheckPolicy: script,
  HealthCheckInterval: timeSpan(null),
  HealthCheckCron: text(),
  HealthCheckCronTimezone: text('UTC'),
  HealthCheckType: oneOf('RunScript', 'OnlyConnectivity'),
});

const settings: Shape = {
  Description: description,
  IsDefault: flag(),
  MachineHealthCheckPolicy: (value, at) => healthCheck(value ?? { HealthCheckInterval: '1.00:00:00' }, at),
  MachineConnectivityPolicy: object({
    MachineConnectivityBehavior: oneOf('ExpectedToBeOnline', 'MayBeOfflineAndCanBeSkipped'),
  }),
  MachineCleanupPolicy: object({
    DeleteMachinesBehavior: oneOf('DoNotDelete', 'DeleteUnavailableMachines'),
    DeleteMachinesElapsedTimeSpan: timeSpan('01:00:00'),
  }),
  MachineUpdatePolicy: object({
    CalamariUpdateBehavior: oneOf('UpdateOnDeployment', 'UpdateOnNewMachine', 'UpdateAlways'),
    TentacleUpdateBehavior: oneOf('NeverUpdate', 'Update'),
    KubernetesAgentUpdateBehavior: oneOf('Update', 'NeverUpdate', 'Block'),
    TentacleUpdateAccountId: ref('Account'),
  }),
  MachineRpcCallRetryPolicy: object({
    Enabled: flag(true),
    RetryDuration: timeSpan('00:02:30'),
    HealthCheckRetryDuration: timeSpan('00:02:30'),
  }),
  MachinePackageCacheRetentionPolicy: since(
    '2025.3',
    object({
      Strategy: oneOf('Default', 'Quantities'),
      QuantityOfPackagesToKeep: integer(null),
      PackageUnit: oneOf(null, 'Items'),
      QuantityOfVersionsToKeep: integer(null),
      VersionUnit: oneOf(null, 'Items'),
    }),
  ),
  PollingRequestQueueTimeout: timeSpan('00:02:00'),
  ConnectionRetrySleepInterval: timeSpan('00:00:01'),
  ConnectionRetryCountLimit: integer(5),
  ConnectionRetryTimeLimit: timeSpan('00:05:00'),
  ConnectionConnectTimeout: timeSpan('00:01:00'),
};

/** Without this refusal, the machines lose what they named. */
function refuseIfUsed(doc: Doc, { world }: Call): void {
  const names = world.store.referrers(doc.Id).map((entry) => entry.doc.Name);
  if (names.length > 0 && world.quirks.machinesBlockDeletes)
    throw invalid(`'${doc.Name}' cannot be deleted because these machines use it: ${names.join(', ')}`);
}

const usersRoute = (kind: string, path: string) =>
  route('GET', `machinepolicies/:id/${path}`, (call) =>
    listPage(call, kind, call.world.store.referring(kind, load(call, 'MachinePolicy', call.params.id).Id)),
  );

export const machinePolicy: Kind = {
  name: 'MachinePolicy',
  noun: 'machine policy',
  route: 'machinepolicies',
  prefix: 'MachinePolicies',
  permissions: permissionsOf('MachinePolicy'),
  shape: { Name: name(), ...settings },
  complete(doc, { previous }) {
    if (previous?.IsDefault && !doc.IsDefault) throw invalid('There must be a default machine policy.');
  },
  saved(doc, write) {
    for (const other of doc.IsDefault ? write.world.store.all('MachinePolicy', doc.SpaceId) : [])
      if (other.Id !== doc.Id) amend(write, other, { IsDefault: false });
  },
  guardDelete(doc, call) {
    if (doc.IsDefault) throw invalid('The default machine policy cannot be deleted.');
    refuseIfUsed(doc, call);
  },
  referrers: { Machine: 'scrub', Worker: 'scrub' },
  links: (_doc, self) => ({ Machines: `${self}/machines`, Workers: `${self}/workers` }),
  routes: [
    route('GET', 'machinepolicies/template', (call) => ({ ...readBody({ ...call, body: {} }, settings), Links: {} })),
    usersRoute('Machine', 'machines'),
    usersRoute('Worker', 'workers'),
  ],
};

export const proxy: Kind = {
  name: 'Proxy',
  noun: 'proxy',
  route: 'proxies',
  prefix: 'Proxies',
  permissions: permissionsOf('Proxy'),
  shape: {
    Name: name(),
    Host: required(),
    Port: required(integer(null)),
    ProxyType: oneOf('HTTP'),
    Username: text(),
    Password: secret,
  },
  complete({ Port }) {
    if (Port < 0 || Port > 65535) throw invalid("'Port' must be between 0 and 65535.");
  },
  guardDelete: refuseIfUsed,
  referrers: { Machine: 'scrub', Worker: 'scrub' },
};
