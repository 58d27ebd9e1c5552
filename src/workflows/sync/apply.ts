import type { SyncResult } from '../../engine/index.js';
import { Pruning, type PruneOptions } from '../undeclared/prune.js';
import type { ManifestSet } from '../../manifests/set.js';
import { checkAdoptions } from './adoption.js';
import { resultOf, type Report, type ResourceResult } from './result.js';
import { inRounds, summarise } from './rounds.js';
import { Session, type Job, type SyncOptions } from './session.js';

/**
 * Makes Octopus hold what the manifests declare. A resource that fails does not stop the others: see `hasFailures`.
 * Throws, having written nothing, when the server cannot be used.
 */
export function applyManifests(set: ManifestSet, options: SyncOptions & { prune?: PruneOptions }): Promise<Report> {
  return Session.start(set, options, async (session) => {
    const pruning = options.prune && (await Pruning.plan(session, set, options.prune));
    const renamed = (await pruning?.releaseRenamed()) ?? [];
    const pass = (job: Job) => session.sync(job, false, { expectChange: job.parent?.outcome?.action === 'created' });
    const outcomesOf = await inRounds(session, await checkAdoptions(session), pass);
    const applied = session.jobs.map((job) => appliedResult(job, outcomesOf(job)));
    return { resources: [...renamed, ...applied, ...((await pruning?.finish()) ?? [])], warnings: session.warnings };
  });
}

/** One that is not in a new entry, and so was there before. */
const repeatsSecret = ({ secrets, changes }: SyncResult) =>
  secrets.some((secret) => !changes.some(({ path }) => secret.startsWith(path)));

function appliedResult(job: Job, outcomes: SyncResult[]): ResourceResult {
  const { outcome } = job;
  if (!outcome) return resultOf(job, { action: 'suspended' });
  const { writes, action, changes, notes } = summarise(job, outcomes);
  if (action !== 'created' && writes.some(repeatsSecret)) {
    notes.push('Secrets were written again, since Octopus does not show them for comparing');
  }
  if (outcome.problem && writes.length > 0) notes.push('Part of it was written before it failed');
  return resultOf(job, { action, changes, notes }, outcome.problem);
}
