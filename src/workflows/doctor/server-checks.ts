/** What can be said of a server and a space, whatever the manifests are. */
import { readEvents } from '../../octopus/feed/audit-log.js';
import { failedWith, isAtLeast, OLDEST_SUPPORTED_VERSION } from '../../octopus/index.js';
import type { OctopusServer, Reply, Space } from '../../octopus/index.js';
import { LEAST_PER_MINUTE, rateLimitIn } from '../../octopus/http/pacer.js';
import { counted } from '../../text/words.js';
import { finding, messageOf, note, ok, type Check } from './check.js';
import { findScratch, titleOf } from './probe/clean-up.js';

export function versionCheck(version: string): Check {
  if (!/^[1-9]\d*\.\d/.test(version)) return note('version', `"${version}" is taken for the newest release`);
  if (isAtLeast(version, OLDEST_SUPPORTED_VERSION)) return ok('version', version);
  const message = `${version} is older than ${OLDEST_SUPPORTED_VERSION}, the oldest that is supported`;
  return finding('version', message, 'Upgrade Octopus. Until then, use only export, diff and observeOnly');
}

/** Below this share of the burst, the operator's periodic checks wait. */
const BUSY_SHARE = 0.3;

/** @param reply The first that was made with the key. */
export function rateLimitCheck({ headers }: Reply): Check {
  const limit = rateLimitIn(headers);
  if (!limit) return ok('rateLimit', 'The server announces none');
  const { burst, perMinute, left } = limit;
  const policy = `${counted(perMinute, 'request')} a minute, in bursts of ${burst}`;
  if (perMinute < LEAST_PER_MINUTE) {
    const advice = `Ask the administrator of Octopus for at least ${LEAST_PER_MINUTE} a minute`;
    return finding('rateLimit', `${policy}. Following the audit log takes about 10 of them`, advice);
  }
  if (left + 1 >= burst * BUSY_SHARE) return ok('rateLimit', policy);
  return note('rateLimit', `${policy}, with ${left} left. Whatever else signs in as this user will slow the operator`);
}

const LOG_WINDOW_MS = 3_600_000;
const WITHOUT_LOG = "Drift will be found only at each resource's interval, and without its author";

export async function auditLogCheck({ http }: OctopusServer): Promise<Check> {
  try {
    await readEvents(http, { from: (await http.now()) - LOG_WINDOW_MS, take: 1 }, 'urgent');
    return ok('auditLog', 'It can be read, so drift will show in seconds');
  } catch (error) {
    if (failedWith(error, 'forbidden'))
      return finding('auditLog', `The user may not read it. ${WITHOUT_LOG}`, 'Grant EventView, without a limit');
    const advice = "Try again. If it stays so, look in the server's log, and archive old events";
    return finding('auditLog', `Its last hour cannot be read: ${messageOf(error)}. ${WITHOUT_LOG}`, advice);
  }
}

/** Nothing to say when there are none. */
export async function leftoversCheck(space: Space): Promise<Check[]> {
  const items = (await findScratch(space)).map((each) => ({ subject: titleOf(each), detail: '' }));
  if (items.length === 0) return [];
  const message = `${counted(items.length, 'scratch object')} of a probe that was killed, or is still running`;
  return [finding('leftovers', message, 'Remove them with: octopus-operator doctor --clean-up', items)];
}
