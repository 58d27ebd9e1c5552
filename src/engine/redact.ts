import type { Secret } from '../octopus/index.js';
import { HIDDEN, maskPasswords, nameInPath, withoutPasswords } from '../text/passwords.js';
import type { Difference } from './diff.js';
import { Problem } from './problem.js';
import type { SyncResult } from './request.js';

/** Shorter values occur in ordinary text by chance, and hiding them there would give them away. */
const MIN_LENGTH = 4;

/** For a difference that is to be shown. */
export const maskDifference = (difference: Difference) => masked(difference);

const masked = (difference: Difference, prepare?: (text: string) => string): Difference => ({
  ...difference,
  desired: withoutPasswords(difference.desired, nameInPath(difference.path), prepare),
  actual: withoutPasswords(difference.actual, nameInPath(difference.path), prepare),
});

/**
 * Hides the secrets that a pass read, wherever they turn up: quoted by Octopus, or pasted by a person into a script.
 * It also hides whatever looks like a password.
 */
export function redact(synced: SyncResult, secrets: Iterable<Secret>): SyncResult {
  const { changes, drift, unsettled, warnings, problem } = synced;
  if (!problem && changes.length + drift.length + unsettled.length + warnings.length === 0) return synced;
  const spellings = [...secrets].flatMap((secret) => {
    const text = secret.reveal().trim();
    return [text, JSON.stringify(text).slice(1, -1)];
  });
  const needles = [...new Set(spellings)]
    .filter(({ length }) => length >= MIN_LENGTH)
    .sort((a, b) => b.length - a.length);

  const clean = (text: string) => needles.reduce((result, needle) => result.replaceAll(needle, HIDDEN), text);
  const cleanAll = (differences: Difference[]) => differences.map((each) => masked(each, clean));
  const cleaned = problem && maskPasswords(clean(problem.message));

  return {
    ...synced,
    changes: cleanAll(changes),
    drift: cleanAll(drift),
    unsettled: cleanAll(unsettled),
    warnings: warnings.map((warning) => maskPasswords(clean(warning))),
    problem: problem && cleaned !== problem.message ? new Problem(problem.reason, cleaned!) : problem,
  };
}
