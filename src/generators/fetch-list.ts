import http, { type IncomingMessage } from 'node:http';
import https from 'node:https';
import { isIP } from 'node:net';
import { getProxyForUrl } from 'proxy-from-env';
import { formatPath } from '../api/validate.js';
import { Problem } from '../engine/index.js';
import { agentFor } from '../octopus/http/agents.js';
import { sharedLookup } from '../octopus/http/lookup.js';
import { TemplateError, type Path } from '../templates/errors.js';
import type { ListRequest } from '../templates/rows.js';
import { isPublicAddress, NotPublic, publicLookup } from './public-address.js';

const LIMITS = { timeoutMs: 30_000, bytes: 4 * 1024 * 1024 };

async function bodyOf(reply: IncomingMessage, maxBytes: number): Promise<Buffer | string> {
  const { statusCode = 0 } = reply;
  if (statusCode >= 300 && statusCode < 400) return 'it redirects, and redirects are not followed. Give the final URL';
  if (statusCode !== 200) return `it answered HTTP ${statusCode}. Check the URL and the token`;
  // A list that is one page of several would look as if the other rows had been removed.
  if (/rel="?next\b/i.test(String(reply.headers.link)))
    return 'it gives one page of several. Ask for all the items at once';
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of reply as AsyncIterable<Buffer>) {
    if ((size += chunk.length) > maxBytes)
      return `its reply is over the limit of ${maxBytes} bytes. Ask for fewer fields`;
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

const INTERNAL = 'its address is loopback, link-local, private or otherwise not public';

/** It does not say which address a name has, since a tenant may not be meant to know. */
const notListed = (url: URL, path: Path, why: string) =>
  new Problem(
    'NotAllowed',
    `${formatPath(['spec', ...path, 'url'])}: nothing was changed, because ${why}. ` +
      `Ask the operator's administrator to add --allowed-url ${url.origin}${url.pathname} (allowedUrls in the chart). ` +
      'Once that list has an entry, it must also hold the URL of every connection',
  );

/** The two cases in which the socket looks up no name of the URL's. */
function requireJudgeable(url: URL, path: Path): void {
  const host = url.hostname.replace(/^\[|\]$/g, '');
  if (isIP(host) && !isPublicAddress(host)) throw notListed(url, path, INTERNAL);
  if (!isIP(host) && getProxyForUrl(url.href))
    throw notListed(url, path, 'a proxy would choose its address, which may be an internal one');
}

/** One GET for a set's rows. A failure repeats nothing that the peer said, nor the URL's query, which may hold a key. */
export async function fetchList(
  { url: address, token, ca }: ListRequest,
  path: Path,
  { publicOnly = false, ...given }: Partial<typeof LIMITS> & { publicOnly?: boolean } = {},
): Promise<Uint8Array> {
  if (!URL.canParse(address)) throw new TemplateError([...path, 'url'], 'it is not a valid URL');
  if (token !== undefined && !/^[\x21-\x7e]+$/.test(token)) {
    throw new TemplateError([...path, 'tokenSecretRef'], 'the token must be one word of ASCII, without "Bearer"');
  }
  const url = new URL(address);
  const limits = { ...LIMITS, ...given };
  if (publicOnly) requireJudgeable(url, path);
  const lookup = publicOnly && !getProxyForUrl(url.href) ? publicLookup() : sharedLookup;
  const agent = agentFor(url, ca);
  const signal = AbortSignal.timeout(limits.timeoutMs);
  const headers = {
    Accept: 'application/json',
    'User-Agent': 'octopus-operator',
    ...(token && { Authorization: `Bearer ${token}` }),
  };
  let result: Buffer | string;
  try {
    const reply = await new Promise<IncomingMessage>((resolve, reject) => {
      (url.protocol === 'https:' ? https : http)
        .get(url, { agent, signal, headers, lookup }, resolve)
        .on('error', reject);
    });
    result = await bodyOf(reply, limits.bytes);
  } catch (error) {
    if (error instanceof NotPublic) throw notListed(url, path, INTERNAL);
    const cause = signal.aborted
      ? `no answer in ${limits.timeoutMs / 1000}s`
      : ((error as NodeJS.ErrnoException).code ?? 'network error');
    result = `${cause}. Check the URL, the network and the certificate`;
  } finally {
    agent.destroy();
  }
  if (typeof result !== 'string') return result;
  throw new Problem(
    'Unreachable',
    `${formatPath(['spec', ...path])}: nothing was changed, because ${url.origin} failed: ${result}`,
  );
}
