import { rootCertificates } from 'node:tls';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { durationMs } from '../../src/api/duration.js';
import { OctopusDeploymentTarget, OctopusWorker } from '../../src/api/machine.js';
import { timeSpanMs, toDuration, toTimeSpan } from '../../src/kinds/shared/time-span.js';
import { target } from '../support/machines.js';
import { fromSecret, secret } from '../support/manifests.js';
import { workbench } from '../support/workbench.js';

const [account, proxy, defaultWorkerPool] = ['Login', 'Gateway', 'Default Worker Pool'];
const identity = { uri: 'poll://abc/', thumbprint: 'AB01', upgradeLocked: true };
const aws = {
  ...{ clusterName: 'shop', account, useInstanceRole: true, assumeRole: true, assumedRoleArn: 'arn:role' },
  ...{ assumedRoleSession: 'deploy', assumeRoleSessionDuration: 900, assumeRoleExternalId: 'x' },
};
const AWS = {
  ClusterName: 'shop',
  AccountId: 'Accounts-1',
  AssumedRoleArn: 'arn:role',
  AssumeRoleSessionDurationSeconds: 900,
};
const signingIn = (authentication, Authentication) => [{ kubernetesCluster: { authentication } }, { Authentication }];

/** Each field with a value other than its default, and what Octopus must then hold. */
const ENDPOINTS: any[][] = [
  [
    { listeningTentacle: { ...identity, uri: 'https://web:10933/', proxy } },
    { CommunicationStyle: 'TentaclePassive', ProxyId: 'Proxies-1', TentacleVersionDetails: { UpgradeLocked: true } },
  ],
  [{ pollingTentacle: identity }, { CommunicationStyle: 'TentacleActive', Uri: 'poll://abc/', Thumbprint: 'AB01' }],
  [
    { kubernetesAgent: { ...identity, defaultNamespace: 'shop' } },
    { TentacleEndpointConfiguration: { CommunicationMode: 'Polling' }, UpgradeLocked: true, DefaultNamespace: 'shop' },
  ],
  [
    { kubernetesAgent: { uri: 'https://agent/', thumbprint: 'AB', proxy } },
    { TentacleEndpointConfiguration: { CommunicationMode: 'Listening', ProxyId: 'Proxies-1' } },
  ],
  [
    { ssh: { host: 'web', port: 2222, fingerprint: 'SHA256:a', account, platform: '', proxy } },
    { Uri: 'ssh://web:2222/', Fingerprint: 'SHA256:a', AccountId: 'Accounts-1', DotNetCorePlatform: '' },
  ],
  [
    {
      kubernetesCluster: {
        ...{ clusterUrl: 'https://k8s', clusterCertificate: 'Root', clusterCertificatePath: '/ca', namespace: 'shop' },
        ...{ skipTlsVerification: true, containerOptions: '--rm', runningInContainer: true, proxy, defaultWorkerPool },
        container: { feed: 'Images', image: 'tools:1' },
      },
    },
    { SkipTlsVerification: 'True', ClusterCertificate: 'Certificates-1', Container: { FeedId: 'Feeds-1' } },
  ],
  signingIn({ account }, { AuthenticationType: 'KubernetesStandard', AccountId: 'Accounts-1' }),
  signingIn({ clientCertificate: 'Root' }, { ClientCertificate: 'Certificates-1' }),
  signingIn({ podServiceAccount: { tokenPath: '/token' } }, { TokenPath: '/token' }),
  signingIn({ aws }, { AuthenticationType: 'KubernetesAws', ...AWS }),
  signingIn(
    { azure: { clusterName: 'shop', account, resourceGroup: 'rg', adminLogin: true } },
    { ClusterResourceGroup: 'rg', AdminLogin: 'True' },
  ),
  signingIn(
    {
      googleCloud: {
        ...{ clusterName: 'shop', account, project: 'p', region: 'r', zone: 'z', useVmServiceAccount: true },
        ...{ impersonateServiceAccount: true, serviceAccountEmails: 'a@example.com' },
      },
    },
    { AuthenticationType: 'KubernetesGoogleCloud', Project: 'p', Region: 'r', Zone: 'z' },
  ),
  [{ cloudRegion: {} }, { CommunicationStyle: 'None', DefaultWorkerPoolId: null }],
  [{ cloudRegion: { defaultWorkerPool } }, { DefaultWorkerPoolId: 'WorkerPools-1' }],
  [
    {
      offlineDrop: {
        destination: 'FileSystem',
        dropFolderPath: '/drop',
        applicationsDirectory: '/a',
        workingDirectory: '/w',
      },
    },
    { Destination: { DestinationType: 'FileSystem', DropFolderPath: '/drop' }, OctopusWorkingDirectory: '/w' },
  ],
  [
    { azureWebApp: { account, resourceGroup: 'rg', webAppName: 'shop', slot: 'blue', defaultWorkerPool } },
    { ResourceGroupName: 'rg', WebAppName: 'shop', WebAppSlotName: 'blue' },
  ],
  [
    {
      azureCloudService: {
        ...{ account, cloudServiceName: 'shop', storageAccountName: 'store', slot: 'Staging', defaultWorkerPool },
        ...{ swapIfPossible: true, useCurrentInstanceCount: true },
      },
    },
    { CloudServiceName: 'shop', StorageAccountName: 'store', Slot: 'Staging' },
  ],
  [
    {
      azureServiceFabric: {
        ...{
          connectionEndpoint: 'fabric:19000',
          securityMode: 'SecureAzureAD',
          serverThumbprint: 'AB',
          username: 'ci',
        },
        ...{ clientCertificate: 'Root', certificateStoreLocation: 'LocalMachine', certificateStoreName: 'My' },
        ...{ credentialType: 'UserCredential', defaultWorkerPool },
      },
    },
    { ClientCertVariable: 'Certificates-1', AadCredentialType: 'UserCredential', AadUserCredentialUsername: 'ci' },
  ],
  [{ awsEcsCluster: { ...aws, region: 'eu-west-1', defaultWorkerPool } }, { ...AWS, Region: 'eu-west-1' }],
  [
    {
      stepPackage: {
        type: 'aws-ecs-target',
        version: '3.0.1',
        inputs: { login: { account: '$(octopus.account:Login)' } },
      },
    },
    { DeploymentTargetTypeId: 'aws-ecs-target', Inputs: { login: { account: 'Accounts-1' } } },
  ],
];

