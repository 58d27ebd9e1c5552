import { FEED_TYPES, OctopusFeed, type FeedSpec } from '../api/feed.js';
import { isEmpty, kind, type Gate, whenUpdated, type Change } from '../engine/index.js';
import { idOf, type Doc } from '../octopus/index.js';
import * as codec from './shared/codecs.js';
import type { Codec } from './shared/codecs.js';
import { bySubtype, keepsType, numberAsText } from './shared/subtypes.js';
import { hasAny } from './losses/history.js';

const RETRIES = { DownloadAttempts: 5, DownloadRetryBackoffSeconds: 10 };

type Oidc = NonNullable<FeedSpec['oidcAuthentication']>;

const oidcFields = codec.group<Oidc>('OidcAuthentication', {
  audience: codec.text('Audience'),
  subjectKeys: codec.texts('SubjectKeys'),
  clientId: codec.text('ClientId'),
  tenantId: codec.text('TenantId'),
  roleArn: codec.text('RoleArn'),
  sessionDuration: numberAsText('SessionDuration'),
});

const oidcAuthentication: Codec<Oidc> = {
  read: (doc, context) => oidcFields.read(doc, context),
  async write(value, doc, context, omitted) {
    doc.OidcAuthentication = isEmpty(value) ? null : (doc.OidcAuthentication ?? { SubjectKeys: [] });
    if (doc.OidcAuthentication) await oidcFields.write(value, doc, context, omitted);
  },
};

const inRegistries = (member: keyof typeof RETRIES) => ({
  version: '2025.4',
  member,
  before: RETRIES[member],
  when: { feedType: ['Docker', 'AzureContainerRegistry', 'GoogleContainerRegistry'] },
});

const isBuiltIn = (feed: Doc) => feed.FeedType === 'BuiltIn';

async function keepingFewerPackages({ desired, actual }: Change, gate: Gate) {
  const daysOf = (feed: Doc) => Number(feed.DeleteUnreleasedPackagesAfterDays) || Infinity;
  if (daysOf(desired) >= daysOf(actual) || !(await hasAny(gate, ['packages']))) return undefined;
  return `spec.deleteUnreleasedPackagesAfterDays: Octopus would delete the packages that no release uses after ${daysOf(desired)} days`;
}

export const feed = kind(OctopusFeed, {
  collection: 'feeds',
  route: { noun: 'feed', prefix: 'Feeds', bulk: true },
  ownership: { by: 'record' },
  since: {
    oidcAuthentication: '2025.2',
    downloadAttempts: inRegistries('DownloadAttempts'),
    downloadRetryBackoffSeconds: inRegistries('DownloadRetryBackoffSeconds'),
    'feedType=Npm': '2026.1',
    'feedType=GcsStorage': { version: '2026.2', triedFrom: '2026.1' },
    'feedType=PyPi': { version: '2026.2', triedFrom: '2026.1' },
  },
  permissions: {
    observe: ['FeedView'],
    change: ['FeedEdit'],
    delete: ['FeedEdit'],
  },
  page: (doc) => (isBuiltIn(doc) ? 'library/builtinrepository' : `library/feeds/${idOf(doc)}/edit`),

  mapping: codec.combine(
    codec.fields<FeedSpec>({ name: codec.objectName, slug: codec.slug, feedType: codec.choice('FeedType') }),
    bySubtype<FeedSpec>('FeedType', FEED_TYPES, {
      feedUri: codec.text('FeedUri'),
      username: codec.text('Username'),
      password: codec.secret('Password'),
      downloadAttempts: codec.number('DownloadAttempts', RETRIES.DownloadAttempts),
      downloadRetryBackoffSeconds: codec.number('DownloadRetryBackoffSeconds', RETRIES.DownloadRetryBackoffSeconds),
      enhancedMode: codec.flag('EnhancedMode'),
      apiVersion: codec.text('ApiVersion'),
      registryPath: codec.text('RegistryPath'),
      accessKey: codec.text('AccessKey'),
      secretKey: codec.secret('SecretKey'),
      region: codec.text('Region'),
      useMachineCredentials: codec.flag('UseMachineCredentials'),
      repository: codec.text('Repository'),
      layoutRegex: codec.text('LayoutRegex'),
      project: codec.text('Project'),
      useServiceAccountKey: codec.flag('UseServiceAccountKey'),
      serviceAccountJsonKey: codec.secret('ServiceAccountJsonKey'),
      oidcAuthentication,
      deleteUnreleasedPackagesAfterDays: codec.countOrNull('DeleteUnreleasedPackagesAfterDays'),
    }),
  ),

  blank({ feedType }) {
    const fields: readonly string[] = FEED_TYPES[feedType];
    return fields.includes('downloadAttempts') ? RETRIES : {};
  },
  find: {
    // The feed of releases has nothing to set.
    includes: (entry) => entry.FeedType !== 'OctopusProject',
    implicit: isBuiltIn,
    // There is one built-in feed, whatever this server calls it.
    nameOnServer: async ({ feedType }, { names }) =>
      feedType === 'BuiltIn' ? names.name('feeds', await names.builtInFeedId()) : undefined,
  },
  guards: { update: keepsType('FeedType', 'feedType') },
  harms: [whenUpdated(keepingFewerPackages)],
});
