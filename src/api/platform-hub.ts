import { z } from 'zod';
import { ACCOUNT_TYPES, accountFields } from './account.js';
import { identityFields, serverSpec } from './common.js';
import { managedKind } from './definition.js';
import { addedIn } from './field-sets.js';
import { choice, name, reference, secretSource, slug, withRules } from './fields.js';
import { gitCredentialFields } from './git-credential.js';
import { subtypeFields, subtypeRules, typeNames } from './subtypes.js';

export const platformHubSpec = withRules(
  serverSpec("The Git repository that holds Platform Hub's process templates and policies. A server has one.", {
    url: z.string().min(1).max(2000).describe('Its address.'),
    defaultBranch: name('Its default branch. Default: main.').optional(),
    basePath: name("The folder of Octopus's files. Default: .octopus.").optional(),
    username: reference('The user name to sign in with. Empty: anonymous.').optional(),
    password: secretSource('The password or personal access token.').optional(),
    gitHubConnection: addedIn(
      3,
      reference('The id of a GitHub connection of Platform Hub, to sign in with instead.').optional(),
    ),
  }),
  {
    cel: '!has(self.password) || (has(self.username) && size(self.username) > 0)',
    holds: ({ username, password }) => !password || !!username,
    message: 'password needs a username',
  },
  {
    cel: '!has(self.gitHubConnection) || size(self.gitHubConnection) == 0 || !has(self.username) || size(self.username) == 0',
    holds: ({ username, gitHubConnection }) => !username || !gitHubConnection,
    message: 'set either username or gitHubConnection',
  },
);
export type PlatformHubSpec = z.infer<typeof platformHubSpec>;

export const OctopusPlatformHub = managedKind('OctopusPlatformHub', platformHubSpec, 'shared');

const { privateKeyFile, privateKeyPassphrase, token, certificateBytes, region, customClaims, ...inHub } = accountFields;
const { serviceManagementEndpointBaseUri, serviceManagementEndpointSuffix, ...hubFields } = inHub;

const known = (fields: readonly string[]) => fields.filter((field) => field in hubFields);

/** It has fewer types of account than a space, and they have fewer fields. */
export const HUB_ACCOUNT_TYPES = {
  AmazonWebServicesAccount: known(ACCOUNT_TYPES.AmazonWebServicesAccount),
  AmazonWebServicesOidcAccount: known(ACCOUNT_TYPES.AmazonWebServicesOidcAccount),
  AzureOidc: known(ACCOUNT_TYPES.AzureOidc),
  AzureServicePrincipal: known(ACCOUNT_TYPES.AzureServicePrincipal),
  GenericOidcAccount: known(ACCOUNT_TYPES.GenericOidcAccount),
  GoogleCloudAccount: known(ACCOUNT_TYPES.GoogleCloudAccount),
  UsernamePassword: known(ACCOUNT_TYPES.UsernamePassword),
};

export const hubAccountSpec = withRules(
  serverSpec("An account that Platform Hub's process templates sign in with.", {
    ...identityFields,
    slug,
    accountType: choice(typeNames(HUB_ACCOUNT_TYPES), 'Its type, which cannot change.'),
    ...subtypeFields(HUB_ACCOUNT_TYPES, hubFields),
  }),
  ...subtypeRules('accountType', HUB_ACCOUNT_TYPES),
);
export type HubAccountSpec = z.infer<typeof hubAccountSpec>;

export const OctopusPlatformHubAccount = managedKind('OctopusPlatformHubAccount', hubAccountSpec, 'shared');

export const OctopusPlatformHubGitCredential = managedKind(
  'OctopusPlatformHubGitCredential',
  serverSpec("A credential for the Git repositories of Platform Hub's process templates.", gitCredentialFields),
  'shared',
);
