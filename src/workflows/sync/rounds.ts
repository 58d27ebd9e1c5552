/** Goes over the resources until none could end differently. `apply` and `diff` both do their work through this. */
import { setTimeout as sleep } from 'node:timers/promises';
import { emptyResult, type SyncResult } from '../../engine/index.js';
import { topics } from '../../octopus/index.js';
import { RETRY_DELAYS_MS } from '../server.js';
import type { Holds } from './adoption.js';
import { extrasNote, type ResourceResult } from './result.js';
import { isTransient, type Job, type Session } from './session.js';

/** Far more than any order of references needs. It ends a run in which resources keep undoing each other. */
const MAX_ROUNDS = 25;

/**
 * Gives the outcomes of all the passes of each job. Its last is also in `job.outcome`.
 * @param held The jobs that get no pass, each with the cause.
 */
export async function inRounds(session: Session, held: Holds, pass: (job: Job) => Promise<SyncResult>) {
  const log = new PassLog();
  const delays = [...RETRY_DELAYS_MS];
  const isDone = ({ outcome }: Job) => !!outcome && !outcome.problem;
  const unheld = () => {
    for (const [job, problem] of held) job.outcome = { ...emptyResult(), problem };
    return session.active.filter((job) => !held.has(job));
  };
  let free = unheld();
  let due = free;
  for (let round = 0; due.length > 0 && round < MAX_ROUNDS; round++) {
    await session.inOrder(due, (job) => log.record(job, () => pass(job)), isDone);
    due = free.filter((job) => log.isWorthRepeating(job));
    if (due.length === 0 && held.size > 0 && log.hasChanges) {
      due = await held.review(session);
      free = unheld();
    }
    if (due.length > 0 || delays.length === 0) continue;
    due = free.filter((job) => isTransient(job.outcome?.problem) || isTransient(job.parent?.outcome?.problem));
    if (due.length > 0) await sleep(delays.shift());
  }
  return (job: Job) => log.outcomesOf(job);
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
    for (const id of outcome.documentIds) this.#changes.set(topics.entry(id), change).set(topics.saved(id), change);
  }

  get hasChanges(): boolean {
    return this.#latest.length > 0;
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

/** What came of a job's passes. */
export function summarise(job: Job, outcomes: SyncResult[]) {
  const outcome = job.outcome!;
  const writes = outcomes.filter(({ wrote }) => wrote);
  const action = actionOf(job, writes);
  const notes = [...new Set([...writes, outcome].flatMap(({ warnings }) => warnings)), ...extrasNote(job)];
  const changes = action === 'observed' ? outcome.changes : writes.flatMap((write) => write.changes);
  return { action, changes, notes, writes };
}
