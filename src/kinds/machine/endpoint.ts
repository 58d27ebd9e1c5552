/** A machine's endpoint. What a Tentacle reports into it, such as its version, has no codec and so is never drift. */
import type { Endpoint } from '../../api/endpoint.js';
import { asDoc, asText, type Doc } from '../../octopus/index.js';
import * as codec from '../shared/codecs.js';
import type { Codec, Shape } from '../shared/codecs.js';
import { oneOf } from '../shared/one-of.js';
import {
  communicationMode,
  flagAsText,
  secretAsText,
  thumbprint,
  thumbprintFrom,
  uri,
  within,
} from './endpoint-codecs.js';

type Of<Field extends keyof Endpoint> = NonNullable<Endpoint[Field]>;
type Cluster = Of<'kubernetesCluster'>;

/** An export shows it even when all its fields have their defaults, since it says which variant this is. */
const flat = <Value extends object>(shape: Shape<Value>) => codec.required(codec.group(undefined, shape), {} as Value);

const account = codec.reference('AccountId', 'accounts');
const proxy = codec.reference('ProxyId', 'proxies');
const defaultWorkerPool = codec.reference('DefaultWorkerPoolId', 'workerpools');
const clusterName = codec.text('ClusterName');

const tentacle = {
  ...{ uri, thumbprint, thumbprintFrom },
  upgradeLocked: within('TentacleVersionDetails', codec.flag('UpgradeLocked')),
};

const ofAgent = <Value>(inner: Codec<Value>) => within('TentacleEndpointConfiguration', inner);

const awsLogin = {
  clusterName,
  account,
  useInstanceRole: codec.flag('UseInstanceRole'),
  assumeRole: codec.flag('AssumeRole'),
  assumedRoleArn: codec.text('AssumedRoleArn'),
  assumedRoleSession: codec.text('AssumedRoleSession'),
  assumeRoleSessionDuration: codec.countOrNull('AssumeRoleSessionDurationSeconds'),
  assumeRoleExternalId: codec.text('AssumeRoleExternalId'),
};
const AWS_BLANK = { UseInstanceRole: false, AssumeRole: false };

const authentication = oneOf<NonNullable<Cluster['authentication']>>('Authentication', 'AuthenticationType', {
  account: ['KubernetesStandard', account],
  clientCertificate: ['KubernetesCertificate', codec.reference('ClientCertificate', 'certificates')],
  podServiceAccount: ['KubernetesPodService', flat({ tokenPath: codec.text('TokenPath') })],
  aws: ['KubernetesAws', flat(awsLogin), AWS_BLANK],
  azure: [
    'KubernetesAzure',
    flat({
      clusterName,
      account,
      resourceGroup: codec.text('ClusterResourceGroup'),
      adminLogin: flagAsText('AdminLogin'),
    }),
  ],
  googleCloud: [
    'KubernetesGoogleCloud',
    flat({
      clusterName,
      account,
      project: codec.text('Project'),
      region: codec.text('Region'),
      zone: codec.text('Zone'),
      useVmServiceAccount: codec.flag('UseVmServiceAccount'),
      impersonateServiceAccount: codec.flag('ImpersonateServiceAccount'),
      serviceAccountEmails: codec.text('ServiceAccountEmails'),
    }),
  ],
});

const inputs: Codec<Doc> = {
  write: (value, doc) => void (doc.Inputs = structuredClone(value ?? {})),
  read: (doc) => (Object.keys(asDoc(doc.Inputs)).length > 0 ? asDoc(doc.Inputs) : undefined),
};

