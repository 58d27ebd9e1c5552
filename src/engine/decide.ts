/** The policy: what a pass does and reports, given what it has seen. Nothing here reads or writes. */
import type { CommonSpec } from '../api/common.js';
import { OwnedElsewhere, type Problem, type RetryReason } from './problem.js';
import type { SyncRequest } from './request.js';
import type { Binding } from './binding.js';

/** `observe` is `observeOnly`. Neither it nor a dry run writes. */
export type Mode = 'write' | 'observe' | 'dryRun';

export const modeOf = ({ dryRun, resource }: SyncRequest): Mode =>
  dryRun ? 'dryRun' : resource.spec.observeOnly ? 'observe' : 'write';

/** Whether this is `apply`, or a forecast of it. */
export const appliesWithoutStatus = (request: SyncRequest) =>
  !request.checkpoint && (request.forecast ? !request.forecast.hasStatus : modeOf(request) === 'write');

export const driftPolicyOf = (spec: CommonSpec) => spec.driftPolicy ?? 'Correct';

/** Whether Octopus is left unread for as long as the inputs are those last applied. An empty or owed secret is looked out for. */
export const looksOnlyAtEdits = (mode: Mode, spec: CommonSpec, { memory }: Binding = {}) =>
  mode === 'write' &&
  driftPolicyOf(spec) === 'Ignore' &&
  !memory?.keptSecrets?.empty?.length &&
  !memory?.unsent &&
  !(memory?.sentElsewhere && memory.owned);

/** Whether the deletion of a resource needs Octopus at all. */
export function releaseNeedsOctopus({ kind, resource: { spec } }: Pick<SyncRequest, 'kind' | 'resource'>): boolean {
  if (spec.observeOnly || spec.suspend) return false;
  return spec.deletionPolicy === 'Delete' || kind.adapter(spec).ownership.by === 'marker';
}

export interface Seen {
  mode: Mode;
  driftPolicy: NonNullable<CommonSpec['driftPolicy']>;
  exists: boolean;
  /** Set while an object that makes itself, and so is never created, is absent. */
  awaited?: Problem;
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
  /** Status was lost, and the inputs are taken to be those last applied. */
  recovering?: boolean;
  /** The paths at which Octopus differs from the spec. */
  differences: string[];
  /** 'outdated' when it names us, but in other words or on another line. */
  marker: 'current' | 'outdated' | 'absent';
  /** It is about to adopt an object that may be somebody else's. */
  adopts?: boolean;
  /** How an adoption or an export would undo somebody's work, unless the spec allows that. */
  hold?: Problem;
  /** The paths of the secrets that are due to be sent. */
  secrets: string[];
  /** A restore of the server took away the write that sent them, and nobody has saved it since. */
  secretsLost?: boolean;
  /** The paths that are written even while drift is left: rotated secrets, and a marker whose notice has changed. */
  owed?: string[];
  mayCorrect: (paths: string[]) => boolean;
}

export type Decision =
  | { is: 'retry'; reason: RetryReason }
  /** It is someone else's, or nobody's and not adopted, or has yet to make itself. */
  | { is: 'refuse'; problem: Problem }
  /** Say what would change. */
  | { is: 'preview' }
  | { is: 'wait' }
  | { is: 'leaveUnowned' }
  | { is: 'hold'; problem: Problem }
  /** The drift policy leaves an outside change, or an outside deletion, as it is. */
  | { is: 'leaveDrift' | 'leaveDeleted' }
  | { is: 'writeBesideDrift'; paths: string[] }
  | { is: 'inSync' }
  /** The same drift keeps coming back, so it is undone less often. */
  | { is: 'delay' }
  | { is: 'write'; action: 'created' | 'updated' | 'corrected'; paths: string[] };

/** The path of the marker, which is no field of any spec. */
export const MARKER_PATH = '(ownership marker)';

export const decide = (seen: Seen): Decision => restraint(seen) ?? remedy(seen);

/** Whether `secrets` matters to the decision. Finding it out can cost a request. */
export const mayWrite = (seen: Seen) => !restraint({ ...seen, secretsLost: true });

/** Whether what others have changed is left as it is. */
export const leavesDrift = ({ inputsChanged, driftPolicy }: Seen) => !inputsChanged && driftPolicy !== 'Correct';

/** An obstacle ends a pass, unless the pass only looks. But one namespace may not look at another's objects. */
export const stops = (obstacle: Problem, mode: Mode) =>
  mode === 'write' || (mode === 'observe' && obstacle instanceof OwnedElsewhere && obstacle.byNeighbour);

/** A marker that someone took away is drift like any other. */
export const lostMarker = ({ exists, inputsChanged, marker }: Seen) => exists && !inputsChanged && marker === 'absent';

/** Whether a refusal also ends the resource's hold on the object that it recorded. */
export const endsBinding = ({ exists }: Seen, problem: Problem) => !exists || problem.reason === 'OwnedElsewhere';

/** Whether the object is recorded before any write. One that an export adopts is not, or the next pass would not hold it. */
export const bindsAtOnce = ({ mode, adopts }: Seen) => mode !== 'write' || !adopts;

/** What counts as drift. After an edit, differences are the edit's; `extras` are what Octopus holds besides the spec. */
export const driftAmong = <T>({ driftPolicy, inputsChanged }: Seen, differences: T[], extras: T[]): T[] =>
  driftPolicy === 'Ignore' ? [] : [...(inputsChanged ? [] : differences), ...extras];

/** Whether a preview also asks what would stop the write. `observeOnly` only tells what differs. */
export const previewsRefusals = ({ mode }: Seen) => mode === 'dryRun';

/** The reasons not to write, in the order in which they count. */
function restraint(seen: Seen): Decision | undefined {
  const { mode, exists, obstacle } = seen;
  if (exists && !seen.exact && seen.differences.length > 0 && !seen.waiting)
    return { is: 'retry', reason: 'unconfirmedDifference' };
  if (seen.awaited) return { is: 'refuse', problem: seen.awaited };
  if (obstacle && stops(obstacle, mode)) return { is: 'refuse', problem: obstacle };
  if (mode !== 'write') return { is: 'preview' };
  if (seen.waiting) return { is: 'wait' };
  if (!seen.owned) return { is: 'leaveUnowned' };
  if (seen.hold) return { is: 'hold', problem: seen.hold };
  if (leavesDrift(seen) && !(exists && (seen.owed?.length || onlyResends(seen))))
    return { is: exists ? 'leaveDrift' : 'leaveDeleted' };
  return undefined;
}

/** Sending lost secrets again finishes an earlier edit, so any policy allows it while that undoes nothing. */
const onlyResends = ({ secretsLost, differences, marker }: Seen) =>
  secretsLost && differences.length === 0 && marker === 'current';

function remedy(seen: Seen): Decision {
  const { exists, differences, secrets, owed = [] } = seen;
  if (leavesDrift(seen) && !onlyResends(seen))
    return seen.exact ? { is: 'writeBesideDrift', paths: owed } : { is: 'retry', reason: 'writeNeedsExactRead' };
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
