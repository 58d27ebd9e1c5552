/** How a service account signs in: its OIDC identities, and the list of its API keys. */
import { createHash } from 'node:crypto';
import { demand } from '../core/access.js';
import { invalid, notFound } from '../core/errors.js';
import { name, required, text, type Field } from '../core/fields.js';
import { load, page } from '../core/read.js';
import { remove } from '../core/remove.js';
import { route, viewAndEdit, type Call, type Doc, type Kind, type Route } from '../core/types.js';
import type { World } from '../core/world.js';
import { create, update } from '../core/write.js';

/** The GUID that a client gives as the audience of a token exchange. */
export const externalIdOf = ({ installationId }: World, userId: string) =>
  createHash('md5')
    .update(`${installationId} ${userId}`)
    .digest('hex')
    .replace(/(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');

const issuer: Field = (value, at) => {
  if (!/^https:\/\/./.test(value)) throw invalid(`'${at.name}' must be an HTTPS URL.`);
  return name()(value, at);
};

function accountOf(call: Call, permission: string): Doc {
  demand(call, permission);
  const user = load(call, 'User', call.params.user);
  if (!user.IsService) throw invalid('Only a service account can have OIDC identities.');
  return user;
}

function identityOf(call: Call, permission: string): Doc {
  const { Id } = accountOf(call, permission);
  const identity = load(call, 'OidcIdentity', call.params.id);
  if (identity.ServiceAccountId !== Id) throw notFound(call.params.id);
  return identity;
}

function listIdentities(call: Call): Doc {
  const { world } = call;
  const { Id } = accountOf(call, 'UserView');
  const { Items, TotalResults } = page(call, 'OidcIdentity', world.store.referring('OidcIdentity', Id), (doc) => doc);
  return {
    ServerUrl: `https://octopus.example.com${world.basePath}`,
    ExternalId: externalIdOf(world, Id),
    OidcIdentities: Items,
    Count: TotalResults,
  };
}

function add(call: Call): Doc {
  const body = { ...call.body, ServiceAccountId: accountOf(call, 'UserEdit').Id };
  return { Id: create({ ...call, body }, 'OidcIdentity').Id };
}

function change(call: Call): Doc {
  const held = identityOf(call, 'UserEdit');
  update({ ...call, body: { ...call.body, ServiceAccountId: held.ServiceAccountId } }, 'OidcIdentity', held);
  return {};
}

const BASE = 'serviceaccounts/:user/oidcidentities';

export const oidcIdentity: Kind = {
  name: 'OidcIdentity',
  noun: 'OIDC identity',
  route: 'serviceaccounts',
  prefix: 'ServiceAccountOidcIdentities',
  system: true,
  permissions: viewAndEdit('User'),
  operations: [],
  parent: 'ServiceAccountId',
  shape: { ServiceAccountId: required(), Name: name(), Issuer: required(issuer), Subject: name(), Audience: text() },
  routes: [
    route('GET', `${BASE}/v1`, listIdentities),
    route('POST', `${BASE}/create/v1`, add, 201),
    route('GET', `${BASE}/:id/v1`, (call) => identityOf(call, 'UserView')),
    route('PUT', `${BASE}/:id/v1`, change),
    route('DELETE', `${BASE}/:id/v1`, (call) => (remove(call, 'OidcIdentity', identityOf(call, 'UserEdit')), {})),
  ],
};

function listKeys(call: Call): Doc {
  const { Id } = load(call, 'User', call.params.id);
  if (Id !== call.user.Id) demand(call, 'UserView');
  const keys = [...call.world.access.keys].flatMap(([key, UserId], index) =>
    UserId === Id
      ? [
          {
            Id: `apikeys-${index + 1}`,
            UserId,
            Purpose: null,
            Expires: call.world.access.keyExpiries.get(key) ?? null,
            ApiKey: { HasValue: true, Hint: key.slice(0, 8) },
          },
        ]
      : [],
  );
  return page(call, 'ApiKey', keys, (key) => key);
}

export const apiKeyRoutes: Route[] = [route('GET', 'users/:id/apikeys', listKeys)];
