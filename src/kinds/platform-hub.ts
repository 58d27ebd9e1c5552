/** Platform Hub's repository, and its own accounts and Git credentials, which are much like a space's. */
import {
  HUB_ACCOUNT_TYPES,
  OctopusPlatformHub,
  OctopusPlatformHubAccount,
  OctopusPlatformHubGitCredential,
  type HubAccountSpec,
  type PlatformHubSpec,
} from '../api/platform-hub.js';
import { kind, type Context, whenUpdated } from '../engine/index.js';
import { asDoc, asText, idOf, OctopusError, routeOf, type Doc } from '../octopus/index.js';
import { asSetting } from '../octopus/names/listing.js';
import type { DeclaredPermissions } from '../octopus/permissions/needs.js';
import { accountCodecs, blankAccount } from './account.js';
import { gitCredentialContent } from './git-credential.js';
import { repositoryOf, repositoryUrl, urlOf } from './project/git-settings.js';
import * as codec from './shared/codecs.js';
import type { Codec } from './shared/codecs.js';
import { isFromElsewhere } from './shared/origin.js';
import { bySubtype, keepsType } from './shared/subtypes.js';

const permissions: DeclaredPermissions = { observe: ['PlatformHubView'], change: ['PlatformHubEdit'] };

const inHub = {
  serverWide: true,
  since: { '': '2025.3' },
  ownership: { by: 'marker', field: 'Description' },
  permissions: { ...permissions, delete: ['PlatformHubEdit'] } satisfies DeclaredPermissions,
} as const;

const NAME = 'Platform Hub';

/** It also decides how Octopus signs in. A way that no manifest can declare stays, unless a user name is given. */
const username: Codec<string> = {
  write(Username, hub) {
    const held = asDoc(hub.Credentials);
    const kept = held.Type === 'UsernamePassword' ? held : { Type: 'UsernamePassword' };
    hub.Credentials = Username ? { ...kept, Username } : { Type: 'Anonymous' };
  },
  read(hub, context) {
    const { Type = 'Anonymous', Username } = asDoc(hub.Credentials);
    if (Type === 'Anonymous' || Type === 'UsernamePassword') return codec.unlessEmpty(asText(Username), context);
    if (context.terse && Type !== 'GitHub')
      context.report.warn(`Its type of credential, ${asText(Type)}, cannot be declared in a manifest`);
    return context.terse ? undefined : `(${asText(Type)})`;
  },
};

const gitHubConnection: Codec<string> = {
  write(Id, hub) {
    if (Id) hub.Credentials = { Type: 'GitHub', Id };
    else if (asDoc(hub.Credentials).Type === 'GitHub') hub.Credentials = { Type: 'Anonymous' };
  },
  read: ({ Credentials: held }, context) =>
    codec.unlessEmpty(asDoc(held).Type === 'GitHub' ? idOf(asDoc(held)) : '', context),
};

const loadHub = async ({ space }: Context) => asSetting('platformhub', await space.get(routeOf('platformhub', '')));

/** There is nothing to create: the first save sets it up. */
async function saveHub({ Id, Name: _name, ...body }: Doc, { space }: Context): Promise<Doc> {
  const reply = await space.request('PUT', routeOf('platformhub', ''), { body, id: asText(Id) });
  const saved = asSetting('platformhub', asDoc(reply));
  if (!saved) throw new OctopusError('transient', 'Octopus answered a write without the document');
  return saved;
}

export const platformHub = kind(OctopusPlatformHub, {
  ...inHub,
  permissions,
  collection: 'platformhub',
  route: {
    ...{ noun: 'Platform Hub repository', prefix: 'platform-hub', path: ['platformhub', 'versioncontrol'] },
    ...{ system: true, setting: { Id: 'platform-hub-version-control-settings', Name: NAME, needs: 'Url' } },
  },
  ownership: { by: 'record' },
  page: () => '/platform-hub/version-control',
  blank: () => ({ DefaultBranch: 'main', BasePath: '.octopus', Credentials: { Type: 'Anonymous' } }),
  mapping: codec.fields<PlatformHubSpec>({
    url: repositoryUrl,
    defaultBranch: codec.text('DefaultBranch', 'main'),
    basePath: codec.text('BasePath', '.octopus'),
    username,
    password: codec.inside('Credentials', codec.secret('Password')),
    gitHubConnection,
  }),
  find: { name: () => NAME },
  guards: {
    // Octopus has no way to unset it.
    permanent: () => true,
  },
  harms: [
    async ({ desired, actual }, { context }) => {
      if (!desired || actual || !(await isFromElsewhere(context))) return undefined;
      return `spec.url: It was exported from another server, and both would commit to ${urlOf(desired)}. Retire that server's Platform Hub first`;
    },
    whenUpdated(({ desired, actual }) => {
      if (repositoryOf(desired) === repositoryOf(actual)) return undefined;
      return `spec.url: Octopus would send its credential to ${urlOf(desired)}, and look there for the templates and policies that it now has in ${urlOf(actual)}`;
    }),
  ],
  requests: {
    // A save replaces whatever is there, so a cached "not set up" will not do.
    list: ({ space }) => space.entries('platformhub', 0),
    load: (_id, context) => loadHub(context),
    create: saveHub,
    update: ({ desired }, context) => saveHub(desired, context),
  },
});

const subjectKeysOf = ({ AccountType }: Doc) =>
  codec.texts(AccountType === 'GenericOidcAccount' ? 'ExecutionSubjectKeys' : 'DeploymentSubjectKeys');

/** A generic account has another name for these here than in a space. */
const deploymentSubjectKeys: Codec<string[]> = {
  write: (keys, doc, context, omitted) => subjectKeysOf(doc).write(keys, doc, context, omitted),
  read: (doc, context) => subjectKeysOf(doc).read(doc, context),
};

export const platformHubAccount = kind(OctopusPlatformHubAccount, {
  ...inHub,
  collection: 'platformhubaccounts',
  route: {
    ...{ noun: 'Platform Hub account', prefix: 'PlatformHubAccounts', path: ['platformhub', 'accounts'] },
    ...{ system: true, nameless: true },
  },
  page: (doc) => `/platform-hub/accounts/${idOf(doc)}`,
  mapping: codec.combine(
    codec.fields<HubAccountSpec>({ ...codec.identity, slug: codec.slug, accountType: codec.choice('AccountType') }),
    bySubtype<HubAccountSpec>('AccountType', HUB_ACCOUNT_TYPES, { ...accountCodecs, deploymentSubjectKeys }),
  ),
  blank: ({ accountType }) =>
    accountType === 'GenericOidcAccount' ? { ExecutionSubjectKeys: [] } : blankAccount(accountType),
  guards: { update: keepsType('AccountType', 'accountType') },
});

export const platformHubGitCredential = kind(OctopusPlatformHubGitCredential, {
  ...inHub,
  ...gitCredentialContent,
  collection: 'platformhubgitcredentials',
  route: {
    ...{ noun: 'Platform Hub Git credential', prefix: 'PlatformHubGitCredentials' },
    ...{ path: ['platformhub', 'git-credentials'], system: true, nameless: true },
  },
  page: (doc) => `/platform-hub/git-credentials/${idOf(doc)}`,
});
