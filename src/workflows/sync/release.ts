import { toProblem } from '../../engine/index.js';
import type { ManifestSet } from '../../manifests/set.js';
import { persistently } from '../server.js';
import { resultOf, type Report, type ResourceResult } from './result.js';
import { Run, type Job, type SyncOptions } from './run.js';

/** Takes this installation's markers off the objects, so that another can adopt them. Deletes nothing. */
export function releaseManifests(set: ManifestSet, options: SyncOptions): Promise<Report> {
  return Run.start(set, options, async (run) => {
    const results = new Map<Job, ResourceResult>();
    // A child is found through its project's marker, so the project goes last.
    await run.inOrder(
      run.active.toReversed(),
      async (job) => void results.set(job, await release(run, job)),
      (job) => results.has(job),
    );
    const resources = run.jobs.map((job) => results.get(job) ?? resultOf(job, { action: 'suspended' }));
    return { resources, warnings: run.warnings };
  });
}

async function release(run: Run, job: Job): Promise<ResourceResult> {
  const { spec } = job.manifest;
  if (job.kind.adapter(spec).ownership.by !== 'marker') return resultOf(job, { action: 'unchanged' });
  try {
    const released = await persistently(async () => {
      const request = await run.request(job, false);
      return run.engine.release({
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
