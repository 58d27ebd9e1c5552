import { ACCOUNT_TYPES, OctopusAccount, type AccountSpec } from '../api/account.js';
import { kind } from '../engine/index.js';
import { asText, idOf } from '../octopus/index.js';
import * as codec from './shared/codecs.js';
import type { Codec } from './shared/codecs.js';
import { inRestrictions } from './shared/needs.js';
import { blankRestrictions, restrictions } from './shared/restrictions.js';
import { bySubtype, keepsType, numberAsText } from './shared/subtypes.js';

const guid = (key: string): Codec<string> => ({
  write: (value, doc) => void (doc[key] = value),
  read: (doc) => asText(doc[key]).toLowerCase() || undefined,
});

export const accountCodecs = {
  username: codec.text('Username'),
  password: codec.secret('Password'),
  token: codec.secret('Token'),
  privateKeyFile: codec.secret('PrivateKeyFile', 'secretFile'),
  privateKeyPassphrase: codec.secret('PrivateKeyPassphrase'),
  accessKey: codec.text('AccessKey'),
  secretKey: codec.secret('SecretKey'),
  region: codec.text('Region'),
  roleArn: codec.text('RoleArn'),
  sessionDuration: numberAsText('SessionDuration'),
  jsonKey: codec.secret('JsonKey', 'secretFile'),
  subscriptionId: guid('SubscriptionNumber'),
  tenantId: guid('TenantId'),
  clientId: guid('ClientId'),
  azureEnvironment: codec.text('AzureEnvironment'),
  activeDirectoryEndpointBaseUri: codec.text('ActiveDirectoryEndpointBaseUri'),
  resourceManagementEndpointBaseUri: codec.text('ResourceManagementEndpointBaseUri'),
  serviceManagementEndpointBaseUri: codec.text('ServiceManagementEndpointBaseUri'),
  serviceManagementEndpointSuffix: codec.text('ServiceManagementEndpointSuffix'),
  certificateBytes: codec.secret('CertificateBytes', 'secretFile'),
  audience: codec.text('Audience'),
  deploymentSubjectKeys: codec.texts('DeploymentSubjectKeys'),
  healthCheckSubjectKeys: codec.texts('HealthCheckSubjectKeys'),
  accountTestSubjectKeys: codec.texts('AccountTestSubjectKeys'),
  customClaims: codec.textMap('CustomClaims'),
};

export function blankAccount(accountType: AccountSpec['accountType']) {
  const fields: readonly string[] = ACCOUNT_TYPES[accountType];
  return {
    ...(fields.includes('deploymentSubjectKeys') && { DeploymentSubjectKeys: [] }),
    ...(fields.includes('healthCheckSubjectKeys') && { HealthCheckSubjectKeys: [], AccountTestSubjectKeys: [] }),
    ...(fields.includes('sessionDuration') && { SessionDuration: '3600' }),
  };
}

export const account = kind(OctopusAccount, {
  collection: 'accounts',
  route: { noun: 'account', prefix: 'Accounts' },
  ownership: { by: 'marker', field: 'Description' },
  since: {
    'accountType=GenericOidcAccount': '2025.1',
    customClaims: '2025.4',
    region: '2026.1',
    'accountType=GoogleCloudOidcAccount': { version: '2026.3', triedFrom: '2026.1' },
  },
  permissions: {
    observe: ['AccountView'],
    create: ['AccountCreate'],
    change: ['AccountEdit'],
    delete: ['AccountDelete'],
    extras: inRestrictions,
  },
  page: (doc) => `infrastructure/accounts/${idOf(doc)}`,

  mapping: codec.combine(
    codec.fields<AccountSpec>({ ...codec.identity, slug: codec.slug, accountType: codec.choice('AccountType') }),
    bySubtype<AccountSpec>('AccountType', ACCOUNT_TYPES, accountCodecs),
    codec.fields<AccountSpec>(restrictions),
  ),

  blank: ({ accountType }) => ({ ...blankRestrictions(), ...blankAccount(accountType) }),
  guards: { update: keepsType('AccountType', 'accountType') },
});
