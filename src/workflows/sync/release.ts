import { toProblem } from '../../engine/index.js';
import type { ManifestSet } from '../../manifests/set.js';
import { persistently } from '../server.js';
import { resultOf, type Report, type ResourceResult } from './result.js';
import { Session, type Job, type SyncOptions } from './session.js';

/** Takes this installation's markers off the objects, so that another can adopt them. Deletes nothing. */
export function releaseManifests(set: ManifestSet, options: SyncOptions): Promise<Report> {
  return Session.start(set, options, async (session) => {
    const results = new Map<Job, ResourceResult>();
    // A child is found through its project's marker, so the project goes last.
    await session.inOrder(
      session.active.toReversed(),
      async (job) => void results.set(job, await release(session, job)),
      (job) => results.has(job),
    );
    const resources = session.jobs.map((job) => results.get(job) ?? resultOf(job, { action: 'suspended' }));
    return { resources, warnings: session.warnings };
  });
}

async function release(session: Session, job: Job): Promise<ResourceResult> {
  const { spec } = job.manifest;
  if (job.adapter.ownership.by !== 'marker') return resultOf(job, { action: 'unchanged' });
  try {
    const released = await persistently(async () => {
      const request = await session.request(job, false);
      return session.engine.release({
        ...request,
        resource: { ...request.resource, spec: { ...spec, deletionPolicy: 'Retain' } },
      });
    });
    return resultOf(job, { action: released === 'retained' ? 'released' : 'unchanged' });
  } catch (error) {
    const problem = toProblem(error);
    // With its space or its project's marker gone, there is nothing of ours to find.
    return resultOf(job, { action: 'unchanged' }, problem.reason === 'DependencyNotReady' ? undefined : problem);
  }
}
