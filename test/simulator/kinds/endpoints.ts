/** How Octopus reaches a machine. The fields are those of its .NET and Go clients; the Swagger document has none. */
import { invalid } from '../core/errors.js';
import {
  flag,
  integer,
  json,
  looseRef,
  nullable,
  object,
  oneOf,
  ref,
  required,
  secret,
  text,
  type Field,
  type Shape,
} from '../core/fields.js';
import { valuesSince } from '../core/since.js';
import { sameText } from '../core/values.js';

/** An object whose fields depend on one of them. */
const subtypes =
  (selector: string, types: Record<string, Shape>, choose = oneOf(...Object.keys(types))): Field =>
  (value, at) => {
    const type = choose(value?.[selector], { ...at, name: selector });
    const previous = at.previous?.[selector] === type ? at.previous : undefined;
    return object({ [selector]: () => type, ...types[type] })(value, { ...at, previous });
  };

/** .NET prints an address with a path, even when it was given none. */
const address = required((value, at) => {
  const [, origin, rest] = /^(\w+:\/\/[^/\s]+)(\S*)$/.exec(text()(value, at)) ?? [];
  if (!origin) throw invalid(`'${value}' is not a valid URI for ${at.name}.`);
  return origin.toLowerCase() + (rest || '/');
});

const thumbprint: Field = (value, at) => {
  if (!text()(value, at)) throw invalid('Please provide a thumbprint for this machine.');
  return text()(value, at);
};

/** The Go client sends these as text, and cannot read them as anything else. */
const flagAsText: Field = (value, at) => (flag()(value || null, at) ? 'True' : 'False');

const proxied = { ProxyId: ref('Proxy') };
const onWorker = { DefaultWorkerPoolId: ref('WorkerPool') };
const identity = { Thumbprint: thumbprint, Uri: address, CertificateSignatureAlgorithm: text() };

const tentacle = {
  ...identity,
  TentacleVersionDetails: nullable(
    object({ UpgradeLocked: flag(), Version: text(), UpgradeSuggested: flag(), UpgradeRequired: flag() }),
  ),
};

const awsLogin = {
  AccountId: ref('Account'),
  ClusterName: text(),
  UseInstanceRole: flag(),
  AssumeRole: flag(),
  AssumedRoleArn: text(),
  AssumedRoleSession: text(),
  AssumeRoleSessionDurationSeconds: integer(null),
  AssumeRoleExternalId: text(),
};

const authentication = subtypes('AuthenticationType', {
  None: {},
  KubernetesStandard: { AccountId: ref('Account') },
  KubernetesCertificate: { ClientCertificate: looseRef('Certificate') },
  KubernetesAws: awsLogin,
  KubernetesAzure: { AccountId: ref('Account'), ClusterName: text(), ClusterResourceGroup: text(), AdminLogin: text() },
  KubernetesGoogleCloud: {
    AccountId: ref('Account'),
    ClusterName: text(),
    UseVmServiceAccount: flag(),
    ImpersonateServiceAccount: flag(),
    ServiceAccountEmails: text(),
    Project: text(),
    Region: text(),
    Zone: text(),
  },
  KubernetesPodService: { TokenPath: text() },
});

const STYLES: Record<string, Shape> = {
  // The Terraform provider's tests give a cloud region a pool that no new server has, and Octopus takes it.
  None: {
    DefaultWorkerPoolId: (value, at) =>
      at.call.world.store.find('WorkerPool', value, at.call.spaceId)
        ? ref('WorkerPool')(value, at)
        : text()(value || null, at),
  },
  TentaclePassive: { ...tentacle, ...proxied },
  TentacleActive: tentacle,
  KubernetesTentacle: {
    TentacleEndpointConfiguration: required(
      subtypes('CommunicationMode', { Polling: identity, Listening: { ...identity, ...proxied } }),
    ),
    KubernetesAgentDetails: nullable(
      object({
        AgentVersion: text(),
        TentacleVersion: text(),
        UpgradeStatus: text(),
        HelmReleaseName: text(),
        KubernetesNamespace: text(),
      }),
    ),
    UpgradeLocked: flag(),
    DefaultNamespace: text(),
  },
  Ssh: {
    AccountId: required(ref('Account')),
    Host: required(),
    Port: integer(22),
    Fingerprint: required(),
    DotNetCorePlatform: text(),
    ...proxied,
  },
  Kubernetes: {
    ClusterUrl: text(),
    ClusterCertificate: looseRef('Certificate'),
    ClusterCertificatePath: text(),
    Namespace: text(),
    SkipTlsVerification: flagAsText,
    RunningInContainer: flag(),
    Container: object({ Image: text(), FeedId: looseRef('Feed') }),
    ContainerOptions: text(),
    Authentication: authentication,
    ...proxied,
    ...onWorker,
  },
  OfflineDrop: {
    Destination: object({ DestinationType: oneOf('Artifact', 'FileSystem'), DropFolderPath: text() }),
    SensitiveVariablesEncryptionPassword: secret,
    ApplicationsDirectory: text(),
    OctopusWorkingDirectory: text(),
  },
  AzureWebApp: {
    AccountId: required(ref('Account')),
    ResourceGroupName: text(),
    WebAppName: required(),
    WebAppSlotName: text(),
    ...onWorker,
  },
  AzureCloudService: {
    AccountId: required(ref('Account')),
    CloudServiceName: required(),
    StorageAccountName: required(),
    Slot: text(),
    SwapIfPossible: flag(),
    UseCurrentInstanceCount: flag(),
    ...onWorker,
  },
  AzureServiceFabricCluster: {
    ConnectionEndpoint: required(),
    SecurityMode: oneOf('Unsecure', 'SecureClientCertificate', 'SecureAzureAD'),
    ServerCertThumbprint: text(),
    ClientCertVariable: looseRef('Certificate'),
    CertificateStoreLocation: text(),
    CertificateStoreName: text(),
    AadCredentialType: oneOf('ClientCredential', 'UserCredential'),
    // Both clients type this one as plain text.
    AadClientCredentialSecret: text(),
    AadUserCredentialUsername: text(),
    AadUserCredentialPassword: secret,
    ...onWorker,
  },
  AwsEcsCluster: { ...awsLogin, ClusterName: required(), Region: required(), ...onWorker },
  StepPackage: { DeploymentTargetTypeId: required(), StepPackageVersion: required(), Inputs: json, ...onWorker },
  Ftp: {},
};

const anyStyle = subtypes(
  'CommunicationStyle',
  STYLES,
  valuesSince({ AwsEcsCluster: '2026.2' }, oneOf(...Object.keys(STYLES))),
);

export const endpoint: Field = (value, at) => {
  const read = anyStyle(value, at);
  if (read.CommunicationStyle === 'Ssh') read.Uri = `ssh://${read.Host}:${read.Port}/`;
  if (read.CommunicationStyle === 'StepPackage') read.StepPackageId = read.DeploymentTargetTypeId;
  return { ...read, Id: null, LastModifiedOn: null, LastModifiedBy: null, Links: {} };
};

const WORKER_STYLES = ['TentaclePassive', 'TentacleActive', 'KubernetesTentacle', 'Ssh'];

export const workerEndpoint = required((value, at) => {
  if (!WORKER_STYLES.some((style) => sameText(style, value.CommunicationStyle)))
    throw invalid(`A worker cannot have the communication style '${value.CommunicationStyle}'.`);
  return endpoint(value, at);
});
