import { z } from 'zod';
import { identityFields, spaceSpec } from './common.js';
import { managedKind } from './definition.js';
import { choice, count, names, secretSource, slug, text, textMap, withRules } from './fields.js';
import { restrictionFields } from './restrictions.js';
import { subtypeFields, subtypeRules, typeNames, type Subtypes } from './subtypes.js';

const guid = (description: string) =>
  z
    .string()
    .regex(/^[0-9a-fA-F]{8}(-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}$/, 'must be a GUID, as Azure shows it')
    .describe(description);

export const accountFields = {
  username: text('The user name.'),
  password: secretSource('The password, or the client secret.'),
  token: secretSource('The token.'),
  privateKeyFile: secretSource('The private key file, as it is on disk.'),
  privateKeyPassphrase: secretSource('The passphrase of the private key.'),
  accessKey: text('The AWS access key id.'),
  secretKey: secretSource('The AWS secret key.'),
  region: text('The AWS region.'),
  roleArn: text('The role to assume.'),
  sessionDuration: count('The length of a session in seconds.'),
  jsonKey: secretSource('The JSON key file, as it is on disk.'),
  subscriptionId: guid('The Azure subscription.'),
  tenantId: guid('The Azure directory.'),
  clientId: guid('The Azure application.'),
  azureEnvironment: text('An Azure cloud other than the global one, such as AzureUSGovernment.'),
  activeDirectoryEndpointBaseUri: text('With azureEnvironment, where to sign in.'),
  resourceManagementEndpointBaseUri: text('With azureEnvironment, the Resource Manager endpoint.'),
  serviceManagementEndpointBaseUri: text('With azureEnvironment, the Service Management endpoint.'),
  serviceManagementEndpointSuffix: text('With azureEnvironment, the suffix of storage endpoints.'),
  certificateBytes: secretSource('The management certificate, a PFX file without a password.'),
  audience: text('Audience of the token.'),
  deploymentSubjectKeys: names('What the subject is made of in deployments and runbooks, such as space, project.'),
  healthCheckSubjectKeys: names('What the subject is made of in health checks.'),
  accountTestSubjectKeys: names('What the subject is made of when the account is tested.'),
  customClaims: textMap('Further claims of the token.'),
};

const oidc = ['audience', 'deploymentSubjectKeys', 'customClaims'] as const;
const cloudOidc = [...oidc, 'healthCheckSubjectKeys', 'accountTestSubjectKeys'] as const;
const azure = [
  'subscriptionId',
  'tenantId',
  'clientId',
  'azureEnvironment',
  'activeDirectoryEndpointBaseUri',
  'resourceManagementEndpointBaseUri',
] as const;

export const ACCOUNT_TYPES = {
  AmazonWebServicesAccount: ['accessKey', 'secretKey', 'region'],
  AmazonWebServicesOidcAccount: ['roleArn', 'sessionDuration', 'region', ...cloudOidc],
  AzureOidc: [...azure, ...cloudOidc],
  AzureServicePrincipal: [...azure, 'password'],
  AzureSubscription: [
    'subscriptionId',
    'certificateBytes',
    'azureEnvironment',
    'serviceManagementEndpointBaseUri',
    'serviceManagementEndpointSuffix',
  ],
  GenericOidcAccount: oidc,
  GoogleCloudAccount: ['jsonKey'],
  GoogleCloudOidcAccount: cloudOidc,
  SshKeyPair: ['username', 'privateKeyFile', 'privateKeyPassphrase'],
  Token: ['token'],
  UsernamePassword: ['username', 'password'],
} satisfies Subtypes<keyof typeof accountFields>;

export const accountSpec = withRules(
  spaceSpec('An account that deployments sign in with.', {
    ...identityFields,
    slug,
    accountType: choice(typeNames(ACCOUNT_TYPES), 'Its type, which cannot change.'),
    ...subtypeFields(ACCOUNT_TYPES, accountFields),
    ...restrictionFields,
  }),
  ...subtypeRules('accountType', ACCOUNT_TYPES),
);
export type AccountSpec = z.infer<typeof accountSpec>;

export const OctopusAccount = managedKind('OctopusAccount', accountSpec, 'shared');
