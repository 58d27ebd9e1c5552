import { isDoc, type Secret } from '../octopus/index.js';
import { HIDDEN, type Difference } from './diff.js';
import { Problem } from './problem.js';
import type { SyncResult } from './request.js';

/** Shorter values occur in ordinary text by chance, and hiding them there would give them away. */
const MIN_LENGTH = 4;

/** Hides the secrets that a pass read, wherever they turn up: quoted by Octopus, or pasted by a person into a script. */
export function redact(synced: SyncResult, secrets: Iterable<Secret>): SyncResult {
  const { changes, drift, unsettled, problem } = synced;
  if (!problem && changes.length + drift.length + unsettled.length === 0) return synced;
  const spellings = [...secrets].flatMap((secret) => {
    const text = secret.reveal().trim();
    return [text, JSON.stringify(text).slice(1, -1)];
  });
  const needles = [...new Set(spellings)]
    .filter(({ length }) => length >= MIN_LENGTH)
    .sort((a, b) => b.length - a.length);
  if (needles.length === 0) return synced;

  const clean = (text: string) => needles.reduce((result, needle) => result.replaceAll(needle, HIDDEN), text);
  const deep = (value: unknown): unknown => {
    if (typeof value === 'string') return clean(value);
    if (Array.isArray(value)) return value.map(deep);
    return isDoc(value) ? Object.fromEntries(Object.entries(value).map(([key, member]) => [key, deep(member)])) : value;
  };
  const cleanAll = (differences: Difference[]) =>
    differences.map((difference) => ({
      ...difference,
      desired: deep(difference.desired),
      actual: deep(difference.actual),
    }));
  const cleaned = problem && clean(problem.message);

  return {
    ...synced,
    changes: cleanAll(changes),
    drift: cleanAll(drift),
    unsettled: cleanAll(unsettled),
    problem: problem && cleaned !== problem.message ? new Problem(problem.reason, cleaned!) : problem,
  };
}
