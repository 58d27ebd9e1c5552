import { demand } from '../core/access.js';
import { invalid } from '../core/errors.js';
import {
  flag,
  integer,
  list,
  name,
  nullable,
  object,
  oneOf,
  required,
  secret,
  text,
  type Shape,
} from '../core/fields.js';
import { load, page } from '../core/read.js';
import { since, valuesSince } from '../core/since.js';
import { route, viewAndEdit, type Call, type Doc, type Kind } from '../core/types.js';
import { commaList, containsText, sameText } from '../core/values.js';

const uri = required((value, at) => {
  if (!/^([a-z][a-z0-9+.-]*:|\\\\|\/)/i.test(value)) throw invalid(`'${value}' is not a valid URI for ${at.name}.`);
  return value;
});

const login = { Username: text(), Password: secret };
const remote = { FeedUri: uri, ...login };
const retries = { DownloadAttempts: integer(5), DownloadRetryBackoffSeconds: integer(10) };
const registryRetries = Object.fromEntries(
  Object.entries(retries).map(([key, field]) => [key, since('2025.4', field)]),
);
const registry = { ...remote, ApiVersion: text(), RegistryPath: text(), ...registryRetries };
const oidc = (shape: Shape = {}) => ({
  OidcAuthentication: since('2025.2', nullable(object({ Audience: text(), SubjectKeys: list(text()), ...shape }))),
});
const awsKeys = { AccessKey: text(), SecretKey: secret };

const TYPES: Record<string, Shape> = {
  NuGet: { ...remote, ...retries, EnhancedMode: flag() },
  Docker: registry,
  AzureContainerRegistry: { ...registry, ...oidc({ ClientId: text(), TenantId: text() }) },
  GoogleContainerRegistry: { ...registry, ...oidc() },
  AwsElasticContainerRegistry: {
    ...awsKeys,
    Region: required(),
    ...oidc({ SessionDuration: text(), RoleArn: text() }),
  },
  OciRegistry: remote,
  Helm: remote,
  Maven: { ...remote, ...retries },
  GitHub: { ...remote, ...retries },
  Npm: { ...remote, ...retries },
  PyPi: { ...remote, ...retries },
  ArtifactoryGeneric: { ...remote, Repository: required(), LayoutRegex: text() },
  S3: { ...awsKeys, ...login, UseMachineCredentials: flag() },
  GcsStorage: { UseServiceAccountKey: flag(), ServiceAccountJsonKey: secret, Project: text(), ...retries, ...oidc() },
  BuiltIn: { ...retries, DeleteUnreleasedPackagesAfterDays: integer(null), IsBuiltInRepoSyncEnabled: flag() },
  OctopusProject: {},
};

// The clients got the last two in the time of 2026.2. They are modelled from 2026.1, so that the default plays every type.
const NEWER_TYPES = { Npm: '2026.1', GcsStorage: '2026.1', PyPi: '2026.1' };

const isBuiltIn = (doc: Doc) => ['BuiltIn', 'OctopusProject'].includes(doc.FeedType);

function acquisitionLocations(type: string): string[] {
  if (type === 'OctopusProject') return ['NotAcquired'];
  if (type === 'BuiltIn') return ['Server'];
  return /Docker|ContainerRegistry/.test(type) ? ['ExecutionTarget', 'NotAcquired'] : ['Server', 'ExecutionTarget'];
}

function packageVersions(call: Call): Doc {
  demand(call, 'FeedView');
  const feed = load(call, 'Feed', call.params.id);
  const packageId = call.query.get('packageid');
  if (!packageId) throw invalid("'packageId' must not be empty.");
  const withPreReleases = !sameText(call.query.get('includeprerelease'), false);
  const versions = (call.world.packages.get(packageId.toLowerCase()) ?? ['1.0.0']).filter(
    (version) => withPreReleases || !version.includes('-'),
  );
  return page(call, 'PackageVersion', versions, (Version) => ({
    Id: `${packageId}.${Version}`,
    PackageId: packageId,
    FeedId: feed.Id,
    Title: packageId,
    Version,
    Links: {},
  }));
}

/** Those of the built-in feed: all that a test has given versions. */
function pushedPackages(call: Call): Doc {
  demand(call, 'FeedView');
  return page(call, 'Package', [...call.world.packages.keys()], (PackageId) => ({ PackageId, Links: {} }));
}

export const feed: Kind = {
  name: 'Feed',
  noun: 'feed',
  route: 'feeds',
  prefix: 'Feeds',
  permissions: viewAndEdit('Feed'),
  shape: ({ body }) => ({
    FeedType: required(valuesSince(NEWER_TYPES, oneOf(...Object.keys(TYPES)))),
    Name: name(44),
    Slug: text(),
    ...Object.entries(TYPES).find(([type]) => sameText(type, body.FeedType))?.[1],
  }),
  complete(doc, { previous, world }) {
    if (previous && previous.FeedType !== doc.FeedType) throw invalid('The type of a feed cannot be changed.');
    const second =
      !previous &&
      isBuiltIn(doc) &&
      world.store.all('Feed', doc.SpaceId).some((other) => other.FeedType === doc.FeedType);
    if (second) throw invalid(`A space has only one feed of type ${doc.FeedType}.`);
    doc.PackageAcquisitionLocationOptions = acquisitionLocations(doc.FeedType);
  },
  guardDelete(doc) {
    if (isBuiltIn(doc)) throw invalid('A built-in feed cannot be deleted.');
  },
  filters: {
    feedType: (doc, types) => commaList(types).some((type) => sameText(type, doc.FeedType)),
    name: (doc, part) => containsText(doc.Name, part),
  },
  links: (_doc, self) => ({
    SearchPackageVersionsTemplate: `${self}/packages/versions{?packageId,take,skip,includePreRelease,versionRange,preReleaseTag,filter,includeReleaseNotes}`,
  }),
  routes: [route('GET', 'feeds/:id/packages/versions', packageVersions), route('GET', 'packages', pushedPackages)],
};
