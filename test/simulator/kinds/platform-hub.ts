/** Platform Hub: its repository setting, accounts and Git credentials. No repository is ever contacted. */
import { demand } from '../core/access.js';
import { invalid } from '../core/errors.js';
import { description, list, name, object, oneOf, required, requiredSecret, text } from '../core/fields.js';
import type { Field, Shape } from '../core/fields.js';
import { load } from '../core/read.js';
import { remove } from '../core/remove.js';
import { route, viewAndEdit, type Call, type Doc, type Kind, type Route } from '../core/types.js';
import { containsText, sameText } from '../core/values.js';
import { create, update } from '../core/write.js';
import { ACCOUNT_TYPES, account } from './accounts.js';
import { gitCredential } from './git-credentials.js';

const inHub = { system: true, permissions: viewAndEdit('PlatformHub') };

/** A create answers with the id alone, and the other writes with an empty object. */
function collection(kind: string, path: string): Pick<Kind, 'name' | 'route' | 'operations' | 'routes'> {
  const target = (call: Call) => load(call, kind, call.params.id);
  const silently = (write: (call: Call) => unknown) => (call: Call) => (write(call), {});
  const routes: Route[] = [
    route('POST', path, (call) => ({ Id: create(call, kind).Id }), 201),
    route(
      'PUT',
      `${path}/:id`,
      silently((call) => update(call, kind, target(call))),
    ),
    route(
      'DELETE',
      `${path}/:id`,
      silently((call) => remove(call, kind, target(call))),
    ),
  ];
  return { name: kind, route: path, operations: ['list', 'get'], routes };
}

const OF_SPACES = ['AmazonWebServicesAccount', 'AmazonWebServicesOidcAccount', 'AzureOidc', 'AzureServicePrincipal'];

const TYPES: Record<string, Shape> = {
  ...Object.fromEntries(
    [...OF_SPACES, 'GoogleCloudAccount', 'UsernamePassword'].map((type) => [type, ACCOUNT_TYPES[type]]),
  ),
  // The Go client has another name for the keys here than in a space.
  GenericOidcAccount: { Audience: text(), ExecutionSubjectKeys: list(required()) },
};

export const hubAccount: Kind = {
  ...inHub,
  ...collection('PlatformHubAccount', 'platformhub/accounts'),
  noun: 'Platform Hub account',
  prefix: 'PlatformHubAccounts',
  since: '2025.4',
  shape: ({ body }) => ({
    AccountType: required(oneOf(...Object.keys(TYPES))),
    Name: name(),
    Slug: text(),
    Description: description,
    ...Object.entries(TYPES).find(([type]) => sameText(type, body.AccountType))?.[1],
  }),
  complete: account.complete,
  filters: { ...account.filters, name: (doc, part) => containsText(doc.Name, part) },
};

export const hubGitCredential: Kind = {
  ...gitCredential,
  ...inHub,
  ...collection('PlatformHubGitCredential', 'platformhub/git-credentials'),
  noun: 'Platform Hub Git credential',
  prefix: 'PlatformHubGitCredentials',
  since: '2025.4',
};

const CREDENTIALS: Record<string, Shape> = {
  Anonymous: {},
  UsernamePassword: { Username: required(), Password: requiredSecret },
  Reference: { Id: required() },
  GitHub: { Id: required() },
};

const credentials: Field = (value, at) => {
  const Type = required(oneOf(...Object.keys(CREDENTIALS)))(value.Type, { ...at, name: 'Type' });
  return { Type, ...object(CREDENTIALS[Type])(value, at) };
};

const url: Field = (value, at) => {
  if (!URL.canParse(value)) throw invalid(`'${value}' is not a valid value for ${at.name}.`);
  return value;
};

/** Octopus shows no id or name for the setting. This id is the one that the Terraform provider makes up. */
const UNSHOWN = { Id: 'platform-hub-version-control-settings', Name: 'Platform Hub' };
const UNSET = { Url: null, Credentials: { Type: 'Anonymous' }, DefaultBranch: 'main', BasePath: '.octopus' };

const settings = ({ world }: Call) => world.store.find('PlatformHub', UNSHOWN.Id);
const withoutId = ({ Id, Name, ...shown }: Doc) => shown;

export const hub: Kind = {
  ...inHub,
  name: 'PlatformHub',
  noun: 'Platform Hub repository',
  route: 'platformhub/versioncontrol',
  since: '2025.3',
  operations: [],
  shape: { Url: required(url), Credentials: required(credentials), DefaultBranch: required(), BasePath: required() },
  routes: [
    route('GET', 'platformhub/versioncontrol', (call) => {
      demand(call, 'PlatformHubView');
      return withoutId(settings(call) ?? UNSET);
    }),
    route('PUT', 'platformhub/versioncontrol', (call) => {
      const held = settings(call);
      return withoutId(held ? update(call, hub.name, held, UNSHOWN) : create(call, hub.name, { given: UNSHOWN }));
    }),
  ],
};
