/** How Octopus reaches a deployment target or a worker. */
import { z } from 'zod';
import {
  choice,
  count,
  exactlyOne,
  flag,
  name,
  object,
  oneOf,
  reference,
  resourceName,
  secretSource,
  text,
  withRules,
} from './fields.js';

/** Short text that may be cleared. */
const setting = (description: string) => reference(description).optional();

const proxy = setting('The machine proxy to go through.');
const defaultWorkerPool = setting('The pool for health checks, and for steps that name none.');
const account = name('The account to sign in with.');
const clusterName = name("The cluster's name.");

function tentacle<Shape extends z.ZodRawShape>(description: string, uri: string, shape: Shape) {
  const schema = object(description, {
    uri: reference(uri).regex(
      /^\w+:\/\/\S+$/,
      'must be an address such as https://web-1:10933/ or poll://abcdefghij0123456789/',
    ),
    thumbprint: name('SHA-1 thumbprint of its certificate.').optional(),
    thumbprintFrom: object('Where its certificate is.', {
      secretRef: object('A kubernetes.io/tls Secret in this namespace. Only tls.crt is read.', {
        name: resourceName('Name of the Secret.'),
      }),
    }).optional(),
    upgradeLocked: flag('Keep it at its version.').optional(),
    ...shape,
  });
  return withRules(schema, exactlyOne<Record<string, unknown>>('thumbprint', 'thumbprintFrom'));
}

const SUBSCRIPTION = 'Its subscription, such as poll://abcdefghij0123456789/.';

const agent = {
  communicationMode: choice(['Polling', 'Listening'], 'Default: Polling if uri begins with poll://.').optional(),
  proxy,
};
const kubernetesAgent = <Shape extends z.ZodRawShape>(shape: Shape) =>
  tentacle('A Kubernetes agent.', SUBSCRIPTION, { ...agent, ...shape });

const ofWorkers = {
  listeningTentacle: tentacle('A Tentacle that Octopus calls.', 'Its address, such as https://web-1:10933/.', {
    proxy,
  }),
  pollingTentacle: tentacle('A Tentacle that calls Octopus.', SUBSCRIPTION, {}),
  kubernetesAgent: kubernetesAgent({}),
  ssh: object('A machine that Octopus reaches by SSH.', {
    host: name('Its host name or address.'),
    port: count('A new one gets 22.').max(65535).optional(),
    fingerprint: name('Fingerprint of its host key.'),
    account,
    platform: setting('The build of Calamari for it, such as linux-arm64. A new one gets linux-x64.'),
    proxy,
  }),
};

const awsLogin = {
  clusterName,
  account: setting('The account to sign in with.'),
  useInstanceRole: flag("Use the worker's own AWS credentials.").optional(),
  assumeRole: flag('Then assume another role.').optional(),
  assumedRoleArn: setting('The role to assume.'),
  assumedRoleSession: setting('Name of that session.'),
  assumeRoleSessionDuration: count('Its length in seconds.').optional(),
  assumeRoleExternalId: setting('The external id that the role asks for.'),
};

const authentication = oneOf('How to sign in.', {
  account: reference('A token, or a user name and password, as the name of an account.'),
  clientCertificate: name('Name of a certificate.'),
  podServiceAccount: object("The worker's own service account.", { tokenPath: name('The file of its token.') }),
  aws: object('Amazon EKS.', awsLogin),
  azure: object('Azure AKS.', {
    clusterName,
    account,
    resourceGroup: name('Its resource group.'),
    adminLogin: flag("Use the cluster's administrator credentials.").optional(),
  }),
  googleCloud: object('Google GKE.', {
    clusterName,
    account: setting('The account to sign in with.'),
    project: setting('Its Google Cloud project.'),
    region: setting('Its region.'),
    zone: setting('Its zone.'),
    useVmServiceAccount: flag("Use the worker's own service account.").optional(),
    impersonateServiceAccount: flag('Then act as other service accounts.').optional(),
    serviceAccountEmails: setting('Their addresses, with commas between.'),
  }),
});

