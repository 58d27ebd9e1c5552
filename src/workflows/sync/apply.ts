import { setTimeout as sleep } from 'node:timers/promises';
import { emptyResult, type SyncResult } from '../../engine/index.js';
import { topics } from '../../octopus/index.js';
import { Pruning, type PruneOptions } from '../undeclared/prune.js';
import type { ManifestSet } from '../../manifests/set.js';
import { RETRY_DELAYS_MS } from '../server.js';
import { checkAdoptions } from './adoption.js';
import { extrasNote, resultOf, type Report, type ResourceResult } from './result.js';
import { isTransient, Session, type Job, type SyncOptions } from './session.js';

/** Far more than any order of references needs. It ends a run in which resources keep undoing each other. */
const MAX_ROUNDS = 25;

/**
 * Makes Octopus hold what the manifests declare. A resource that fails does not stop the others: see `hasFailures`.
 * Throws, having written nothing, when the server cannot be used.
 */
export function applyManifests(set: ManifestSet, options: SyncOptions & { prune?: PruneOptions }): Promise<Report> {
  return Session.start(set, options, async (session) => {
    const pruning = options.prune && (await Pruning.plan(session, set, options.prune));
    const renamed = (await pruning?.releaseRenamed()) ?? [];
    const log = new PassLog();
    const delays = [...RETRY_DELAYS_MS];
    const isDone = ({ outcome }: Job) => !!outcome && !outcome.problem;
    const held = await checkAdoptions(session);
    for (const [job, problem] of held) job.outcome = { ...emptyResult(), problem };
    const free = session.active.filter((job) => !held.has(job));
    let due = free;
    for (let round = 0; due.length > 0 && round < MAX_ROUNDS; round++) {
      await session.inOrder(due, (job) => log.record(job, () => session.sync(job, false)), isDone);
      due = free.filter((job) => log.isWorthRepeating(job));
      if (due.length > 0 || delays.length === 0) continue;
      due = free.filter((job) => isTransient(job.outcome?.problem) || isTransient(job.parent?.outcome?.problem));
      if (due.length > 0) await sleep(delays.shift());
    }
    const applied = session.jobs.map((job) => summarise(job, log.outcomesOf(job)));
    return { resources: [...renamed, ...applied, ...((await pruning?.finish()) ?? [])], warnings: session.warnings };
  });
}

/** Knows what was written after each pass began, which is all that can give a different result. */
class PassLog {
  #clock = 0;
  readonly #passes = new Map<Job, { startedAt: number; outcomes: SyncResult[] }>();
  /** The latest change under each topic. */
  readonly #changes = new Map<string, { job: Job; at: number }>();
  /** The latest change of any kind by each of the last two jobs to make one. */
  #latest: { job: Job; at: number }[] = [];

  async record(job: Job, pass: () => Promise<SyncResult>): Promise<void> {
    const [startedAt, before] = [++this.#clock, job.outcome];
    const outcome = await pass();
    this.#passes.set(job, { startedAt, outcomes: [...this.outcomesOf(job), outcome] });
    // A write whose reply was lost shows only in that the next pass succeeds.
    const recovered = before?.problem && !outcome.problem;
    if (!outcome.wrote && !recovered) return;
    const change = { job, at: ++this.#clock };
    this.#latest = [change, ...this.#latest.filter((other) => other.job !== job)].slice(0, 2);
    for (const id of outcome.documentIds) this.#changes.set(topics.entry(id), change);
  }

  outcomesOf(job: Job): SyncResult[] {
    return this.#passes.get(job)?.outcomes ?? [];
  }

  /** Anything may have cured a failure. What succeeded is out of date only if something that it used has changed. */
  isWorthRepeating(job: Job): boolean {
    const { problem, topics: used = [] } = job.outcome ?? {};
    const startedAt = this.#passes.get(job)?.startedAt ?? 0;
    const changes = problem ? this.#latest : used.map((topic) => this.#changes.get(topic));
    return changes.some((change) => change && change.job !== job && change.at > startedAt);
  }
}

function actionOf(job: Job, writes: SyncResult[]): ResourceResult['action'] {
  if (job.manifest.spec.observeOnly) return job.outcome?.changes.length ? 'observed' : 'unchanged';
  if (writes.some(({ action }) => action === 'created')) return 'created';
  // A write that is neither a change, a marker nor a secret is other work, such as publishing.
  if (writes.some(({ changes, marks, secrets }) => changes.length > 0 || (!marks && secrets.length === 0))) {
    return 'updated';
  }
  return writes.some(({ marks }) => marks) ? 'adopted' : 'unchanged';
}

/** One that is not in a new entry, and so was there before. */
const repeatsSecret = ({ secrets, changes }: SyncResult) =>
  secrets.some((secret) => !changes.some(({ path }) => secret.startsWith(path)));

function summarise(job: Job, outcomes: SyncResult[]): ResourceResult {
  const { outcome } = job;
  if (!outcome) return resultOf(job, { action: 'suspended' });
  const writes = outcomes.filter(({ wrote }) => wrote);
  const action = actionOf(job, writes);
  const notes = [...new Set([...writes, outcome].flatMap(({ warnings }) => warnings)), ...extrasNote(job)];
  if (action !== 'created' && writes.some(repeatsSecret)) {
    notes.push('Secrets were written again, since Octopus does not show them for comparing');
  }
  if (outcome.problem && writes.length > 0) notes.push('Part of it was written before it failed');
  const changes = action === 'observed' ? outcome.changes : writes.flatMap((write) => write.changes);
  return resultOf(job, { action, changes, notes }, outcome.problem);
}
