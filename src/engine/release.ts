/** Lets go of an object when its resource is deleted. */
import { asText, failedWith, historyOf, idOf, ownerIn, serverVersion, type Doc } from '../octopus/index.js';
import { requireListable, requireWhole } from '../octopus/permissions/visibility.js';
import { kindTooNew } from '../versions/index.js';
import { isByRecord, unmarked } from './adapter.js';
import { LiveBinding } from './binding.js';
import { MARKER_PATH, releaseNeedsOctopus } from './decide.js';
import { diff, pathsOf } from './diff.js';
import { locate, openSearch, type Search } from './find.js';
import { projectObstacle, wroteAny } from './ownership.js';
import { Limits } from './limits.js';
import type { Settings, SyncRequest } from './request.js';
import { passGate } from './gate.js';

export type Released = 'deleted' | 'retained' | 'untouched';

/** Works from recorded ids and markers alone: the Secrets and references of the spec may be gone already. */
export async function release(request: SyncRequest, settings: Settings): Promise<Released> {
  const { kind, resource, space, projectId } = request;
  if (!releaseNeedsOctopus(request)) return 'untouched';
  const limits = new Limits(request, settings);
  limits.requireKind();
  const adapter = kind.adapter(resource.spec);
  const before = (await LiveBinding.of(request)).current;
  if (!before.id && kindTooNew(adapter.since, await serverVersion(space))) return 'untouched';

  if (projectId) await space.read('projects', projectId);
  const project = projectId ? await space.entry('projects', projectId) : undefined;
  const viewer = { space, adapter, spec: resource.spec, project };
  const unseen = () => requireListable(viewer).then(() => 'untouched' as const);
  if (resource.spec.projectRef && !project) return unseen();
  if (adapter.requests?.emptied) await requireWhole(viewer, 'observe');
  const search = openSearch(request, settings, project, before);
  const doc = await findOurs(search);
  if (!doc) return unseen();
  if (request.claims.rival(idOf(doc))) return 'untouched';
  await limits.requireGroup(project ?? doc);
  if (resource.spec.deletionPolicy !== 'Delete') return retain(search, doc);
  if (project && projectObstacle(project, resource, settings)) return 'untouched';
  try {
    return await destroy(search, doc);
  } catch (error) {
    if (failedWith(error, 'notFound')) return 'untouched';
    throw error;
  }
}

async function findOurs(search: Search): Promise<Doc | undefined> {
  const { adapter, before, owner, context } = search;
  const { project } = context;
  if (adapter.ownership.by === 'project' && (!before.memory?.owned || project.IsVersionControlled)) return undefined;
  const { doc, by } = (await locate(search, true)) ?? {};
  if (!doc || by === 'name' || by === 'id') return undefined;
  const holder = adapter.ownership.by === 'marker' ? ownerIn(asText(doc[adapter.ownership.field])) : undefined;
  if (holder) return holder === owner ? doc : undefined;
  // Its marker may have been taken away. But a namesake that got its id in a restore looks just the same.
  const lacksMarker = by === 'record' && !isByRecord(adapter.ownership, doc);
  if (lacksMarker && !(await historyOf(context.space, [idOf(doc)])).isTouchedByUs) return undefined;
  if (!project.Id || project.Owner) return doc;
  // The project's resource may have gone first, and its marker with it. But so may the project, in a restore.
  return by === 'project' && wroteAny(await adapter.mapping.read(doc, context), context) ? doc : undefined;
}

async function retain({ adapter, documents, request }: Search, doc: Doc): Promise<Released> {
  if (!request.dryRun && adapter.ownership.by === 'marker' && ownerIn(asText(doc[adapter.ownership.field]))) {
    await documents.update(unmarked(adapter, doc), doc, [MARKER_PATH]);
  }
  return 'retained';
}

async function destroy(search: Search, doc: Doc): Promise<Released> {
  const { adapter, context, documents, request } = search;
  if (adapter.requests?.emptied) {
    const desired = structuredClone(doc);
    await adapter.mapping.write(adapter.requests?.emptied(context.resource.spec), desired, context);
    const differences = diff(await adapter.mapping.read(desired, context), await adapter.mapping.read(doc, context));
    if (differences.length === 0) return 'deleted';
    await passGate(search, { desired, actual: doc }, true);
    if (!request.dryRun) await documents.update(desired, doc, pathsOf(differences));
    return 'deleted';
  }
  // What Octopus made by itself, it does not let anyone delete.
  if (adapter.guards?.permanent?.(doc) ?? (adapter.find?.implicit?.(doc, context) && !adapter.requests?.remove))
    return retain(search, doc);
  async function remove() {
    await passGate(search, { actual: doc }, true);
    if (request.dryRun) return;
    await (adapter.requests?.remove?.(doc, context) ?? context.space.delete(adapter.collection, idOf(doc)));
  }
  await (adapter.guards?.inTurn?.(remove, context) ?? remove());
  return 'deleted';
}
