/** Decides what a reply means. */
import { asDoc, asText, asTexts } from '../document.js';
import { OctopusError } from '../errors.js';
import type { Reply } from './transport.js';

const STALE = /another user has made changes|out of date/i;

function octopusMessage(json: unknown): string {
  const { ErrorMessage, Errors } = asDoc(json);
  if (typeof ErrorMessage !== 'string') return '';
  const details = asTexts(Errors);
  // With details, the headline is only "There was a problem with your request."
  return (details.length > 0 ? details.join(' ') : asText(ErrorMessage)).trim();
}

function unusable(url: string, status: number): OctopusError {
  if (status === 503) {
    return new OctopusError('unreachable', `Octopus at ${url} is starting, or in maintenance mode (HTTP 503)`);
  }
  const advice =
    status >= 300 && status < 400
      ? 'Redirects are not followed, so that the key stays put; use the final address as the URL'
      : 'Check the URL, its sub-path, and any proxy in between';
  return new OctopusError('unreachable', `The answer from ${url} is not from Octopus (HTTP ${status}). ${advice}`);
}

/**
 * The error that a reply stands for, if any.
 * @param isOctopus Whether the peer has shown itself to be Octopus. Until then nothing it says is repeated.
 */
export function errorOf({ status, json }: Reply, url: string, isOctopus: boolean): OctopusError | undefined {
  if (status >= 200 && status < 300 && json !== undefined) return undefined;
  if (status === 401) {
    return new OctopusError(
      'unauthorized',
      `Octopus at ${url} refused the credentials. Check that the API key is right and has not expired`,
    );
  }
  if (status === 429) return new OctopusError('transient', `Octopus at ${url} is rate limiting these credentials`);
  const message = isOctopus ? octopusMessage(json) : '';
  if (!message || status > 500 || status < 400) return unusable(url, status);
  if (status === 403) return new OctopusError('forbidden', message);
  if (status === 404) return new OctopusError('notFound', message);
  if (STALE.test(message)) return new OctopusError('stale', message);
  if (status === 500) return new OctopusError('transient', `Octopus failed with an internal error: "${message}"`);
  return new OctopusError('rejected', message);
}
