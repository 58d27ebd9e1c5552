import type { z } from 'zod';
import { identityFields, spaceSpec } from './common.js';
import { managedKind } from './definition.js';
import { choice, count, flag, names, object, secretSource, slug, text, withRules } from './fields.js';
import { subtypeFields, subtypeRules, typeNames, type Subtypes } from './subtypes.js';

const typedFields = {
  feedUri: text('Its address.'),
  username: text('The user name.'),
  password: secretSource('The password or token.'),
  downloadAttempts: count('How often to try a download.'),
  downloadRetryBackoffSeconds: count('The pause between tries.'),
  enhancedMode: flag('Use the extended API.'),
  apiVersion: text('Version of the registry API, such as v2.'),
  registryPath: text('The host that images are pulled from, when it is not that of feedUri.'),
  accessKey: text('The AWS access key id.'),
  secretKey: secretSource('The AWS secret key.'),
  region: text('The AWS region.'),
  useMachineCredentials: flag("Use the worker's own AWS credentials."),
  repository: text('Name of the repository.'),
  layoutRegex: text('The expression that finds package and version in a path.'),
  project: text('The Google Cloud project.'),
  useServiceAccountKey: flag('Sign in with serviceAccountJsonKey instead of OpenID Connect.'),
  serviceAccountJsonKey: secretSource("The service account's JSON key."),
  oidcAuthentication: object('Sign in with OpenID Connect. An empty object turns that off.', {
    audience: text('Audience of the token.').optional(),
    subjectKeys: names('What the subject of the token is made of: space, feed.').optional(),
    clientId: text('With Azure, the application id.').optional(),
    tenantId: text('With Azure, the directory id.').optional(),
    roleArn: text('With AWS, the role to assume.').optional(),
    sessionDuration: count('With AWS, the length of a session in seconds.').optional(),
  }),
  deleteUnreleasedPackagesAfterDays: count('Delete packages that no release uses after this long; 0 keeps them.'),
};

const remote = ['feedUri', 'username', 'password'] as const;
const retries = ['downloadAttempts', 'downloadRetryBackoffSeconds'] as const;
const registry = [...remote, ...retries, 'apiVersion', 'registryPath'] as const;

export const FEED_TYPES = {
  ArtifactoryGeneric: [...remote, 'repository', 'layoutRegex'],
  AwsElasticContainerRegistry: ['accessKey', 'secretKey', 'region', 'oidcAuthentication'],
  AzureContainerRegistry: [...registry, 'oidcAuthentication'],
  BuiltIn: ['deleteUnreleasedPackagesAfterDays'],
  Docker: registry,
  GcsStorage: [...retries, 'project', 'useServiceAccountKey', 'serviceAccountJsonKey', 'oidcAuthentication'],
  GitHub: [...remote, ...retries],
  GoogleContainerRegistry: [...registry, 'oidcAuthentication'],
  Helm: remote,
  Maven: [...remote, ...retries],
  Npm: [...remote, ...retries],
  NuGet: [...remote, ...retries, 'enhancedMode'],
  OciRegistry: remote,
  PyPi: [...remote, ...retries],
  S3: ['accessKey', 'secretKey', 'useMachineCredentials'],
} satisfies Subtypes<keyof typeof typedFields>;

export const feedSpec = withRules(
  spaceSpec('A package feed or a container registry.', {
    name: identityFields.name,
    slug,
    feedType: choice(typeNames(FEED_TYPES), "Its type, which cannot change. BuiltIn is the space's own feed."),
    ...subtypeFields(FEED_TYPES, typedFields),
  }),
  ...subtypeRules('feedType', FEED_TYPES),
);
export type FeedSpec = z.infer<typeof feedSpec>;

export const OctopusFeed = managedKind('OctopusFeed', feedSpec, 'shared');
