import { Problem, toProblem } from '../engine/index.js';
import { conditionOf, stalls } from './conditions.js';
import type { Resource, Run } from './reconciler.js';
import type { EventRecorder } from '../kube/events.js';
import { KubeError } from '../kube/kube.js';

/** Explains any error of a run. */
export const problemOf = (error: unknown): Problem =>
  error instanceof KubeError
    ? new Problem('Progressing', `The Kubernetes API failed: ${error.message}`)
    : toProblem(error);

/** Logs a problem and records an Event, unless status already says the same. */
export function reportProblem(resource: Resource, problem: Problem, run: Run, events: EventRecorder): void {
  const { reason, message, cause } = problem;
  const ready = conditionOf(resource, 'Ready');
  if (ready?.reason === reason && ready.message.slice(0, 1_000) === message.slice(0, 1_000)) return;
  const expected = !stalls(reason) && reason !== 'Unreachable' && reason !== 'InternalError';
  run.logger[reason === 'InternalError' ? 'error' : expected ? 'info' : 'warn']('Not ready', {
    reason,
    detail: message,
    cause,
  });
  events.record(resource, expected ? 'Normal' : 'Warning', reason, message);
}