const ofTargets = {
  ...ofWorkers,
  kubernetesAgent: kubernetesAgent({ defaultNamespace: setting('The namespace for steps that name none.') }),
  kubernetesCluster: object('A cluster that a worker reaches through its API.', {
    clusterUrl: setting('Address of its API server.'),
    authentication: authentication.optional(),
    clusterCertificate: setting('Name of the certificate of its authority.'),
    clusterCertificatePath: setting('Or the file of that certificate, on the worker.'),
    skipTlsVerification: flag("Do not check the API server's certificate.").optional(),
    namespace: setting('The namespace for steps that name none.'),
    container: object('The image that health checks run in.', {
      feed: setting('Its feed.'),
      image: setting('Its name and tag.'),
    }).optional(),
    containerOptions: text('Further options for running that image.').optional(),
    runningInContainer: flag('Health checks run in a container.').optional(),
    proxy,
    defaultWorkerPool,
  }),
  cloudRegion: object('No machine: steps run on a worker, once for each region.', { defaultWorkerPool }),
  offlineDrop: object('A bundle that people carry to the machine.', {
    destination: choice(['Artifact', 'FileSystem'], 'Where Octopus puts it. A new one gets Artifact.').optional(),
    dropFolderPath: setting('The folder for FileSystem.'),
    applicationsDirectory: setting('Where applications are installed.'),
    workingDirectory: setting('Where Octopus keeps its own files.'),
    encryptionPassword: secretSource('Encrypts the sensitive variables in it.').optional(),
  }),
  azureWebApp: object('An Azure web app.', {
    account,
    resourceGroup: setting('Its resource group.'),
    webAppName: name('Its name in Azure.'),
    slot: setting('Its deployment slot.'),
    defaultWorkerPool,
  }),
  azureCloudService: object('A classic Azure cloud service.', {
    account,
    cloudServiceName: name('Its name in Azure.'),
    storageAccountName: name('The storage account for packages.'),
    slot: setting('Its deployment slot.'),
    swapIfPossible: flag('Swap staging into production where that will do.').optional(),
    useCurrentInstanceCount: flag('Keep the number of instances that it has.').optional(),
    defaultWorkerPool,
  }),
  azureServiceFabric: object('An Azure Service Fabric cluster.', {
    connectionEndpoint: name('Its host and port.'),
    securityMode: choice(['Unsecure', 'SecureClientCertificate', 'SecureAzureAD'], 'How to sign in.').optional(),
    serverThumbprint: setting("Thumbprint of the cluster's certificate."),
    clientCertificate: setting('Name of a certificate.'),
    certificateStoreLocation: setting('Where to install it, such as LocalMachine.'),
    certificateStoreName: setting('The store there, such as My.'),
    credentialType: choice(['ClientCredential', 'UserCredential'], 'For SecureAzureAD.').optional(),
    clientSecret: secretSource('For ClientCredential.').optional(),
    username: setting('For UserCredential.'),
    password: secretSource('For UserCredential.').optional(),
    defaultWorkerPool,
  }),
  awsEcsCluster: object('An Amazon ECS cluster. Older servers have it as the stepPackage aws-ecs-target.', {
    ...awsLogin,
    region: name('Its region.'),
    defaultWorkerPool,
  }),
  stepPackage: object('A type of target that a step package defines.', {
    type: name('Id of the type, such as aws-ecs-target.'),
    version: name('Version of the step package.'),
    inputs: z
      .record(z.string(), z.unknown())
      .meta({ description: 'Inputs of a step package, as its JSON.', 'x-kubernetes-preserve-unknown-fields': true })
      .optional(),
    defaultWorkerPool,
  }),
};

const HOW = 'How Octopus reaches it. Without this, the resource waits for a machine of its name to register itself.';

export const workerEndpoint = oneOf(HOW, ofWorkers);
export const targetEndpoint = oneOf(HOW, ofTargets);
export type Endpoint = z.infer<typeof targetEndpoint>;