async function setUp() {
  const bench = await workbench({ profile: '2026.3' });
  const { post } = bench.person;
  post('environments', { Name: 'Test' });
  post('accounts', { Name: account, AccountType: 'UsernamePassword' });
  post('proxies', { Name: proxy, Host: 'proxy', Port: 80 });
  post('feeds', { Name: 'Images', FeedType: 'Docker', FeedUri: 'https://example.com' });
  post('certificates', { Name: 'Root', CertificateData: { HasValue: true, NewValue: btoa(rootCertificates[0]) } });
  return bench;
}

it('writes every endpoint, exports it as it was declared, and rests whatever the machine reports', async () => {
  const { sync, view, octopus } = await setUp();
  for (const [index, [endpoint, Endpoint]] of ENDPOINTS.entries()) {
    const resource = target(`target-${index}`, { endpoint, resetOmitted: true });
    const { id, problem, unsettled, writes } = await sync(resource);
    expect([problem?.message, unsettled, writes.length], JSON.stringify(endpoint)).toEqual([undefined, [], 1]);
    expect(octopus.reveal(id).Endpoint).toMatchObject(Endpoint);
    octopus.reportHealth(id, 'HasWarnings');
    expect((await view(resource)).endpoint).toEqual(endpoint);
    expect(await sync(resource)).toMatchObject({ writes: [], drift: [], health: 'HasWarnings' });
  }
});

it('never shows the client secret of Service Fabric, which Octopus holds as plain text', async () => {
  const { sync, view, put, octopus, person } = await setUp();
  put(secret('fabric', { secret: 'planted-client-secret' }));
  const azureServiceFabric = { connectionEndpoint: 'fabric:19000', clientSecret: fromSecret('fabric', 'secret') };
  const resource = target('fabric', { endpoint: { azureServiceFabric } });
  const { id } = await sync(resource);
  octopus.configure({ quirks: { healthChecksLogModified: true } });
  octopus.reportHealth(id, 'Healthy');
  expect((await sync(resource)).writes).toEqual([]);

  person.edit(`machines/${id}`, ({ Endpoint }) => (Endpoint.AadClientCredentialSecret = 'planted-by-hand'));
  const exported = await view(resource);
  expect(exported.endpoint.azureServiceFabric.clientSecret).toEqual({ keptInOctopus: true });
  const { writes: _, ...outcome } = await sync(resource);
  expect(JSON.stringify([exported, outcome])).not.toContain('planted');
  expect(octopus.reveal(id).Endpoint.AadClientCredentialSecret).toBe('planted-client-secret');
});

it.each([
  [OctopusWorker, { endpoint: { cloudRegion: {} } }, 'cloudRegion'],
  [OctopusWorker, { machinePolicy: 'Strict' }, 'only for a machine with an endpoint'],
  [OctopusDeploymentTarget, { endpoint: { pollingTentacle: { uri: 'poll://a/' } } }, 'thumbprint, thumbprintFrom'],
  [
    OctopusDeploymentTarget,
    { endpoint: { pollingTentacle: { uri: 'web-1', thumbprint: 'AB' } } },
    'must be an address',
  ],
  [OctopusDeploymentTarget, { monitor: { installationId: crypto.randomUUID() } }, 'only for endpoint.kubernetesAgent'],
])('refuses a spec that Octopus would not take: %#', (definition, spec, message) => {
  expect(definition.spec.safeParse(spec).error?.message).toContain(message);
});

it('reads a duration back from a time span, and from its own spelling', () => {
  expect(toTimeSpan(durationMs('26h30m'))).toBe('1.02:30:00');
  const law = fc.property(fc.nat(), (ms) => timeSpanMs(toTimeSpan(ms)) === ms && durationMs(toDuration(ms)) === ms);
  fc.assert(law, { seed: 3 });
});
