/** Previews what the operator does with the resources that an earlier revision of the files had, and this one lacks. */
import type { CommonSpec } from '../../api/common.js';
import { OctopusProjectSet } from '../../api/project-set.js';
import { wordFor } from '../../controller/project-set/policies.js';
import { Engine, listIds, releaseNeedsOctopus, toProblem, type SyncRequest } from '../../engine/index.js';
import type { Entry } from '../../octopus/index.js';
import { nameInOctopus } from '../manifests/relations.js';
import { keyOf, keyOfLoaded, ManifestSet, type Loaded, type Managed } from '../manifests/set.js';
import { persistently } from '../server.js';
import { resultOf, type ResourceResult } from '../sync/result.js';
import { Run, type Job, type SyncOptions } from '../sync/run.js';
import { bindingTo, letGo, parseOwner, resultFor, type Leaver } from './let-go.js';

const makerOf = ({ madeBy, namespace }: Loaded) =>
  madeBy && keyOf(OctopusProjectSet.kind, namespace, madeBy.metadata.name);

/** A resource that moves into a set, out of one or to another is deleted and made anew. */
const identityOf = (loaded: Loaded) => `${keyOfLoaded(loaded)} ${makerOf(loaded)}`;

/** Each with the policies that it has when it goes, in which its set has the last word. */
function leaving(base: ManifestSet, head: ManifestSet): Managed[] {
  const staying = new Set(head.resources.map(identityOf));
  const sets = new Map(head.resources.map((loaded) => [makerOf(loaded), loaded.madeBy]));
  // A set that is still among the resources is suspended, and keeps its rows.
  const isPaused = ({ madeBy, namespace }: Loaded) =>
    madeBy && head.resource(OctopusProjectSet.kind, namespace, madeBy.metadata.name);

  function lastWord(managed: Managed): CommonSpec {
    const { manifest, madeBy } = managed;
    const set = sets.get(makerOf(managed));
    if (!set) return madeBy?.spec.suspend ? { suspend: true } : {};
    const { deletes, named, protections } = wordFor(set.spec, manifest);
    return deletes && named ? { deletionPolicy: manifest.spec.deletionPolicy ?? 'Delete' } : protections;
  }

  return base.managed
    .filter((managed) => !staying.has(identityOf(managed)) && !isPaused(managed))
    .map((managed) => {
      const spec = { ...managed.manifest.spec, ...lastWord(managed) };
      return { ...managed, manifest: { ...managed.manifest, spec } };
    });
}

/**
 * The object that the resource stands for. Any installation's marker counts, and on an object of its name any
 * namespace's: a flag that was forgotten must not turn a deletion into "nothing happens".
 */
async function entryOf(job: Job, { space, projectId }: SyncRequest): Promise<Entry | undefined> {
  const { spec, metadata } = job.manifest;
  const adapter = job.kind.adapter(spec);
  const project = projectId === undefined ? undefined : await space.entry('projects', projectId);
  if (spec.projectRef && !project) return undefined;
  if (adapter.ownership.by === 'project') return project;

  const ids = new Set(await listIds({ adapter, space, project }));
  const entries = (await space.entries(adapter.collection)).filter(({ Id }) => ids.has(Id));
  const marked = entries.filter(({ Owner }) => parseOwner(Owner)?.name === metadata.name);
  const isNamed = ({ Name }: Entry) => Name.toLowerCase() === nameInOctopus(job).toLowerCase();
  return (
    marked.find(isNamed) ??
    marked.find(({ Owner }) => parseOwner(Owner)?.namespace === job.namespace) ??
    entries.find((entry) => !entry.Owner && isNamed(entry))
  );
}

/** Binds the job to its object, as the operator's status would. */
async function locate(run: Run, job: Job): Promise<Leaver | undefined> {
  let request: SyncRequest;
  try {
    request = await run.request(job, true);
  } catch (error) {
    // Its space or its project does not exist.
    if (toProblem(error).reason === 'DependencyNotReady') return undefined;
    throw error;
  }
  const entry = await persistently(() => entryOf(job, request));
  if (!entry) return undefined;
  const { ownership } = job.kind.adapter(job.manifest.spec);
  const id = ownership.by === 'project' ? ownership.id(entry) : entry.Id;
  job.binding = await bindingTo(request, id, entry.Name);
  request.claims.take(id);

  const project =
    request.projectId === undefined ? undefined : await request.space.entry('projects', request.projectId);
  const { installation, namespace } = parseOwner(entry.Owner ?? project?.Owner) ?? { ...run.engine.settings, ...job };
  return {
    request: { ...request, ...job.binding, resource: { ...request.resource, namespace } },
    engine: new Engine({ ...run.engine.settings, installation }),
    entry,
  };
}

async function fateOf(job: Job, leaver: Leaver | undefined, parent?: ResourceResult): Promise<ResourceResult> {
  if (!leaver) return resultOf(job, { action: 'released', object: 'nothing, since Octopus holds no object of it' });
  if (parent?.action === 'deleted') return resultFor(leaver, 'deleted', ['It goes with its project']);
  const { deletionPolicy, suspend } = job.manifest.spec;
  if (deletionPolicy !== 'Delete') return resultFor(leaver, 'released');
  if (releaseNeedsOctopus(leaver.request)) return letGo(leaver);
  return resultFor(leaver, 'released', [`Not deleted, since it is ${suspend ? 'suspended' : 'only observed'}`]);
}

/** A result for each resource that leaves: `deleted` if Octopus loses something, else `released`. It only reads. */
export async function previewRemovals(
  base: ManifestSet,
  head: ManifestSet,
  options: SyncOptions,
): Promise<ResourceResult[]> {
  const gone = leaving(base, head);
  if (gone.length === 0) return [];
  const keys = new Set(gone.map(keyOfLoaded));
  const others = head.resources.filter((loaded) => !keys.has(keyOfLoaded(loaded)));
  const deletes = gone.some(({ manifest }) => manifest.spec.deletionPolicy === 'Delete');

  return Run.start(new ManifestSet([...gone, ...others], [...base.sources, ...head.sources]), options, async (run) => {
    const jobs = run.jobs.filter(({ key }) => keys.has(key));
    const needed = new Set(jobs.flatMap((job) => [job, job.parent]));
    const leavers = new Map<Job, Leaver | undefined>();
    // What holds a deletion depends on who else declares the things that would go with it.
    for (const job of run.jobs) if (deletes || needed.has(job)) leavers.set(job, await locate(run, job));

    const results = new Map<Job | undefined, ResourceResult>();
    for (const job of jobs) {
      const result = { ...(await fateOf(job, leavers.get(job), results.get(job.parent))), namespace: job.namespace };
      if (head.resource(result.kind, job.namespace, result.name))
        result.notes.push('It moves into, out of or between project sets, so its resource is deleted and made anew');
      results.set(job, result);
    }
    return [...results.values()];
  });
}
