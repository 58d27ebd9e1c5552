/** An export that is out of date must not bring back, as a duplicate, what someone has renamed or deleted since. */
import {
  asDocs,
  asText,
  COLLECTIONS,
  historyOf,
  isByOperator,
  lastChangeToName,
  ownerIn,
  type AuditEvent,
} from '../octopus/index.js';
import type { Attempt } from './attempt.js';
import { Problem } from './problem.js';

export const CONSENT = 'set allowDestructive: true, or apply with --allow-destructive, to go ahead';

/** It was ours when it went, which is drift. */
function wasOurs(event: AuditEvent, { adapter: { ownership }, request }: Attempt): boolean {
  const wasMarked = ownership.by === 'marker' && ownerIn(asText(event.subject!.before[ownership.field]));
  return !!wasMarked || isByOperator(event) || (event.category === 'Deleted' && !!request.adopted);
}

function fateIn({ category, details }: AuditEvent) {
  if (category === 'Deleted') return 'deleted';
  return asDocs(details?.Differences).some(({ path }) => path === '/Name') ? 'renamed' : undefined;
}

/** Whether this very resource had an object, whatever the log remembers. In a project that we made anew, it had none. */
async function hadObject({ request: { resource, space, projectId, forecast } }: Attempt): Promise<boolean> {
  if (!resource.spec.exported?.object || resource.spec.exported.resource !== resource.name) return false;
  return !projectId || !(forecast?.isNew(projectId) || (await historyOf(space, [projectId])).madeBy === 'us');
}

/** For an object that is not there. */
export async function vanishedSinceExport(attempt: Attempt): Promise<Problem | undefined> {
  const { adapter, before, context, request } = attempt;
  const { space, projectId, resource } = request;
  const { exported, allowDestructive } = resource.spec;
  const { prefix } = COLLECTIONS[adapter.collection];
  if (!exported?.server || allowDestructive || before.id || before.memory?.inputs) return undefined;
  // The first release did not record the space.
  if (!adapter.serverWide && (exported.space ?? space.digest) !== space.digest) return undefined;
  if (exported.server !== (await space.server.installationDigest())) return undefined;

  const event = prefix ? await lastChangeToName(space, prefix, context.name, projectId) : undefined;
  if (event && wasOurs(event, attempt)) return undefined;
  const fate = (event && fateIn(event)) ?? ((await hadObject(attempt)) ? 'deleted or renamed' : undefined);
  const cause = `Someone ${fate} it in Octopus, perhaps since this export was made, so it was not created again`;
  return fate && new Problem('DestructiveChange', `${cause}. Export again and remove this manifest, or ${CONSENT}`);
}
