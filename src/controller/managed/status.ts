/** Turns the outcome of a pass into status, and tells which drift is new. */
import { isDeepStrictEqual } from 'node:util';
import type { ManagedStatus, DriftEntry } from '../../api/status.js';
import { type Difference, type SyncResult, isWithin } from '../../engine/index.js';
import type { AuditEvent } from '../../octopus/index.js';
import { baseStatus, conditionOf, timestamp, type Statement } from '../conditions.js';
import { listPaths, MAX_ENTRIES, toEntries } from './drift-entries.js';
import type { Managed, Status } from './resource.js';

const inWords = (differences: { path: string }[]) => listPaths(differences.map(({ path }) => path));

/** A pass that failed before it could compare says nothing about drift. */
const compared = (outcome: SyncResult) => !outcome.problem || outcome.wrote || outcome.drift.length > 0;

/** Only a comparison can say that there is no drift. Drift that was found stands, unless the object is not ours. */
function notCompared(resource: Managed, reason: Statement['reason'] | undefined): Statement | undefined {
  const isStranger = reason === 'AlreadyExists' || reason === 'OwnedElsewhere';
  const before = conditionOf(resource, 'Drifted');
  if (!before || (before.status !== 'False' && !isStranger)) return undefined;
  return { status: 'Unknown', reason: 'NotChecked', message: 'It is not compared; see Ready' };
}

/** What a write undid at once: all of a correction, and what an edit replaced of changes that status does not show. */
export function undoneUnseen({ drift = [] }: ManagedStatus = {}, outcome: SyncResult): Difference[] {
  if (outcome.action !== 'updated') return outcome.action === 'corrected' ? outcome.changes : [];
  const isShown = ({ path }: Difference) => drift.some((entry) => !entry.corrected && entry.path === path);
  return outcome.overwritten?.every(isShown) === false ? outcome.overwritten : [];
}

/** The outside changes that status does not show yet. */
export function newDrift(resource: Managed, outcome: SyncResult): Difference[] {
  if (resource.spec?.observeOnly) return [];
  const known = (resource.status?.drift ?? []).filter((entry) => !entry.corrected);
  const entries = toEntries(outcome.drift);
  const fresh = outcome.drift.filter(
    (_, index) => index < entries.length && !known.some((entry) => isDeepStrictEqual(entry, entries[index])),
  );
  return [...undoneUnseen(resource.status, outcome), ...fresh];
}

function readyStatement(resource: Managed, outcome: SyncResult): Statement {
  const say = (reason: Statement['reason'], text: string): Statement => ({
    status: 'True',
    reason,
    message: [text, ...outcome.warnings.slice(0, 5)].join('. '),
  });
  if (resource.spec?.observeOnly) {
    if (outcome.action === 'created') return say('Observed', 'Observing only: it would be created');
    const changes = outcome.changes.length > 0 ? `${inWords(outcome.changes)} would change` : 'nothing would change';
    return say('Observed', `Observing only: ${changes}`);
  }
  // This pass did not read Octopus, so the last message, with its warnings, is kept.
  const before = conditionOf(resource, 'Ready');
  if (outcome.action === 'unchecked' && before?.reason === 'Synced') return { ...before, reason: 'Synced' };
  if (resource.spec?.driftPolicy === 'Ignore')
    return say('Synced', 'Applied; driftPolicy Ignore does not look for drift');
  return say(
    'Synced',
    outcome.drift.length > 0 ? `Applied, but Octopus differs at ${inWords(outcome.drift)}` : 'In sync',
  );
}

