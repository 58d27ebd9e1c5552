import { placementFields, policyFields } from '../../api/common.js';
import { OwnedElsewhere, Problem, Waiting, WHOLE_OBJECT, type Missing, type SyncResult } from '../../engine/index.js';
import { previewRemovals } from '../undeclared/base.js';
import { Pruning, type PruneOptions } from '../undeclared/prune.js';
import type { ManifestSet } from '../../manifests/set.js';
import { parseOwner } from '../../octopus/index.js';
import { listed } from '../../text/words.js';
import { checkAdoptions } from './adoption.js';
import { Provided } from './provided.js';
import { extrasNote, resultOf, type Report, type ResourceResult } from './result.js';
import { MissingSpace, Session, type Job, type SyncOptions } from './session.js';

export interface DiffOptions extends SyncOptions {
  /** An earlier revision of the files, to show what the operator does with the resources that have left them. */
  base?: ManifestSet;
  /** Shows what `apply` would prune. */
  prune?: PruneOptions;
}

/**
 * What applying the manifests would change; see `hasDifferences` and `hasFailures`. It only reads, and it needs neither
 * the Secrets nor to own the objects, so that it can preview what the operator will do.
 */
export function diffManifests(set: ManifestSet, options: DiffOptions): Promise<Report> {
  return Session.start(set, options, async (session) => {
    const removals = options.base && (await previewRemovals(options.base, set, options));
    session.warnings.push(...(removals?.warnings ?? []));
    const leaving = removals?.resources ?? (options.prune && (await Pruning.plan(session, set, options.prune)).planned);
    await checkAdoptions(session);
    await session.inOrder(session.active, (job) => session.preview(job));
    const judge = new Judge(session);
    return {
      resources: [...(leaving ?? []), ...session.jobs.map((job) => judge.resultOf(job))],
      warnings: session.warnings,
    };
  });
}

const isSecret = ({ what }: Missing) => /(^| of | in (the )?)Secret\b/.test(what.replace(/"[^"]*"/g, ''));

/** Tells what would stop an apply from what is only so in a preview. */
class Judge {
  readonly #provided: Provided;
  /** Whether these files are some other installation's to apply. */
  readonly #areOthers: boolean;

  constructor(private readonly session: Session) {
    this.#provided = new Provided(session.active);
    this.#areOthers = session.active.some(({ outcome }) => isOtherInstallation(outcome?.problem));
  }

  resultOf(job: Job): ResourceResult {
    const { outcome } = job;
    if (!outcome) return resultOf(job, { action: 'suspended' });
    const { problem, changes } = outcome;
    if (problem instanceof MissingSpace && this.session.declaresSpace(problem.space)) return inNewSpace(job);

    const action = actionOf(job, outcome);
    const lacking = (outcome.missing ?? []).filter((each) => !isSecret(each) && !this.#provided.has(each, job));
    const excuse = problem && this.#excuse(job, problem);
    const obstacle = problem && excuse === undefined ? problem : lacking.length > 0 ? new Waiting(lacking) : undefined;
    const notes = [...(excuse ? [excuse] : []), ...secretNotes(outcome), ...outcome.warnings, ...extrasNote(job)];
    if (action === 'adopted') notes.push('Only the ownership marker would be written');
    return resultOf(job, { action, changes, notes }, obstacle);
  }

  /** A note in place of the problem, empty when there is nothing to say; undefined when it is a real obstacle. */
  #excuse(job: Job, problem: Problem): string | undefined {
    if (problem instanceof Waiting) return '';
    if (problem instanceof OwnedElsewhere) return ownerNote(job, problem);
    if (this.#provided.mayCure(problem, job))
      return `Not fully compared, since it depends on another change: ${problem.message}`;
    // Without a marker, only the owner's own status says whose it is.
    const isUnmarked = job.adapter.ownership.by !== 'marker';
    if (problem.reason !== 'AlreadyExists' || !isUnmarked || !this.#areOthers) return undefined;
    return 'It carries no marker, and is taken to have the same owner as the rest';
  }
}

const isOtherInstallation = (problem: Problem | undefined) => problem instanceof OwnedElsewhere && !problem.byNeighbour;

function ownerNote(job: Job, { owner, byNeighbour, message }: OwnedElsewhere): string {
  const { installation, namespace, name } = parseOwner(owner);
  const { metadata, spec } = job.manifest;
  if (byNeighbour || name !== (spec.projectRef?.name ?? metadata.name)) return message;
  const note = `Owned by installation "${installation}", so apply would not write`;
  return namespace === job.namespace ? note : `${note}. To see removed variables too, use --namespace ${namespace}`;
}

function actionOf(job: Job, { action, changes, marks, problem }: SyncResult): ResourceResult['action'] {
  if (job.manifest.spec.observeOnly) return changes.length > 0 ? 'observed' : 'unchanged';
  if (action === 'created' || action === 'updated') return action;
  return marks && !(problem instanceof OwnedElsewhere) ? 'adopted' : 'unchanged';
}

function secretNotes({ missing = [], secrets, action, id }: SyncResult): string[] {
  const absent = listed(missing.filter(isSecret).map(({ what }) => what));
  if (absent && action === 'none' && !id) return [`Not compared at all, since it is made from ${absent}`];
  if (absent) return [`Not among the files, and apply would need it: ${absent}`];
  return secrets.length > 0 && action !== 'created' ? ['Secrets cannot be compared; apply writes them again'] : [];
}

function inNewSpace(job: Job): ResourceResult {
  const isContent = ([field]: [string, unknown]) => !(field in policyFields || field in placementFields);
  const desired = Object.fromEntries(Object.entries(job.manifest.spec).filter(isContent));
  return resultOf(job, {
    action: job.manifest.spec.observeOnly ? 'observed' : 'created',
    changes: [{ path: WHOLE_OBJECT, desired, actual: undefined, whole: true }],
    notes: ['Its space does not exist yet, so its references were not checked'],
  });
}
