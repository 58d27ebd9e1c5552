/** Previews what the operator does with the resources that an earlier revision of the files had, and this one lacks. */
import { Engine, nounOf, Problem, releaseNeedsOctopus, type SyncRequest } from '../../engine/index.js';
import { failedWith, parseOwner, type Entry } from '../../octopus/index.js';
import { nameInOctopus, resourceOf } from '../../manifests/relations.js';
import { keyOfLoaded, ManifestSet } from '../../manifests/set.js';
import { persistently } from '../server.js';
import { resultOf, type Report, type ResourceResult } from '../sync/result.js';
import { Session, type Job, type SyncOptions } from '../sync/session.js';
import { findGone } from './gone.js';
import { bindingTo, applyDeletionPolicy, resultFor, type Removal } from './release-object.js';

const NOT_FOUND =
  'The operator deletes by the id that it recorded. The object may be renamed, hidden from this user, or in another space or server than this command looks in';

/** Binds the job to its object, as the operator's status would. */
async function locate(session: Session, job: Job): Promise<Removal | undefined> {
  let request: SyncRequest;
  let entry: Entry | undefined;
  try {
    request = await session.request(job, true);
    entry = await persistently(() => session.engine.find(request));
  } catch (error) {
    // Its space or its project is not found, or this user or this server has no such list.
    const isUnlisted = failedWith(error, 'forbidden', 'notFound', 'rejected');
    if (isUnlisted || error instanceof Problem) return undefined;
    throw error;
  }
  const { ownership } = job.adapter;
  // Any namespace's marker counts: a flag that was forgotten must not turn a deletion into "nothing happens".
  const owner = ownership.by === 'marker' ? parseOwner(entry?.Owner) : undefined;
  if (!entry || (owner && owner.name !== job.manifest.metadata.name)) return undefined;
  const id = ownership.by === 'project' ? ownership.id(entry) : entry.Id;
  job.binding = await bindingTo(request, id, entry.Name);
  request.claims.take(id);

  const project =
    request.projectId === undefined ? undefined : await request.space.entry('projects', request.projectId);
  const { installation, namespace } = parseOwner(entry.Owner ?? project?.Owner) ?? {
    ...session.engine.settings,
    ...job,
  };
  return {
    request: { ...request, ...job.binding, resource: { ...request.resource, namespace } },
    engine: new Engine({ ...session.engine.settings, installation }),
    entry,
  };
}

/** Not finding an object does not show that the operator has none, so its deletion still counts. */
function fateUnseen(job: Job, goesAlong: boolean): ResourceResult {
  const { kind, manifest } = job;
  const deletes = manifest.spec.deletionPolicy === 'Delete' && releaseNeedsOctopus({ kind, resource: resourceOf(job) });
  const name = nameInOctopus(job);
  const object = `${nounOf(kind.adapter(manifest.spec))}${name && ` "${name}"`}, if it exists (it was not found)`;
  return resultOf(job, {
    action: deletes || goesAlong ? 'deleted' : 'released',
    object,
    notes: deletes ? [NOT_FOUND] : [],
  });
}

/** @param holder What it is a part of, if that is deleted. */
async function fateOf(job: Job, removal: Removal | undefined, holder?: string): Promise<ResourceResult> {
  if (!removal) return fateUnseen(job, !!holder);
  if (holder) return resultFor(removal, 'deleted', [`It goes with its ${holder}`]);
  const { deletionPolicy, suspend } = job.manifest.spec;
  if (deletionPolicy !== 'Delete') return resultFor(removal, 'released');
  if (releaseNeedsOctopus(removal.request)) return applyDeletionPolicy(removal);
  return resultFor(removal, 'released', [`Not deleted, since it is ${suspend ? 'suspended' : 'only observed'}`]);
}

/** A result for each resource that leaves: `deleted` if Octopus loses something, else `released`. It only reads. */
export async function previewRemovals(base: ManifestSet, head: ManifestSet, options: SyncOptions): Promise<Report> {
  const { gone, warnings } = await findGone(base, head, options);
  if (gone.length === 0) return { resources: [], warnings };
  const notes = new Map(gone.map((each) => [keyOfLoaded(each), each.notes]));
  const others = head.resources.filter((loaded) => !notes.has(keyOfLoaded(loaded)));
  // What goes is in the space that its connection named then. Of two with one key, the later counts.
  const connections = base.resources.filter(({ manifest }) => manifest.kind.endsWith('OctopusConnection'));
  const set = new ManifestSet([...gone, ...others, ...connections], [...base.sources, ...head.sources]);
  const deletes = gone.some(({ manifest }) => manifest.spec.deletionPolicy === 'Delete');

  // A pause by annotation only delays a deletion.
  return Session.start(set, { ...options, ignoresPauses: true }, async (session) => {
    const jobs = session.jobs.filter(({ key }) => notes.has(key));
    const needed = new Set(jobs.flatMap((job) => [job, job.parent]));
    const removals = new Map<Job, Removal | undefined>();
    // What holds a deletion depends on who else declares the things that would go with it.
    for (const job of session.jobs) if (deletes || needed.has(job)) removals.set(job, await locate(session, job));
    // An object stays with the resource that goes, even if a new one declares it.
    for (const job of jobs) removals.get(job)?.request.claims.take(job.binding.id!);

    const results = new Map<Job | undefined, ResourceResult>();
    const deletedIds = new Set<string | undefined>();
    for (const job of jobs) {
      const removal = removals.get(job);
      const spaceId = job.adapter.serverWide ? undefined : removal?.request.space.id;
      const inSpace = spaceId && deletedIds.has(spaceId) ? 'space' : undefined;
      const result = await fateOf(job, removal, results.get(job.parent)?.action === 'deleted' ? 'project' : inSpace);
      if (result.action === 'deleted') deletedIds.add(result.id);
      results.set(job, { ...result, namespace: job.namespace, notes: [...result.notes, ...notes.get(job.key)!] });
    }
    return { resources: [...results.values()], warnings };
  });
}
