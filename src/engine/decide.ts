/** All of the policy: from what a pass has seen, to what it does. Nothing here reads or writes. */
import type { CommonSpec } from '../api/common.js';
import { OwnedElsewhere, type Problem } from './problem.js';

/** `observe` is `observeOnly`. Neither it nor a dry run writes. */
export type Mode = 'write' | 'observe' | 'dryRun';

/** Why an attempt is given up for another, which starts from an exact read. */
export type RetryReason =
  /** A list showed a difference. Lists can differ from single reads, so it does not count yet. */
  | 'unconfirmedDifference'
  /** A write is due, and may start only from a single read. */
  | 'writeNeedsExactRead'
  /** Its project was deleted, handed over or moved to Git. */
  | 'projectChanged'
  /** Octopus refused the version that was sent. */
  | 'staleVersion'
  /** Octopus refused a write, and the object is no longer what the plan started from. */
  | 'objectChanged'
  /** An input changed during the write, so what differs now is not a value that Octopus declined to keep. */
  | 'inputMoved';

export interface Seen {
  mode: Mode;
  driftPolicy: NonNullable<CommonSpec['driftPolicy']>;
  exists: boolean;
  /** The object comes from a single read, not from a list. */
  exact: boolean;
  /** Why it must not be written to. */
  obstacle?: Problem;
  /** False for an object that matches the spec but that was neither created nor adopted. */
  owned: boolean;
  /** Something that the spec refers to is missing. */
  waiting: boolean;
  /** The spec or a source differs from what was last applied. If not, every difference is drift. */
  inputsChanged: boolean;
  /** The paths at which Octopus differs from the spec. */
  differences: string[];
  /** 'outdated' when it names us, but in other words or on another line. */
  marker: 'current' | 'outdated' | 'absent';
  /** Set while an export first adopts an object on its own server: the paths that it would remove or reset. */
  adoption?: { losses: string[]; allowed: boolean };
  /** The paths of the secrets that are due to be sent. */
  secrets: string[];
  mayCorrect: (paths: string[]) => boolean;
}

export type Decision =
  | { is: 'retry'; reason: RetryReason }
  /** It is someone else's, or nobody's and not adopted. */
  | { is: 'refuse'; problem: Problem }
  /** Say what would change. */
  | { is: 'preview' }
  | { is: 'wait' }
  | { is: 'leaveUnowned' }
  | { is: 'holdStaleExport' }
  /** The drift policy leaves an outside change, or an outside deletion, as it is. */
  | { is: 'leaveDrift' | 'leaveDeleted' }
  | { is: 'inSync' }
  /** The same drift keeps coming back, so it is undone less often. */
  | { is: 'delay' }
  | { is: 'write'; action: 'created' | 'updated' | 'corrected'; paths: string[] };

/** The path of the marker, which is no field of any spec. */
export const MARKER_PATH = '(ownership marker)';

export const decide = (seen: Seen): Decision => restraint(seen) ?? remedy(seen);

/** Whether `secrets` matters to the decision. Finding it out can cost a request. */
export const mayWrite = (seen: Seen) => !restraint(seen);

/** An obstacle ends a pass, unless the pass only looks. But one namespace may not look at another's objects. */
export const stops = (obstacle: Problem, mode: Mode) =>
  mode === 'write' || (mode === 'observe' && obstacle instanceof OwnedElsewhere && obstacle.byNeighbour);

/** A marker that someone took away is drift like any other. */
export const lostMarker = ({ exists, inputsChanged, marker }: Seen) => exists && !inputsChanged && marker === 'absent';

/** A fresh export matches its server. So what one would remove or reset there was probably added after it was made. */
export const isStaleExport = ({ adoption }: Seen) => !!adoption && adoption.losses.length > 0 && !adoption.allowed;

/** The reasons not to write, in the order in which they count. */
function restraint(seen: Seen): Decision | undefined {
  const { mode, exists, obstacle } = seen;
  if (exists && !seen.exact && seen.differences.length > 0 && !seen.waiting)
    return { is: 'retry', reason: 'unconfirmedDifference' };
  if (obstacle && stops(obstacle, mode)) return { is: 'refuse', problem: obstacle };
  if (mode !== 'write') return { is: 'preview' };
  if (seen.waiting) return { is: 'wait' };
  if (!seen.owned) return { is: 'leaveUnowned' };
  if (isStaleExport(seen)) return { is: 'holdStaleExport' };
  if (!seen.inputsChanged && seen.driftPolicy !== 'Correct') return { is: exists ? 'leaveDrift' : 'leaveDeleted' };
  return undefined;
}

function remedy(seen: Seen): Decision {
  const { exists, differences, secrets } = seen;
  const paths = [...differences, ...(seen.marker === 'current' ? [] : [MARKER_PATH]), ...secrets];
  if (exists && paths.length === 0) return { is: 'inSync' };
  if (exists && !seen.exact) return { is: 'retry', reason: 'writeNeedsExactRead' };

  const applied = exists ? 'updated' : 'created';
  if (seen.inputsChanged) return { is: 'write', action: applied, paths };
  const drift = lostMarker(seen) ? [...differences, MARKER_PATH] : differences;
  const contested = drift.length > 0 ? drift : secrets;
  if (contested.length > 0 && !seen.mayCorrect(contested)) return { is: 'delay' };
  return { is: 'write', action: drift.length > 0 ? 'corrected' : applied, paths };
}
