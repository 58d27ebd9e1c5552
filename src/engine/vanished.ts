/** An export that is out of date must not bring back, as a duplicate, what someone has renamed or deleted since. */
import {
  asDocs,
  asText,
  COLLECTIONS,
  isByOperator,
  lastChangeToName,
  ownerIn,
  type AuditEvent,
} from '../octopus/index.js';
import type { Attempt } from './attempt.js';
import { Problem } from './problem.js';

export const CONSENT = 'set allowDestructive: true, or apply with --allow-destructive, to go ahead';

/** Nothing if it was ours when it went, which is drift. */
function fateIn(event: AuditEvent, { adapter: { ownership }, request }: Attempt) {
  const wasMarked = ownership.by === 'marker' && ownerIn(asText(event.subject!.before[ownership.field]));
  if (wasMarked || isByOperator(event)) return undefined;
  if (event.category === 'Deleted') return request.adopted ? undefined : 'deleted';
  return asDocs(event.details?.Differences).some(({ path }) => path === '/Name') ? 'renamed' : undefined;
}

/** For an object that is not there. */
export async function vanishedSinceExport(attempt: Attempt): Promise<Problem | undefined> {
  const { adapter, before, context, request } = attempt;
  const { space, projectId, resource } = request;
  const { exported, allowDestructive } = resource.spec;
  const { prefix } = COLLECTIONS[adapter.collection];
  if (!exported?.server || allowDestructive || !prefix || before.id || before.memory?.inputs) return undefined;
  if (!adapter.serverWide && exported.space !== space.digest) return undefined;
  if (exported.server !== (await space.server.installationDigest())) return undefined;

  const event = await lastChangeToName(space, prefix, context.name, projectId);
  const vanished = event && fateIn(event, attempt);
  const cause = `Someone ${vanished} it in Octopus, perhaps since this export was made, so it was not created again`;
  return vanished && new Problem('DestructiveChange', `${cause}. Export again and remove this manifest, or ${CONSENT}`);
}
