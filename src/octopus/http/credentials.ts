import { asDoc, asText, Secret, type Doc } from '../document.js';
import { OctopusError } from '../errors.js';
import { errorOf } from './replies.js';
import type { Transport } from './transport.js';

/** What an OIDC connection last presented, without the token itself. */
export interface IdentityToken {
  serviceAccountId: string;
  claims: Doc;
}

export interface Credentials {
  identityToken?(): IdentityToken | undefined;
  headers(transport: Transport): Promise<Record<string, string>>;
  /** Called on a 401. True when fresh credentials are worth one more try. */
  discard(): boolean;
}

const HEADER_SAFE = /^[\x21-\x7e]+$/;

export function apiKey(key: string): Credentials {
  // A key saved with echo ends in a newline.
  const secret = new Secret(key.trim(), 'apiKey');
  if (!HEADER_SAFE.test(secret.reveal())) {
    throw new OctopusError(
      'unauthorized',
      'The API key is empty or holds spaces or control characters; it should look like API-XXXXXXXX',
    );
  }
  return { headers: () => Promise.resolve({ 'X-Octopus-ApiKey': secret.reveal() }), discard: () => false };
}

async function tokenPath(transport: Transport): Promise<string[]> {
  const reply = await transport.send({ method: 'GET', path: ['.well-known', 'openid-configuration'] }, {});
  const error = errorOf(reply, transport.url, false);
  if (error) throw error;
  const endpoint = asText(asDoc(reply.json).token_endpoint);
  const href = URL.canParse(endpoint) ? new URL(endpoint).href : '';
  if (!href.startsWith(`${transport.url}/`)) {
    throw new OctopusError(
      'unauthorized',
      `The token endpoint of ${transport.url} is at another address, so no token was sent. Use the server's public URL`,
    );
  }
  return href.slice(transport.url.length + 1).split('/');
}

function claimsOf(jwt: string): Doc {
  try {
    const { iss, sub, aud } = asDoc(JSON.parse(Buffer.from(jwt.split('.')[1] ?? '', 'base64url').toString()));
    return { iss, sub, aud };
  } catch {
    return {};
  }
}

/** Exchanges an identity token for an Octopus access token, and does so again when two thirds of its life are over. */
export function oidc(serviceAccountId: string, identityToken: () => Promise<string>): Credentials {
  let current: { token: Secret; renewAt: number } | undefined;
  let pending: Promise<Secret> | undefined;
  let presented: IdentityToken | undefined;

  async function exchange(transport: Transport): Promise<Secret> {
    const path = await tokenPath(transport);
    const subject = await identityToken();
    presented = { serviceAccountId, claims: claimsOf(subject) };
    const body = {
      grant_type: 'urn:ietf:params:oauth:grant-type:token-exchange',
      subject_token_type: 'urn:ietf:params:oauth:token-type:jwt',
      subject_token: subject,
      audience: serviceAccountId,
    };
    const started = performance.now();
    const reply = await transport.send({ method: 'POST', path, body }, {});
    const { access_token, expires_in } = asDoc(reply.json);
    if (!HEADER_SAFE.test(asText(access_token))) {
      const outage = reply.status === 429 || reply.status >= 500 ? errorOf(reply, transport.url, false) : undefined;
      // The peer has not yet shown itself to be Octopus, so its reason is not repeated.
      const advice =
        "Check that the service account has an OIDC identity with this cluster's issuer and the ServiceAccount's subject";
      throw (
        outage ??
        new OctopusError('unauthorized', `Octopus refused the token exchange (HTTP ${reply.status}). ${advice}`)
      );
    }
    const lifeMs = (Number(expires_in) || 600) * 1000;
    current = { token: new Secret(asText(access_token), 'oidc'), renewAt: started + (lifeMs * 2) / 3 };
    return current.token;
  }

  return {
    identityToken: () => presented,
    async headers(transport) {
      const fresh = current && performance.now() < current.renewAt ? current.token : undefined;
      const token = fresh ?? (await (pending ??= exchange(transport).finally(() => (pending = undefined))));
      return { Authorization: `Bearer ${token.reveal()}` };
    },
    discard() {
      current = undefined;
      return true;
    },
  };
}
