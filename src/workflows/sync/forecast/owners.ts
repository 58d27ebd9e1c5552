/** Whose the files are to apply. A pull request is previewed by the command line, and applied by the operator. */
import { toProblem } from '../../../engine/index.js';
import { nameInOctopus } from '../../../manifests/relations.js';
import { parseOwner, type Entry, type Owner } from '../../../octopus/index.js';
import { projectNameOf } from '../../../placement/order.js';
import { groupBy } from '../../../text/group.js';
import { persistently } from '../../server.js';
import type { Job, Session } from '../session.js';

/** By the name of the resource in their markers. */
const indexOf = (entries: Entry[]) => groupBy(entries, ({ Owner }) => parseOwner(Owner)?.name);

/**
 * The markers that name the jobs, or their projects, in whichever installation. One of another namespace counts only on
 * an object with the declared name: the files often leave the namespace to Flux or Argo CD.
 */
export async function ownersOf(session: Session): Promise<Map<Job, Owner>> {
  const indexes = new Map<string, Promise<Map<string, Entry[]>>>();
  async function ownerOf(job: Job): Promise<Owner | undefined> {
    const project = projectNameOf(job.manifest);
    if (project === undefined && job.adapter.ownership.by !== 'marker') return undefined;
    const space = await session.spaceOf(job);
    const collection = project === undefined ? job.adapter.collection : 'projects';
    const key = `${space.id} ${collection}`;
    if (!indexes.has(key)) indexes.set(key, persistently(() => space.entries(collection)).then(indexOf));
    const name = nameInOctopus(job.parent ?? job);
    const owners = ((await indexes.get(key)!).get(project ?? job.manifest.metadata.name) ?? [])
      .map(({ Owner, Name }) => ({ ...parseOwner(Owner!), isNamed: Name === name }))
      .filter(({ namespace, isNamed }) => isNamed || namespace === job.namespace);
    const { installation } = session.engine.settings;
    return (
      owners.find((owner) => owner.installation === installation) ?? owners.find(({ isNamed }) => isNamed) ?? owners[0]
    );
  }

  const owners = new Map<Job, Owner>();
  await Promise.all(
    session.active.map(async (job) => {
      // What cannot be listed is told by the job's own pass.
      const owner = await ownerOf(job).catch((error: unknown) => {
        if (toProblem(error).reason === 'InternalError') throw error;
      });
      if (owner) owners.set(job, owner);
    }),
  );
  return owners;
}
