/** Which secrets are still to be sent while drift is left. One that cannot go yet stays owed, and status says so. */
import { listed } from '../text/words.js';
import type { Attempt } from './attempt.js';
import { driftPolicyOf } from './decide.js';
import { diff, pathsOf } from './diff.js';
import { secretValuesOf, type Plan } from './plan.js';
import { shortDigest } from './secrets.js';
import { isManagedSecret, isWithin, secretKeyOf, secretsIn } from './view.js';

/** Views show a certificate from a Secret by this field. */
export const THUMBPRINT = /(^|\.)thumbprint$/;

/** Whether only the values of Secrets have changed since the inputs were last applied, and drift is to be left. */
export const isRotation = ({ mode, before }: Attempt, { inputsChanged, digests: { content } }: Plan) =>
  mode === 'write' && inputsChanged && content !== undefined && content === before.memory?.content;

/** Where the rotated values belong. */
function rotatedPaths(attempt: Attempt, { desiredView, actualView }: Plan): string[] {
  const sent = new Set(attempt.before.memory?.secretValues);
  const rotated = new Set([...secretValuesOf(attempt)].flatMap(([key, digest]) => (sent.has(digest) ? [] : key)));
  const secrets = secretsIn(desiredView).filter(({ source }) => isManagedSecret(source));
  const paths = secrets.flatMap(({ path, source }) => (rotated.has(secretKeyOf(source)) ? path : []));
  for (const { source } of secrets) rotated.delete(secretKeyOf(source));
  if (rotated.size > 0) paths.push(...pathsOf(diff(desiredView, actualView)).filter((path) => THUMBPRINT.test(path)));
  return paths;
}

/** The secrets that status names by these digests. */
export function secretsAmong({ secretPaths }: Plan, digests: string[] = []): string[] {
  const named = new Set(digests);
  return named.size > 0 ? secretPaths.filter((path) => named.has(shortDigest(path))) : [];
}

export const digestsOf = (paths: string[]) =>
  paths.length > 0 ? [...new Set(paths)].map(shortDigest).sort() : undefined;

export interface Owed {
  now: string[];
  /** Someone has removed these from their entry, or the entry itself, or put plain text in their place. */
  later: string[];
}

/** @param areLost A restore of the server took back our latest save. */
export function owedSecrets(attempt: Attempt, plan: Plan, areLost = false): Owed {
  if (driftPolicyOf(attempt.spec) === 'Correct') return { now: [], later: [] };
  const { unsent = [], rotated = [], sentElsewhere, owned } = attempt.before.memory ?? {};
  const paths = new Set([
    ...(isRotation(attempt, plan) ? rotatedPaths(attempt, plan) : []),
    ...secretsAmong(plan, areLost ? [...unsent, ...rotated] : unsent),
    ...(sentElsewhere && owned && !plan.inputsChanged ? plan.secretPaths : []),
  ]);
  const changed = pathsOf([...plan.differences, ...plan.unsettled.filter(({ whole }) => whole)]);
  const isGone = (path: string) =>
    path.includes('[') && !THUMBPRINT.test(path) && changed.some((each) => isWithin(path, each));
  return { now: [...paths].filter((path) => !isGone(path)), later: [...paths].filter(isGone) };
}

/** Records what is left to send, and warns of each secret that Octopus may hold another value for. */
export function keepOwing({ binding, context, request }: Attempt, plan: Plan, { later }: Owed): void {
  binding.remember({ unsent: digestsOf(later), sentElsewhere: undefined });
  if (later.length > 0)
    context.report.warn(`A rotated Secret is not sent while this is removed or replaced in Octopus: ${listed(later)}`);
  else if (request.checkpoint && plan.secretPaths.length > 0 && !binding.memory.secrets)
    context.report.warn('Nothing records that its secrets were sent. They go at their next rotation, or the next edit');
}