function driftStatement({ spec }: Managed, outcome: SyncResult, status: ManagedStatus): Statement {
  const by = status.driftedBy ? ` by ${status.driftedBy}` : '';
  if (outcome.action === 'delayed') {
    const advice = 'If something else is meant to set it, add its path to spec.ignore';
    const what = inWords(outcome.drift.length > 0 ? outcome.drift : outcome.secrets.map((path) => ({ path })));
    const cause =
      outcome.drift.length > 0
        ? `${what} keeps being changed${by}`
        : `It keeps being saved, which may have replaced ${what}`;
    return {
      status: outcome.drift.length > 0 ? 'True' : 'Unknown',
      reason: 'CorrectionDelayed',
      message: `${cause}, so it is put back less often. ${advice}`,
    };
  }
  if (outcome.drift.length > 0) {
    const corrects = !spec?.observeOnly && !outcome.problem && (spec?.driftPolicy ?? 'Correct') === 'Correct';
    const advice = corrects
      ? '. What was added in Octopus stays: declare it, ignore it, or remove it (prune: true deletes plain variables for good)'
      : '';
    return {
      status: 'True',
      reason: 'DriftDetected',
      message: `Octopus differs at ${inWords(outcome.drift)}${by && `, last changed${by}`}${advice}`,
    };
  }
  if (spec?.driftPolicy === 'Ignore' && !spec.observeOnly)
    return { status: 'Unknown', reason: 'NotChecked', message: 'driftPolicy is Ignore' };
  if (!status.drift) return { status: 'False', reason: 'NoDrift', message: 'Octopus matches the spec' };
  const message = status.drift.some(({ path }) => path === '.')
    ? `Made it again after it was deleted${by}`
    : `Undid a change${by} at ${inWords(status.drift)}; status.drift shows it`;
  return { status: 'False', reason: 'DriftCorrected', message };
}

/** The condition is there only while it is true, as Stalled is. */
function secretsMissing({ emptySecrets }: SyncResult): Record<string, Statement | undefined> {
  if (!emptySecrets) return { SecretsMissing: undefined };
  if (emptySecrets.length === 0) return {};
  const reason = emptySecrets.some(({ isLost }) => isLost) ? 'SecretLost' : 'SecretNotSet';
  const message = `Kept in Octopus, but without a value there: ${inWords(emptySecrets)}. Set it in Octopus`;
  return { SecretsMissing: { status: 'True', reason, message } };
}

/** The entries to keep of what people had put in Octopus. An edit may overwrite drift that was left standing. */
function overwritten({ drift = [] }: ManagedStatus, outcome: SyncResult): DriftEntry[] {
  const [{ action, changes }, undone] = [outcome, undoneUnseen({ drift }, outcome)];
  if (action === 'corrected' || undone.length > 0) return toEntries(undone, true);
  const isReplaced = ({ path }: DriftEntry) =>
    action === 'updated' && changes.some((change) => isWithin(path, change.path) || isWithin(change.path, path));
  return drift.filter((entry) => entry.corrected ?? isReplaced(entry)).map((entry) => ({ ...entry, corrected: true }));
}

/** @param author Who made the outside changes that are new in this pass; null when that is not known. */
export function statusAfter(
  resource: Managed,
  outcome: SyncResult,
  author: AuditEvent | null | undefined,
): ManagedStatus {
  const before = resource.status ?? {};
  const status: Status = {
    ...before,
    id: outcome.id,
    url: outcome.id ? (outcome.url ?? before.url) : undefined,
    // Under driftPolicy Ignore nothing would ever bring it up to date.
    health: outcome.id && outcome.action !== 'unchecked' ? (outcome.health ?? before.health) : undefined,
    memory: outcome.memory,
  };
  if (compared(outcome)) {
    const undone = overwritten(before, outcome);
    const standing = toEntries(outcome.drift);
    // Status names one author. New drift drops the corrected entries, or that author would get the blame.
    const superseded = author !== undefined && undoneUnseen(before, outcome).length === 0;
    const drift = [...(superseded ? [] : undone.slice(0, MAX_ENTRIES)), ...standing];
    status.drift = drift.length > 0 ? drift : undefined;
    if (author !== undefined || !status.drift) {
      Object.assign(status, { driftedBy: author?.user, driftedAt: author ? timestamp(author.at) : undefined });
    }
  }
  const drifted = compared(outcome)
    ? driftStatement(resource, outcome, status)
    : notCompared(resource, outcome.problem?.reason);
  return {
    ...status,
    ...baseStatus(resource, outcome.problem ?? readyStatement(resource, outcome), {
      Drifted: drifted,
      ...secretsMissing(outcome),
    }),
  };
}

/** For a pass that did not get as far as the engine. */
export const statusWithout = (resource: Managed, result: Parameters<typeof baseStatus>[1]): ManagedStatus => ({
  ...resource.status,
  ...baseStatus(resource, result, { Drifted: notCompared(resource, result.reason), SecretsMissing: undefined }),
});
