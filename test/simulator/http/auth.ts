/** API keys, and access tokens by OIDC token exchange. */
import { randomBytes } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import type { OidcIdentity } from '../core/access.js';
import { ApiError, failure } from '../core/errors.js';
import type { Doc } from '../core/types.js';
import type { World } from '../core/world.js';
import { externalIdOf } from '../kinds/service-accounts.js';

export const newApiKey = () => `API-${randomBytes(16).toString('hex').toUpperCase()}`;

export const unauthorized = () =>
  failure(401, 'You must be logged in to perform this action. Please provide a valid API key or log in again.');

export function authenticate({ access, store }: World, headers: IncomingHttpHeaders): Doc | undefined {
  const token = access.tokens.get(headers.authorization?.replace(/^Bearer /i, '') ?? '');
  const userId =
    access.keys.get(String(headers['x-octopus-apikey'])) ??
    (token && token.expiresAt > Date.now() ? token.userId : undefined);
  const user = store.find('User', userId);
  return user?.IsActive ? user : undefined;
}

export const discovery = (url: string) => ({
  issuer: url,
  jwks_uri: `${url}/.well-known/jwks`,
  token_endpoint: `${url}/token/v1`,
  claims_supported: ['sub', 'aud', 'exp', 'iat', 'iss', 'jti', 'nbf'],
  id_token_signing_alg_values_supported: ['PS256'],
  response_types_supported: ['id_token'],
  scopes_supported: ['openid'],
  subject_types_supported: ['public'],
});

const refusal = (why: string) => new ApiError(400, { error: 'invalid_request', error_description: why });

/** The signature is not checked, since that would mean calling the issuer. */
function claimsOf(jwt: unknown): Doc {
  try {
    return { ...JSON.parse(Buffer.from(String(jwt).split('.')[1], 'base64url').toString()) };
  } catch {
    throw refusal('The subject token is not a valid JWT.');
  }
}

function accepts(identity: OidcIdentity, claims: Doc): boolean {
  const pattern = identity.subject
    .replace(/[.+^${}()|[\]\\]/g, '\\$&')
    .replaceAll('*', '.*')
    .replaceAll('?', '.');
  return (
    new RegExp(`^${pattern}$`).test(claims.sub ?? '') &&
    [claims.aud].flat().includes(identity.audience ?? identity.serviceAccountId) &&
    (!identity.issuer || identity.issuer === claims.iss)
  );
}

/** Those made through the API, as opposed to by a test's control. */
const storedIdentities = (world: World): OidcIdentity[] =>
  world.store.all('OidcIdentity').map(({ ServiceAccountId, Issuer, Subject, Audience }) => ({
    serviceAccountId: externalIdOf(world, ServiceAccountId),
    userId: ServiceAccountId,
    issuer: Issuer,
    subject: Subject,
    audience: Audience || undefined,
    tokenLifetimeSeconds: 3600,
  }));

export function exchangeToken(world: World, body: any): Doc {
  const { access, quirks } = world;
  if (body?.grant_type !== 'urn:ietf:params:oauth:grant-type:token-exchange')
    throw refusal('The grant_type is not supported.');
  if (body.subject_token_type !== 'urn:ietf:params:oauth:token-type:jwt')
    throw refusal('The subject_token_type is not supported.');
  const claims = claimsOf(body.subject_token);
  if (!(claims.exp * 1000 > Date.now())) throw refusal('The subject token has expired.');
  const identity = [...storedIdentities(world), ...access.identities].findLast(
    (each) => each.serviceAccountId === body.audience && accepts(each, claims),
  );
  if (!identity)
    throw refusal(
      `No OIDC identity of the service account '${body.audience}' matches the subject '${claims.sub}' and the token's issuer and audience.`,
    );
  const token = randomBytes(32).toString('base64url');
  const lifetime = identity.tokenLifetimeSeconds;
  access.tokens.set(token, { userId: identity.userId, expiresAt: Date.now() + lifetime * 1000 });
  return {
    access_token: token,
    token_type: 'Bearer',
    issued_token_type: 'urn:ietf:params:oauth:token-type:access_token',
    expires_in: quirks.expiresInAsString ? String(lifetime) : lifetime,
  };
}
