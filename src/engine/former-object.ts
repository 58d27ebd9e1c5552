/** Whether a resource that finds an object by its name has had another of that name here, which was deleted or renamed. */
import {
  asText,
  changesToName,
  COLLECTIONS,
  entryOf,
  historyOf,
  idOf,
  isByOperator,
  namesResource,
  ownerIn,
  type Doc,
} from '../octopus/index.js';
import { isByRecord } from './adapter.js';
import type { Attempt } from './attempt.js';
import { isRenamable, wasExportedFrom } from './exported-object.js';

function isInStatus({ before: { id, memory } }: Attempt, doc: Doc): boolean {
  const hadName = memory?.name?.toLowerCase() === asText(doc.Name).toLowerCase();
  return hadName && ![id, memory?.adoptableId].includes(idOf(doc));
}

/** Whether somebody took the name from an object that had this resource's marker or, failing markers, that we saved. */
async function isInLog({ adapter, context, request }: Attempt, doc: Doc): Promise<boolean> {
  const { space, projectId, resource, latestChanges } = request;
  const [{ ownership }, { prefix }] = [adapter, COLLECTIONS[adapter.collection]];
  if (!prefix) return false;
  const events = await changesToName(space, prefix, context.name, projectId, latestChanges);
  const last = events.find(({ subject }) => subject!.id !== idOf(doc));
  if (!last || isByOperator(last)) return false;
  const { id, before } = last.subject!;
  if (ownership.by === 'marker' && !isByRecord(ownership, before))
    return namesResource(ownerIn(asText(before[ownership.field])), resource);
  return (await historyOf(space, [id])).events.some((event) => space.server.isOwn(event));
}

export async function hadAnother(attempt: Attempt, doc: Doc): Promise<boolean> {
  const { adapter, context, request } = attempt;
  // What makes itself, or is made by Octopus, is meant to be found again under its name.
  if (!request.resource.spec.adopt || !isRenamable(adapter) || adapter.find?.implicit?.(doc, context)) return false;
  const isExported = await wasExportedFrom(attempt, entryOf(doc));
  if (isExported) return false;
  const shows =
    isExported === false || isInStatus(attempt, doc) || (!request.checkpoint && (await isInLog(attempt, doc)));
  // One that this program has saved was made again by it, adopted with consent, or handed over.
  return shows && !(await historyOf(request.space, [idOf(doc)])).events.some(isByOperator);
}
