/** Which rows to write now. It goes by how things stand alone, so a restart loses no rollout and halts none. */
import { PROJECT_SET } from '../../api/meta.js';
import { conditionOf, isSettled, stalls } from '../conditions.js';
import type { Reason } from '../../api/status.js';
import type { Resource } from '../reconciler.js';
import { isCurrent, type Child } from './children.js';
import { controllerOf, GIVEN, makerOf, titleOf } from './marks.js';

export interface Trouble {
  resource: string;
  message: string;
  /** It needs a person. */
  stalled: boolean;
}

export interface RowState {
  label: string;
  children: Child[];
  /** `blocked`: a resource is a stranger's, or still being deleted. Nothing of the row is written then. */
  stage: 'new' | 'outdated' | 'current' | 'blocked';
  ready: boolean;
  troubles: Trouble[];
}

function obstacleOf({ wanted, live }: Child, uid: string): Trouble[] {
  if (!live) return [];
  const resource = titleOf(live);
  if (live.metadata.deletionTimestamp) return [{ resource, message: 'It is still being deleted', stalled: false }];
  if (makerOf(live)?.uid === uid) return [];
  // Deleting the stranger, or renaming every row in the template, could each delete objects in Octopus.
  const owner = controllerOf(live);
  const label = `${PROJECT_SET}=${wanted.metadata.labels?.[PROJECT_SET]}`;
  const advice = owner
    ? `It belongs to ${owner.kind} "${owner.name}", and only one of the two can make it`
    : `To hand it over, which replaces its spec, give it the label ${label} and the annotation ${GIVEN}=""`;
  return [{ resource, message: `It exists, and this set did not make it. ${advice}`, stalled: true }];
}

function readyOf(live: Resource) {
  const ready = conditionOf(live, 'Ready');
  return ready?.observedGeneration === live.metadata.generation ? ready : undefined;
}

/** One that is suspended does what it was asked to. */
const isReady = (live: Resource | undefined) => !!live && (isSettled(live) || readyOf(live)?.reason === 'Suspended');

function troubleOf({ live }: Child): Trouble[] {
  const ready = live && readyOf(live);
  if (!live || ready?.status !== 'False') return [];
  return [
    { resource: titleOf(live), message: `${ready.reason}: ${ready.message}`, stalled: stalls(ready.reason as Reason) },
  ];
}

export function assess(label: string, children: Child[], uid: string): RowState {
  const obstacles = children.flatMap((child) => obstacleOf(child, uid));
  if (obstacles.length > 0) return { label, children, stage: 'blocked', ready: false, troubles: obstacles };
  const stage = children.every(isCurrent) ? 'current' : children.some(({ live }) => live) ? 'outdated' : 'new';
  const ready = children.every(({ live }) => isReady(live));
  return { label, children, stage, ready, troubles: children.flatMap(troubleOf) };
}

/** New rows harm nobody and go at once. Rows that are not ready go first, since the change may be their cure. */
export function due(rows: RowState[], batchSize = Infinity): RowState[] {
  const outdated = rows.filter(({ stage }) => stage === 'outdated');
  const unproven = rows.filter(({ stage, ready }) => stage === 'current' && !ready).length;
  const holdBack = unproven > 0 && batchSize !== Infinity;
  const candidates = [...outdated.filter(({ ready }) => !ready), ...outdated.filter(({ ready }) => ready && !holdBack)];
  return [...rows.filter(({ stage }) => stage === 'new'), ...candidates.slice(0, Math.max(batchSize - unproven, 0))];
}
