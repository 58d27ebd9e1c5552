import { OctopusProject } from '../../api/project.js';
import { undeclaredParts } from '../../kinds/project/undeclared.js';
import { OctopusError } from '../../octopus/index.js';
import { listed } from '../../text/words.js';
import type { ResourceResult } from './result.js';
import type { Session } from './session.js';

/**
 * Adds a note to each project that has parts which no manifest declares.
 * @param results One for each of the session's jobs, in their order.
 */
export async function noteUndeclaredParts(session: Session, results: ResourceResult[]): Promise<void> {
  const declared = new Set(session.jobs.map(({ outcome }) => outcome?.id));
  for (const [index, job] of session.jobs.entries()) {
    const { kind, id, action, error, notes } = results[index]!;
    const { spec } = job.manifest;
    if (kind !== OctopusProject.kind || !id || error || action === 'created' || spec.observeOnly) continue;
    try {
      const paths = await undeclaredParts(await session.spaceOf(job), {
        id,
        spec,
        isDeclared: ({ Id }) => declared.has(Id),
      });
      if (paths.length > 0) notes.push(`In Octopus but not declared, and left there: ${listed(paths, 20)}`);
    } catch (error) {
      if (!(error instanceof OctopusError)) throw error;
      session.warnings.push(`The projects were not checked for undeclared parts: ${error.message}`);
      return;
    }
  }
}
