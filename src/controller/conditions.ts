/** The one place that turns a result into conditions and a retry. */
import { REQUESTED_AT } from '../api/meta.js';
import type { BaseStatus, Condition, Reason } from '../api/status.js';
import { durationMs } from '../api/duration.js';
import type { Resource } from './resource.js';
import type { Backoff, Outcome } from '../kube/queue.js';

const MAX_MESSAGE = 2_000;
const DEFAULT_INTERVAL_MS = 600_000;

export interface Statement {
  status: Condition['status'];
  reason: Reason;
  message: string;
}

export interface Failure {
  reason: Reason;
  message: string;
}

const SOON: Backoff = { baseMs: 500, maxMs: 30_000 };
const WAITING: Backoff = { baseMs: 5_000, maxMs: 60_000 };
const STALLED: Backoff = { baseMs: 5_000, maxMs: 300_000 };

/** Failures that end by themselves, with their retries. Any other needs a person and sets Stalled, but is retried too. */
const PASSING: Partial<Record<Reason, Backoff>> = {
  Progressing: SOON,
  Unreachable: SOON,
  DependencyNotReady: WAITING,
  InternalError: WAITING,
};

export const stalls = (reason: Reason) => !PASSING[reason];

export const clip = (text: string, length: number) =>
  // Cutting a surrogate pair in two would give text that the API server rewrites, and so a write on every pass.
  Buffer.from(text.length > length ? `${text.slice(0, length - 1)}…` : text).toString();

export const conditionOf = (resource: Resource, type: string) =>
  resource.status?.conditions?.find((condition) => condition.type === type);

/** Whether the current generation has been found in sync. */
export const isSettled = (resource: Resource) =>
  resource.status?.observedGeneration === resource.metadata.generation &&
  conditionOf(resource, 'Ready')?.status === 'True';

/**
 * The status fields that every kind has, as kstatus reads them.
 * @param result A failure, or what Ready says.
 * @param others Further conditions by type; one that is undefined stays as it was.
 */
export function baseStatus(
  resource: Resource,
  result: Failure | Statement,
  others: Record<string, Statement | undefined> = {},
): BaseStatus {
  const { generation, annotations } = resource.metadata;
  const set = (type: string, { status, reason, message }: Statement): Condition => {
    const before = conditionOf(resource, type);
    const lastTransitionTime = before?.status === status ? before.lastTransitionTime : timestamp(Date.now());
    return {
      type,
      status,
      reason,
      message: clip(message, MAX_MESSAGE),
      lastTransitionTime,
      observedGeneration: generation,
    };
  };
  const { reason, message } = result;
  const failed = !('status' in result);
  const retrying = failed && !stalls(reason);
  const conditions = [
    set('Ready', failed ? { status: 'False', reason, message } : result),
    ...(failed ? [set(retrying ? 'Reconciling' : 'Stalled', { status: 'True', reason, message })] : []),
    ...Object.entries(others).flatMap(([type, statement]) =>
      statement ? set(type, statement) : (conditionOf(resource, type) ?? []),
    ),
  ];
  return {
    // kstatus reports "in progress" while this lags the generation, so a stall must set it as a success does.
    observedGeneration: retrying ? (resource.status?.observedGeneration ?? -1) : generation,
    conditions,
    lastHandledRequestedAt: annotations?.[REQUESTED_AT] && clip(annotations[REQUESTED_AT], 200),
  };
}

/**
 * A restored resource counts its generations from 1 again, under the status from its backup. Kept, what that says of a
 * later generation would pass for true once an edit reaches the same number.
 */
export function withoutFuture<Status extends BaseStatus>(status: Status, generation = Infinity): Status {
  const isFuture = ({ observedGeneration = 0 }) => observedGeneration > generation;
  if (!isFuture(status)) return status;
  return { ...status, observedGeneration: -1, conditions: status.conditions?.filter((each) => !isFuture(each)) };
}

export const timestamp = (ms: number) => new Date(ms).toISOString().replace(/\.\d+Z$/, 'Z');

/** When to look again, if nothing wakes the resource sooner. */
export function nextRun(failure: Failure | undefined, interval: string | undefined): Outcome {
  const intervalMs = Math.max(interval ? durationMs(interval) : DEFAULT_INTERVAL_MS, 1_000);
  if (!failure || failure.reason === 'InvalidSpec') {
    // Resources with the same interval are all checked at the same moment, so that their reads can share requests.
    const untilBeat = intervalMs - (performance.now() % intervalMs);
    return { next: 'again', afterMs: untilBeat + 5, priority: 'background' };
  }
  const backoff = PASSING[failure.reason] ?? (failure.reason === 'Unauthorized' ? WAITING : STALLED);
  return {
    next: 'failed',
    backoff: { baseMs: Math.min(backoff.baseMs, intervalMs), maxMs: Math.min(backoff.maxMs, intervalMs) },
    priority: backoff === SOON ? undefined : 'background',
  };
}

/** Whether someone has asked for a pass that has not been made yet. */
export const isRequested = ({ metadata, status }: Resource) =>
  metadata.annotations?.[REQUESTED_AT] !== status?.lastHandledRequestedAt;
