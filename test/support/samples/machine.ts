import { expect } from 'vitest';
import { environment, fromSecret, manifest, secret } from '../manifests.js';
import type { Sample } from '../samples.js';

const offlineDrop = {
  applicationsDirectory: 'C:\\Apps',
  workingDirectory: 'C:\\Octopus',
  encryptionPassword: fromSecret('drop', 'password'),
};
const listeningTentacle = { uri: 'https://web-1:10933', thumbprint: 'ab:cd:01', proxy: 'Gateway' };
const ssh = { host: 'build-1', fingerprint: 'SHA256:abc', account: 'Builder', platform: 'linux-arm64' };

export const samples: Sample[] = [
  {
    kind: 'OctopusDeploymentTarget',
    title: 'Tentacle',
    given: [
      environment('Test'),
      manifest('OctopusMachineProxy', 'gateway', { name: 'Gateway', host: 'proxy.example.com' }),
      manifest('OctopusMachinePolicy', 'strict', { name: 'Strict' }),
    ],
    spec: {
      name: 'web-1',
      environments: ['Test'],
      targetTags: ['web'],
      machinePolicy: 'Strict',
      endpoint: { listeningTentacle },
    },
    holds: {
      Roles: ['web'],
      Endpoint: { Uri: 'https://web-1:10933/', Thumbprint: 'ABCD01', ProxyId: expect.any(String) },
    },
    updated: {
      spec: { endpoint: { listeningTentacle: { ...listeningTentacle, thumbprint: 'EF02' } } },
      holds: { Thumbprint: 'EF02', Endpoint: { Thumbprint: 'EF02' } },
    },
    cleared: {
      spec: { machinePolicy: '', endpoint: { listeningTentacle: { ...listeningTentacle, proxy: '' } } },
      holds(doc, { octopus }) {
        expect(doc.Endpoint.ProxyId).toBeNull();
        expect(!doc.MachinePolicyId || octopus.reveal(doc.MachinePolicyId).IsDefault).toBe(true);
      },
    },
    outside: { path: 'targetTags', edit: (doc) => (doc.Roles = ['theirs']) },
    withText: () => undefined,
  },
  {
    kind: 'OctopusDeploymentTarget',
    title: 'offline drop',
    given: [environment('Test'), secret('drop', { password: 'planted-drop-password' })],
    spec: { name: 'Kiosk', environments: ['Test'], targetTags: ['kiosk'], endpoint: { offlineDrop } },
    holds: {
      Endpoint: { ApplicationsDirectory: 'C:\\Apps', SensitiveVariablesEncryptionPassword: 'planted-drop-password' },
    },
    updated: {
      spec: { targetTags: ['till'] },
      holds: { Roles: ['till'], Endpoint: { SensitiveVariablesEncryptionPassword: 'planted-drop-password' } },
    },
    cleared: {
      spec: { endpoint: { offlineDrop: { ...offlineDrop, workingDirectory: '' } } },
      holds: (doc) => expect(doc.Endpoint.OctopusWorkingDirectory).toBeFalsy(),
    },
    outside: {
      path: 'endpoint.offlineDrop.applicationsDirectory',
      edit: (doc) => (doc.Endpoint.ApplicationsDirectory = 'D:\\Theirs'),
    },
    withText: (text) => ({ endpoint: { offlineDrop: { ...offlineDrop, workingDirectory: text } } }),
  },
  {
    kind: 'OctopusWorker',
    given: [manifest('OctopusAccount', 'builder', { name: 'Builder', accountType: 'UsernamePassword' })],
    spec: { name: 'build-1', workerPools: ['Default Worker Pool'], endpoint: { ssh } },
    holds: { IsDisabled: false, Endpoint: { CommunicationStyle: 'Ssh', Host: 'build-1', Port: 22 } },
    updated: { spec: { endpoint: { ssh: { ...ssh, host: 'build-2' } } }, holds: { Endpoint: { Host: 'build-2' } } },
    cleared: {
      spec: { endpoint: { ssh: { ...ssh, platform: '' } } },
      holds: (doc) => expect(doc.Endpoint.DotNetCorePlatform).toBeFalsy(),
    },
    outside: { path: 'endpoint.ssh.fingerprint', edit: (doc) => (doc.Endpoint.Fingerprint = 'SHA256:theirs') },
    withText: (text) => ({ endpoint: { ssh: { ...ssh, fingerprint: text } } }),
  },
  {
    kind: 'OctopusMachinePolicy',
    spec: {
      name: 'Transient',
      description: 'Scale sets',
      healthCheck: { interval: '36h', bash: { body: 'df -h' } },
      connectivity: 'MayBeOfflineAndCanBeSkipped',
      cleanup: { deleteUnavailable: true, after: '90m' },
    },
    holds: {
      MachineHealthCheckPolicy: { HealthCheckInterval: '1.12:00:00', BashHealthCheckPolicy: { RunType: 'Inline' } },
      MachineCleanupPolicy: {
        DeleteMachinesBehavior: 'DeleteUnavailableMachines',
        DeleteMachinesElapsedTimeSpan: '01:30:00',
      },
    },
    updated: {
      spec: { healthCheck: { cron: '0 0 3 * * *' } },
      holds: { MachineHealthCheckPolicy: { HealthCheckInterval: null, HealthCheckCron: '0 0 3 * * *' } },
    },
    cleared: {
      spec: { healthCheck: { bash: { body: '' } } },
      holds: {
        MachineHealthCheckPolicy: { BashHealthCheckPolicy: { RunType: 'InheritFromDefault', ScriptBody: null } },
      },
    },
    outside: {
      path: 'cleanup.after',
      edit: (doc) => (doc.MachineCleanupPolicy.DeleteMachinesElapsedTimeSpan = '00:05:00'),
    },
  },
];
