/** Tells of drift and of writes, in Events, the log and metrics. */
import type { SyncResult } from '../../engine/index.js';
import type { AuditEvent } from '../../octopus/index.js';
import { timestamp } from '../conditions.js';
import type { Run, Services } from '../reconciler.js';
import { describeDifferences, listPaths } from './drift-entries.js';
import type { Placement } from './placement.js';
import type { Managed } from './resource.js';
import { newDrift, undoneUnseen } from './status.js';

/** Gives the author of new drift: null when it is not known, and undefined when there is no new drift. */
export async function reportDrift(
  { events, metrics }: Services,
  resource: Managed,
  outcome: SyncResult,
  { space, projectId }: Placement,
  run: Run,
): Promise<AuditEvent | null | undefined> {
  const found = newDrift(resource, outcome);
  if (found.length === 0) return undefined;
  const lookUp = (...ids: (string | undefined)[]) =>
    space.server.lastOutsideChange([...new Set(ids.filter((id) => id !== undefined))], run.priority);
  let unknown = '';
  const author = await lookUp(resource.status?.id, ...outcome.documentIds)
    // Octopus logs some changes of a process or of variables under the project's id alone.
    .then((event) => event ?? (projectId ? lookUp(projectId) : undefined))
    .catch(() => void (unknown = ' (the audit log, which would say by whom, could not be read)'));

  const corrected = undoneUnseen(resource.status, outcome).length > 0;
  const { kind, metadata } = resource;
  const who = author ? ` by ${author.user} at ${timestamp(author.at)}` : unknown;
  const message = `${corrected ? 'Undid a change' : 'Found a change'} made in Octopus${who}: ${describeDifferences(found)}`;
  events.record(resource, 'Warning', corrected ? 'DriftCorrected' : 'DriftDetected', message);
  metrics.drift.inc({
    kind,
    namespace: metadata.namespace,
    name: metadata.name,
    action: corrected ? 'corrected' : 'reported',
  });
  run.logger.warn(corrected ? 'Drift corrected' : 'Drift detected', {
    paths: found.slice(0, 20).map(({ path }) => path),
    by: author?.user,
  });
  return author ?? null;
}

export function reportWrite(
  { events }: Services,
  resource: Managed,
  { action, wrote, id, changes, secrets, unsettled }: SyncResult,
  run: Run,
): void {
  if (unsettled.length > 0) {
    events.record(
      resource,
      'Warning',
      'NotKept',
      `Octopus did not keep a declared value, and is not asked again: ${describeDifferences(unsettled)}`,
    );
  }
  if (!wrote || (action !== 'created' && action !== 'updated')) return;
  const paths = changes.length > 0 ? changes.map(({ path }) => path) : secrets;
  const message =
    action === 'created' ? `Created ${id}` : `Updated ${id}: ${listPaths(paths) || 'its ownership marker'}`;
  events.record(resource, 'Normal', action === 'created' ? 'Created' : 'Updated', message);
  run.logger.info(action === 'created' ? 'Created' : 'Updated', { id, paths: paths.slice(0, 20) });
}
