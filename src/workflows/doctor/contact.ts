/** The first contact: whether Octopus is at this address, whether the way there is safe, and whether it takes the key. */
import { apiKey, asDoc, failedWith, type Reply } from '../../octopus/index.js';
import { Transport } from '../../octopus/http/transport.js';
import type { ServerAccess } from '../server.js';
import { finding, messageOf, note, ok, type Check } from './check.js';

/** Asks without the key, so that a mistyped address does not get it. */
export async function askRoot({ url, ca }: ServerAccess): Promise<Reply> {
  const transport = new Transport({ url, ca, userAgent: 'octopus-operator (doctor)' });
  try {
    return await transport.send({ method: 'GET', path: ['api'] }, {});
  } finally {
    transport.close();
  }
}

const NETWORK = 'Check the URL, the firewall, and HTTPS_PROXY and NO_PROXY';

/** By the code of the network's error. The first that fits counts. */
const FAILURES: [code: RegExp, check: 'address' | 'tls', what: string, advice: string][] = [
  [/ENOTFOUND|EAI_AGAIN/, 'address', 'Its host name is not known', 'Check its spelling, and whether it needs a VPN'],
  [/ECONNREFUSED/, 'address', 'Nothing listens there', 'Check the port, and that Octopus is running'],
  [
    /EPROTO|WRONG_VERSION/,
    'tls',
    'The port does not speak TLS',
    'Check the port, or whether the URL should be http://',
  ],
  [/ECONNRESET/, 'address', 'The connection was cut', `The port may want https://. ${NETWORK}`],
  [/CERT_HAS_EXPIRED/, 'tls', 'The certificate has expired', "Renew it, or correct this machine's clock"],
  [/CERT_NOT_YET_VALID/, 'tls', 'The certificate is not valid yet', "Correct this machine's clock"],
  [/ALTNAME/, 'tls', 'The certificate is for another name', 'Use a host name that the certificate lists'],
  [
    /CERT|SELF_SIGNED|UNABLE_TO_VERIFY/,
    'tls',
    'The certificate is not from a trusted authority',
    "Give that authority's PEM certificate with --ca-file or OCTOPUS_CA_FILE, and to a connection with spec.caFrom",
  ],
];

export function noAnswer(error: unknown): Check {
  if (!failedWith(error, 'unreachable', 'transient')) throw error;
  const code = /.*\(([^()]*)\)\. /.exec(error.message)?.[1];
  if (!code) return finding('address', error.message, NETWORK);
  const [, check = 'address', what = 'It cannot be reached', advice = NETWORK] =
    FAILURES.find(([pattern]) => pattern.test(code)) ?? [];
  return finding(check, `${what} (${code})`, advice);
}

const isOctopus = ({ json }: Reply) => asDoc(json).Application === 'Octopus Deploy';

/** Octopus may want a key even for its root, and so may a gateway before it. */
export const mayBeOctopus = (root: Reply) => isOctopus(root) || [401, 403, 429].includes(root.status);

/** Nothing that the peer says is repeated. */
export function notOctopus({ status }: Reply): Check {
  if (status >= 300 && status < 400) {
    const advice =
      'Redirects are not followed, so that the key stays put. Open the URL in a browser, and use where it ends';
    return finding('address', `It redirects elsewhere (HTTP ${status})`, advice);
  }
  if (status >= 502 && status <= 504) {
    const advice = 'Octopus may be starting, stopped or in maintenance mode. Try again when its portal opens';
    return finding('address', `It is not available (HTTP ${status})`, advice);
  }
  const advice =
    "Use the portal's address up to /app, with its sub-path if it has one. No proxy in between may ask for a sign-in";
  return finding('address', `What answers there is not Octopus (HTTP ${status})`, advice);
}

export function tlsCheck(url: string, ca: string | undefined, env: Record<string, string | undefined>): Check {
  const { protocol, hostname } = new URL(url);
  if (protocol === 'http:') {
    if (/^(localhost|127(\.\d+){3}|\[::1\])$/.test(hostname))
      return note('tls', 'Not used; the server is on this machine');
    return finding(
      'tls',
      'Not used, so the key and every secret cross the network in the clear',
      'Use an https:// URL',
    );
  }
  if (env.NODE_TLS_REJECT_UNAUTHORIZED === '0') {
    const advice = "Unset NODE_TLS_REJECT_UNAUTHORIZED, and give a private authority's certificate with --ca-file";
    return finding('tls', 'The certificate was not checked', advice);
  }
  return ok('tls', ca ? 'The certificate is from the authority that you gave' : 'The certificate is trusted');
}

export const reached = () => ok('address', 'Octopus answers');

const NEW_KEY =
  'Make a key in Octopus, under Configuration, Users, for a service account, and set OCTOPUS_API_KEY to it';

export function malformedKey(key: string): Check | undefined {
  try {
    apiKey(key);
    return undefined;
  } catch (error) {
    return finding('key', messageOf(error), NEW_KEY);
  }
}

/** Why the greeting failed, once the key was sent. */
export function notAdmitted(error: unknown, root: Reply, tls: Check): Check[] {
  if (!isOctopus(root) && typeof asDoc(root.json).ErrorMessage !== 'string') return [notOctopus(root)];
  if (failedWith(error, 'unauthorized'))
    return [reached(), tls, finding('key', 'Octopus refuses it: it is mistyped, expired or revoked', NEW_KEY)];
  const advice = 'Try again when the portal works for this user. In maintenance mode only administrators get in';
  return [reached(), tls, finding('key', `It could not be tried. ${messageOf(error)}`, advice)];
}