const variants = oneOf<Endpoint>('Endpoint', 'CommunicationStyle', {
  listeningTentacle: ['TentaclePassive', flat({ ...tentacle, proxy })],
  pollingTentacle: ['TentacleActive', flat(tentacle)],
  kubernetesAgent: [
    'KubernetesTentacle',
    flat({
      uri: ofAgent(uri),
      thumbprint: ofAgent(thumbprint),
      thumbprintFrom: ofAgent(thumbprintFrom),
      communicationMode: ofAgent(communicationMode),
      proxy: ofAgent(proxy),
      upgradeLocked: codec.flag('UpgradeLocked'),
      defaultNamespace: codec.text('DefaultNamespace'),
    }),
  ],
  ssh: [
    'Ssh',
    flat({
      host: codec.text('Host'),
      port: codec.number('Port', 22),
      fingerprint: codec.text('Fingerprint'),
      account,
      platform: {
        ...codec.text('DotNetCorePlatform'),
        // None means Mono, which an export must say, since a new machine does not get it.
        read: (doc, { terse }) =>
          terse && doc.DotNetCorePlatform === 'linux-x64' ? undefined : asText(doc.DotNetCorePlatform),
      },
      proxy,
    }),
    { Port: 22, DotNetCorePlatform: 'linux-x64' },
  ],
  kubernetesCluster: [
    'Kubernetes',
    flat({
      clusterUrl: codec.text('ClusterUrl'),
      authentication,
      clusterCertificate: codec.reference('ClusterCertificate', 'certificates'),
      clusterCertificatePath: codec.text('ClusterCertificatePath'),
      skipTlsVerification: flagAsText('SkipTlsVerification'),
      namespace: codec.text('Namespace'),
      container: within(
        'Container',
        codec.group(undefined, { feed: codec.reference('FeedId', 'feeds'), image: codec.text('Image') }),
      ),
      containerOptions: codec.text('ContainerOptions'),
      runningInContainer: codec.flag('RunningInContainer'),
      proxy,
      defaultWorkerPool,
    }),
    { SkipTlsVerification: 'False', Authentication: { AuthenticationType: 'None' } },
  ],
  cloudRegion: ['None', flat({ defaultWorkerPool })],
  offlineDrop: [
    'OfflineDrop',
    flat({
      destination: within('Destination', codec.choice<'Artifact' | 'FileSystem'>('DestinationType', 'Artifact')),
      dropFolderPath: within('Destination', codec.text('DropFolderPath')),
      applicationsDirectory: codec.text('ApplicationsDirectory'),
      workingDirectory: codec.text('OctopusWorkingDirectory'),
      encryptionPassword: codec.secret('SensitiveVariablesEncryptionPassword'),
    }),
    { Destination: { DestinationType: 'Artifact' }, SensitiveVariablesEncryptionPassword: { HasValue: false } },
  ],
  azureWebApp: [
    'AzureWebApp',
    flat({
      account,
      resourceGroup: codec.text('ResourceGroupName'),
      webAppName: codec.text('WebAppName'),
      slot: codec.text('WebAppSlotName'),
      defaultWorkerPool,
    }),
  ],
  azureCloudService: [
    'AzureCloudService',
    flat({
      account,
      cloudServiceName: codec.text('CloudServiceName'),
      storageAccountName: codec.text('StorageAccountName'),
      slot: codec.text('Slot'),
      swapIfPossible: codec.flag('SwapIfPossible'),
      useCurrentInstanceCount: codec.flag('UseCurrentInstanceCount'),
      defaultWorkerPool,
    }),
  ],
  azureServiceFabric: [
    'AzureServiceFabricCluster',
    flat({
      connectionEndpoint: codec.text('ConnectionEndpoint'),
      securityMode: codec.choice('SecurityMode', 'Unsecure'),
      serverThumbprint: codec.text('ServerCertThumbprint'),
      clientCertificate: codec.reference('ClientCertVariable', 'certificates'),
      certificateStoreLocation: codec.text('CertificateStoreLocation'),
      certificateStoreName: codec.text('CertificateStoreName'),
      credentialType: codec.choice('AadCredentialType', 'ClientCredential'),
      clientSecret: secretAsText('AadClientCredentialSecret'),
      username: codec.text('AadUserCredentialUsername'),
      password: codec.secret('AadUserCredentialPassword'),
      defaultWorkerPool,
    }),
  ],
  awsEcsCluster: ['AwsEcsCluster', flat({ ...awsLogin, region: codec.text('Region'), defaultWorkerPool }), AWS_BLANK],
  stepPackage: [
    'StepPackage',
    flat({
      type: codec.text('DeploymentTargetTypeId'),
      version: codec.text('StepPackageVersion'),
      inputs,
      defaultWorkerPool,
    }),
    { Inputs: {} },
  ],
});

/** The part of a machine's endpoint with its thumbprint, address and proxy. */
export const connectionOf = ({ Endpoint }: Doc) => asDoc(asDoc(Endpoint).TentacleEndpointConfiguration ?? Endpoint);

export const styleOf = ({ Endpoint }: Doc) => asText(asDoc(Endpoint).CommunicationStyle);

export const endpoint: Codec<Endpoint> = {
  ...variants,
  async write(value, doc, context, omitted) {
    const before = connectionOf(doc);
    await variants.write(value, doc, context, omitted);
    // A machine repeats these two, and which copy a server believes is not known.
    const now = connectionOf(doc);
    for (const key of ['Thumbprint', 'Uri']) if (key in doc && now[key] !== before[key]) doc[key] = now[key] ?? null;
  },
};

/** The endpoints whose machines can register themselves, and then say their own address and thumbprint. */
export const TENTACLES = ['listeningTentacle', 'pollingTentacle', 'kubernetesAgent'] as const;
