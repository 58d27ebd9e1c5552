/** Brings what was changed in Octopus into the manifests. It only reads from Octopus. */
import pLimit from 'p-limit';
import type { CommonSpec } from '../../api/common.js';
import { readOnly } from '../../octopus/index.js';
import { InvalidManifests } from '../../manifests/diagnostics.js';
import { keyOf, type ManifestSet } from '../../manifests/set.js';
import { CONCURRENCY, persistently } from '../server.js';
import { Session, type Job, type SyncOptions } from '../sync/session.js';
import { addToDrafts, findAdditions } from './additions.js';
import { digestsAfter } from './digests.js';
import { gatherEvidence } from './evidence.js';
import { patchOf } from './patch.js';
import { skip, wasLeft, type Pulled, type PullReport } from './result.js';
import { Rounds } from './rounds.js';
import { secretsAmong } from './secrets.js';
import { differs, look, resultFor, subjectOf } from './subjects.js';
import type { Workspace } from './workspace.js';

export interface PullOptions extends SyncOptions {
  /** Also add manifests for the objects that have none. */
  new?: boolean;
  dryRun?: boolean;
  /** Take what Octopus has, even where that undoes an edit of the files that is not applied yet. */
  overwrite?: boolean;
  /** Also write the plain values that look like passwords. */
  includePasswords?: boolean;
  /** Only the resources with this policy. New manifests get it. */
  driftPolicy?: CommonSpec['driftPolicy'];
}

async function addNew(
  session: Session,
  set: ManifestSet,
  workspace: Workspace,
  options: PullOptions,
): Promise<Pulled[]> {
  const additions = await findAdditions(session, set, options);
  if (additions.length === 0) return [];
  await addToDrafts(additions, workspace);
  const loaded = await workspace.load();
  const stray = additions.find(({ result }) => !loaded.resource(result.kind, result.namespace, result.name))?.result;
  if (!stray) return additions.map(({ result }) => result);
  const key = keyOf(stray.kind, stray.namespace, stray.name);
  throw new Error(
    `${stray.place} would not give ${key}. Run --new on the folder of one namespace. Nothing was written`,
  );
}

async function draft(
  session: Session,
  set: ManifestSet,
  workspace: Workspace,
  options: PullOptions,
): Promise<Pulled[]> {
  const isChosen = ({ manifest: { spec } }: Job) =>
    !options.driftPolicy || (spec.driftPolicy ?? 'Correct') === options.driftPolicy;
  const chosen = session.active.filter(isChosen);
  // A child is found through its project, and what is new by knowing all that is not.
  const needed = new Set(chosen.flatMap((job) => [job, job.parent]));
  await session.inOrder(
    session.active.filter((job) => options.new || needed.has(job)),
    (job) => look(session, job),
  );

  const results = new Map(session.jobs.filter(isChosen).map((job) => [job, resultFor(job)]));
  for (const [job, result] of results) if (!job.outcome) skip(result, 'It is suspended, so it was not compared');
  const known = secretsAmong(set);
  const subjects = await pLimit(CONCURRENCY).map(
    chosen.filter((job) => differs(job, results.get(job)!)),
    (job) => persistently(() => subjectOf(session, job, results.get(job)!, known)),
  );
  const found = subjects.flatMap((each) => each ?? []);
  const pulled = new Set(chosen);
  await gatherEvidence(
    session,
    set,
    found,
    session.jobs.filter((job) => !pulled.has(job)),
    options.overwrite,
  );
  const drafted = await new Rounds(workspace, session.engine.settings, set, options).run(found);
  return [...results.values(), ...(options.new ? await addNew(session, drafted, workspace, options) : [])];
}

/** @param set What the workspace loaded. */
export function pullManifests(set: ManifestSet, workspace: Workspace, options: PullOptions): Promise<PullReport> {
  const access = { ...options, filter: readOnly, ignoresPauses: true };
  return Session.start(set, access, async (session) => {
    const resources = await draft(session, set, workspace, options).catch((cause: unknown) => {
      if (!(cause instanceof InvalidManifests)) throw cause;
      throw new Error(`With the changes, the files would not be valid, so nothing was written. ${cause.message}`, {
        cause,
      });
    });
    const { changed } = workspace;
    const report = { resources, files: changed.map(({ name }) => name), warnings: session.warnings };
    if (!options.dryRun) return workspace.save(await digestsAfter(changed)).then(() => report);

    const patches = changed.map((each) => {
      const patch = patchOf(each, workspace, options.includePasswords);
      if (!patch)
        session.warnings.push(
          `The patch leaves out ${each.name}, since a line that changes holds a Secret or a password.`,
        );
      return patch ?? '';
    });
    return { ...report, patch: patches.join('') };
  });
}

export const hasLeftovers = ({ resources }: PullReport) => resources.some(wasLeft);
