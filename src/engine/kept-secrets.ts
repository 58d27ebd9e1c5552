/** Secrets that the spec declares and people set. One that is empty may never have had a value, or may have lost it. */
import type { Attempt } from './attempt.js';
import { shortDigest } from './secrets.js';
import type { Plan } from './plan.js';
import { Problem } from './problem.js';
import { listed } from '../text/words.js';
import type { SyncResult } from './request.js';

/**
 * Brings the record in the binding up to date, and puts the empty ones into the result.
 * @param willWrite Our own save is about to change the version, and must not pass for a person's.
 */
export function trackKeptSecrets({ binding, result }: Attempt, { kept }: Plan, willWrite = false): void {
  const { hadValue = [], empty = [], version } = binding.memory.keptSecrets ?? {};
  const [had, wasEmpty] = [new Set(hadValue), new Set(empty)];
  const all = [...kept].map(([path, state]) => {
    const key = shortDigest(path);
    // Octopus does not show whether a variable has a value. One that we made is empty until someone else saves its set.
    const isEmpty =
      typeof state === 'boolean' ? !state : wasEmpty.has(key) && (version ?? state.version) === state.version;
    return { path, key, isEmpty, hadValue: !isEmpty || had.has(key) };
  });
  const empties = all.filter(({ isEmpty }) => isEmpty);
  const [hidden] =
    willWrite || empties.length === 0 ? [] : [...kept.values()].filter((state) => typeof state !== 'boolean');
  // Until the write has succeeded, a place that the spec now fills from a Secret must still be known to have been kept.
  const handedOver = willWrite ? hadValue.filter((key) => !all.some((each) => each.key === key)) : [];
  const record = {
    hadValue: [...all.filter((each) => each.hadValue).map(({ key }) => key), ...handedOver],
    empty: empties.map(({ key }) => key),
    ...hidden,
  };
  binding.remember({ keptSecrets: all.length + handedOver.length > 0 ? record : undefined });
  result.emptySecrets = empties.map(({ path, hadValue }) => ({ path, isLost: hadValue }));
}

export function throwIfLost({ emptySecrets = [] }: SyncResult): void {
  const lost = emptySecrets.filter(({ isLost }) => isLost).map(({ path }) => path);
  if (lost.length === 0) return;
  const advice = 'Set it again in Octopus, or give it from a Secret';
  throw new Problem(
    'SecretLost',
    `A secret that is kept in Octopus had a value, and has none now: ${listed(lost)}. ${advice}`,
  );
}
