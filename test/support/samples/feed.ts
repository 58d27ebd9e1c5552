import { expect } from 'vitest';
import { fromSecret, secret } from '../manifests.js';
import type { Sample } from '../samples.js';

const given = [secret('feed', { password: 'planted-feed-password' })];
const password = fromSecret('feed', 'password');
const capitalised = (field) => field[0].toUpperCase() + field.slice(1);

/** @param changing A text field of the spec, which is changed, emptied and drifted. */
function feed(feedType, changing, spec, holds): Sample {
  const key = capitalised(changing);
  return {
    kind: 'OctopusFeed',
    title: feedType,
    given,
    spec: { name: 'Packages', feedType, [changing]: 'first', ...spec },
    holds: { FeedType: feedType, [key]: 'first', ...holds },
    updated: { spec: { [changing]: 'second' }, holds: { [key]: 'second', ...holds } },
    cleared: { spec: { [changing]: '' }, holds: (doc) => expect(doc[key]).toBeFalsy() },
    outside: { path: changing, edit: (doc) => (doc[key] = 'theirs') },
  };
}

const remote = (feedType, spec = {}, holds = {}) =>
  feed(
    feedType,
    'username',
    { feedUri: 'https://feed.example.com', password, ...spec },
    { FeedUri: 'https://feed.example.com', Password: 'planted-feed-password', ...holds },
  );

export const samples: Sample[] = [
  remote('NuGet', { enhancedMode: true, downloadAttempts: 3 }, { EnhancedMode: true, DownloadAttempts: 3 }),
  remote('Docker', { apiVersion: 'v2', registryPath: 'pull.example.com' }, { RegistryPath: 'pull.example.com' }),
  remote('Helm'),
  remote(
    'ArtifactoryGeneric',
    { repository: 'tools', layoutRegex: '(.*)' },
    { Repository: 'tools', LayoutRegex: '(.*)' },
  ),
  feed('S3', 'accessKey', { secretKey: password }, { SecretKey: 'planted-feed-password' }),
  feed(
    'GcsStorage',
    'project',
    { useServiceAccountKey: true, serviceAccountJsonKey: password },
    { UseServiceAccountKey: true, ServiceAccountJsonKey: 'planted-feed-password' },
  ),
  {
    kind: 'OctopusFeed',
    title: 'AwsElasticContainerRegistry',
    spec: {
      name: 'Images',
      feedType: 'AwsElasticContainerRegistry',
      region: 'eu-west-1',
      oidcAuthentication: { roleArn: 'arn:example', sessionDuration: 900, subjectKeys: ['space', 'feed'] },
    },
    holds: { Region: 'eu-west-1', OidcAuthentication: { RoleArn: 'arn:example', SessionDuration: '900' } },
    updated: { spec: { oidcAuthentication: { audience: 'sts' } }, holds: { OidcAuthentication: { Audience: 'sts' } } },
    cleared: { spec: { oidcAuthentication: {} }, holds: { OidcAuthentication: null } },
    outside: { path: 'oidcAuthentication.roleArn', edit: (doc) => (doc.OidcAuthentication.RoleArn = 'arn:theirs') },
    on: {
      '2024.4': feed('AwsElasticContainerRegistry', 'accessKey', { region: 'eu-west-1', secretKey: password }, {}),
    },
  },
  {
    kind: 'OctopusFeed',
    title: 'BuiltIn',
    implicit: true,
    spec: { feedType: 'BuiltIn', deleteUnreleasedPackagesAfterDays: 30 },
    holds: { FeedType: 'BuiltIn', DeleteUnreleasedPackagesAfterDays: 30 },
    updated: { spec: { deleteUnreleasedPackagesAfterDays: 60 }, holds: { DeleteUnreleasedPackagesAfterDays: 60 } },
    cleared: { spec: { deleteUnreleasedPackagesAfterDays: 0 }, holds: { DeleteUnreleasedPackagesAfterDays: null } },
    outside: { path: 'deleteUnreleasedPackagesAfterDays', edit: (doc) => (doc.DeleteUnreleasedPackagesAfterDays = 1) },
  },
];
