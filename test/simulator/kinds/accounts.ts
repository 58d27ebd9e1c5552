import { demand } from '../core/access.js';
import { invalid } from '../core/errors.js';
import {
  description,
  list,
  map,
  name,
  oneOf,
  optional,
  required,
  requiredSecret,
  restrictions,
  secret,
  text,
  type Shape,
} from '../core/fields.js';
import { load } from '../core/read.js';
import { since, valuesSince } from '../core/since.js';
import { permissionsOf, route, type Call, type Doc, type Kind } from '../core/types.js';
import { commaList, sameText } from '../core/values.js';

const guid = required((value, at) => {
  if (!/^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/i.test(value)) throw invalid(`'${at.name}' must be a GUID.`);
  return value;
});

const region = since('2026.1', optional(text()));
const subjectKeys = list(required());
const genericOidc = {
  Audience: text(),
  DeploymentSubjectKeys: subjectKeys,
  CustomClaims: since('2025.4', optional(map(text()))),
};
const cloudOidc = { ...genericOidc, HealthCheckSubjectKeys: subjectKeys, AccountTestSubjectKeys: subjectKeys };
const azure = {
  SubscriptionNumber: guid,
  TenantId: guid,
  ClientId: guid,
  AzureEnvironment: text(''),
  ResourceManagementEndpointBaseUri: text(''),
  ActiveDirectoryEndpointBaseUri: text(''),
};

export const ACCOUNT_TYPES: Record<string, Shape> = {
  UsernamePassword: { Username: text(), Password: secret },
  Token: { Token: requiredSecret },
  SshKeyPair: { Username: required(), PrivateKeyFile: requiredSecret, PrivateKeyPassphrase: secret },
  AmazonWebServicesAccount: { AccessKey: required(), SecretKey: requiredSecret, Region: region },
  AmazonWebServicesOidcAccount: {
    RoleArn: required(),
    SessionDuration: text('3600'),
    Region: region,
    ...cloudOidc,
  },
  GoogleCloudAccount: { JsonKey: requiredSecret },
  GoogleCloudOidcAccount: cloudOidc,
  AzureServicePrincipal: { ...azure, Password: requiredSecret },
  AzureOidc: { ...azure, ...cloudOidc, Audience: (value, at) => text()(value, at) || 'api://AzureADTokenExchange' },
  AzureSubscription: {
    SubscriptionNumber: guid,
    CertificateBytes: secret,
    CertificateThumbprint: text(),
    AzureEnvironment: text(''),
    ServiceManagementEndpointBaseUri: text(''),
    ServiceManagementEndpointSuffix: text(),
  },
  GenericOidcAccount: genericOidc,
};

// The clients got the second in the time of 2026.3. It is modelled from 2026.1, so that the default plays every type.
const NEWER_TYPES = { GenericOidcAccount: '2025.1', GoogleCloudOidcAccount: '2026.1' };

function usages(call: Call): Doc {
  demand(call, 'AccountView');
  const { store } = call.world;
  const { Id } = load(call, 'Account', call.params.id);
  const owners = (kind: string) =>
    store.referring('VariableSet', Id).flatMap((variables) => store.find(kind, variables.OwnerId) ?? []);
  const ofProject = (project: Doc) => ({ ProjectId: project.Id, ProjectName: project.Name, ProjectSlug: project.Slug });
  const processes = (kind: string) =>
    store.referring(kind, Id).map((process) => ofProject(store.find('Project', process.ProjectId)!));
  return {
    ProjectVariableSets: owners('Project').map((project) => ({
      ...ofProject(project),
      IsCurrentlyBeingUsedInProject: true,
    })),
    LibraryVariableSets: owners('LibraryVariableSet').map((library) => ({
      LibraryVariableSetId: library.Id,
      LibraryVariableSetName: library.Name,
    })),
    DeploymentProcesses: processes('DeploymentProcess'),
    RunbookProcesses: processes('RunbookProcess'),
    Releases: [],
    RunbookSnapshots: [],
    Targets: [],
  };
}

export const account: Kind = {
  name: 'Account',
  noun: 'account',
  route: 'accounts',
  prefix: 'Accounts',
  permissions: permissionsOf('Account'),
  shape: ({ body }) => ({
    AccountType: required(valuesSince(NEWER_TYPES, oneOf(...Object.keys(ACCOUNT_TYPES)))),
    Name: name(),
    Slug: text(),
    Description: description,
    ...restrictions,
    ...Object.entries(ACCOUNT_TYPES).find(([type]) => sameText(type, body.AccountType))?.[1],
  }),
  complete(doc, { previous }) {
    if (previous && previous.AccountType !== doc.AccountType)
      throw invalid('The type of an account cannot be changed.');
  },
  referrers: {
    VariableSet: () =>
      'This account cannot be deleted as it is currently referenced by a variable. \nPlease refer to account usage for more detail.',
  },
  filters: { accountType: (doc, types) => commaList(types).some((type) => sameText(type, doc.AccountType)) },
  links: (_doc, self) => ({ Usages: `${self}/usages` }),
  routes: [route('GET', 'accounts/:id/usages', usages)],
};
