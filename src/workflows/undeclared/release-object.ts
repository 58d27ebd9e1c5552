/** What becomes of an object that no manifest declares any more. */
import { nounOf, toProblem, type Engine, type Released, type SyncRequest } from '../../engine/index.js';
import type { Entry } from '../../octopus/index.js';
import { persistently } from '../server.js';
import type { ResourceResult } from '../sync/result.js';

/** An object that no manifest declares, and the request that would delete its resource. */
export interface Removal {
  request: SyncRequest;
  /** Acts as the installation that the object's marker names. */
  engine: Engine;
  /** Its own entry, or its project's if it is simply a part of that. */
  entry: Entry;
}

/** What status would hold of an object that is known to be the resource's. */
export async function bindingTo({ space, projectId }: SyncRequest, id: string, name: string) {
  return {
    id,
    memory: { server: await space.server.installationDigest(), spaceId: space.id, projectId, owned: true, name },
  };
}

function describe({ request: { kind, resource, id }, entry }: Removal, deleted: boolean): string {
  const adapter = kind.adapter(resource.spec);
  if (adapter.ownership.by === 'project')
    return `${deleted ? 'what it declared in ' : ''}the ${nounOf(adapter)} of project "${entry.Name}"`;
  const contents: Record<string, string> = {
    projects: ', with its process, variables, runbooks, releases and deployment history',
    spaces: ', with everything in it',
  };
  return `${nounOf(adapter)} "${entry.Name}" (${id})${(deleted && contents[adapter.collection]) || ''}`;
}

export function resultFor(removal: Removal, action: ResourceResult['action'], notes: string[] = []): ResourceResult {
  const { kind, resource, id } = removal.request;
  const { namespace, name } = resource;
  const object = describe(removal, action === 'deleted');
  return { kind: kind.definition.kind, namespace, name, id, action, object, changes: [], notes };
}

/** Applies the deletion policy, or in a dry run says what it would do. Never throws. */
export async function applyDeletionPolicy(removal: Removal): Promise<ResourceResult> {
  const { request, engine } = removal;
  const deletes = request.resource.spec.deletionPolicy === 'Delete';
  let released: Released;
  try {
    released = await persistently(() => engine.release(request));
  } catch (error) {
    const { reason, message } = toProblem(error);
    // A held deletion stays pending, and goes ahead as soon as what holds it is gone.
    if (request.dryRun && reason === 'DestructiveChange')
      return resultFor(removal, 'deleted', [`Held for now: ${message}`]);
    // A preview also shows a deletion that it could not check, since the operator's key may see more.
    return { ...resultFor(removal, request.dryRun && deletes ? 'deleted' : 'failed'), error: { reason, message } };
  }
  if (released === 'deleted') return resultFor(removal, 'deleted');
  return resultFor(removal, 'released', deletes && released === 'retained' ? ['Octopus lets nobody delete it'] : []);
}
