import { Problem, wildcardMatch } from '../../engine/index.js';

function covers(pattern: URL, url: URL): boolean {
  const base = pattern.pathname.replace(/\/$/, '');
  return (
    pattern.protocol === url.protocol &&
    pattern.port === url.port &&
    wildcardMatch(decodeURIComponent(pattern.hostname), url.hostname) &&
    `${url.pathname}/`.startsWith(`${base}/`) &&
    // A proxy may decode these, and so leave the allowed path.
    !/%2f|%5c|\.\.;/i.test(url.pathname)
  );
}

/**
 * Enforces `--allowed-url`. URLs are compared by their parts, so no user name, port or look-alike host gets past.
 * @param field Where the URL stands in the spec.
 */
export function requireAllowedUrl(address: string, allowed: string[], field: string): void {
  if (!URL.canParse(address)) throw new Problem('InvalidSpec', `${field}: is not a valid URL`);
  const url = new URL(address);
  if (allowed.length === 0 || allowed.some((pattern) => covers(new URL(pattern), url))) return;
  throw new Problem(
    'NotAllowed',
    `${field}: the operator may only reach ${allowed.join(', ')}. Ask its administrator to allow ${url.origin}`,
  );
}

/** Whether `--allowed-url` names the URL. A host of wildcards alone, as in `https://*`, vouches for no host. */
export const isListedUrl = (address: string, allowed: string[]) =>
  allowed
    .map((pattern) => new URL(pattern))
    .some((pattern) => /[^*.]/.test(decodeURIComponent(pattern.hostname)) && covers(pattern, new URL(address)));
