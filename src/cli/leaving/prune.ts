/** Finds what carries the marker of these files' installation and namespace, and is not declared in them. */
import type { CommonSpec } from '../../api/common.js';
import { OctopusProject } from '../../api/project.js';
import { OctopusProjectSet } from '../../api/project-set.js';
import { listIds, toProblem, type SyncRequest } from '../../engine/index.js';
import { kinds } from '../../kinds/registry.js';
import { failedWith, topics, type Entry, type Space } from '../../octopus/index.js';
import { formsOf, type Form } from '../export/catalogue.js';
import { nameInOctopus } from '../manifests/relations.js';
import { keyOf, type ManifestSet } from '../manifests/set.js';
import { persistently } from '../server.js';
import type { ResourceResult } from '../sync/result.js';
import type { Job, Run } from '../sync/run.js';
import { bindingTo, letGo, parseOwner, resultFor, type Leaver } from './let-go.js';

export interface PruneOptions {
  /** Delete the objects, instead of only taking their markers off. */
  delete?: boolean;
  /** Hears of the deletions before anything is written, and throws to stop the command. */
  confirm?: (doomed: ResourceResult[]) => Promise<void>;
}

/** Refuses files that may say less than their author meant. */
function requireWhole(set: ManifestSet): void {
  const gap = set.warnings.find(({ gap }) => gap);
  const paused = set.resources.find(({ manifest }) => manifest.kind === OctopusProjectSet.kind);
  const cause =
    (gap && `${gap.file} holds no manifest. Check it, or leave it out`) ??
    (paused &&
      `${OctopusProjectSet.kind} "${paused.manifest.metadata.name}" is suspended, so its rows are not known`) ??
    (set.managed.length === 0 ? 'the files declare no object' : undefined);
  if (cause) throw new Error(`Cannot prune, since ${cause}. Nothing was done`);
}

const nothing = () => Promise.resolve(undefined);
const adapterOf = ({ kind, manifest }: Job) => kind.adapter(manifest.spec);

/** Only the spaces that the files use. Other files with the same namespace may be for another. */
async function spacesOf(run: Run): Promise<Map<Job, Space>> {
  const spaces = new Map<Job, Space>();
  for (const job of run.jobs) {
    // Such a child is in the space of a project that other files declare.
    if (job.manifest.spec.projectRef && !job.parent) continue;
    try {
      spaces.set(job, adapterOf(job).serverWide ? run.server.space('') : await run.spaceOf(job));
    } catch (error) {
      if (toProblem(error).reason !== 'DependencyNotReady') throw error;
    }
  }
  return spaces;
}

export class Pruning {
  /** With what others refer to last. */
  readonly #leavers: Leaver[] = [];
  /** Those that a manifest now declares under another resource's name. */
  readonly #renamed: Leaver[] = [];
  readonly #namespaces: Set<string>;
  readonly #declared: Set<string>;

  private constructor(
    private readonly run: Run,
    private readonly spaces: Map<Job, Space>,
    private readonly deletionPolicy: CommonSpec['deletionPolicy'],
  ) {
    this.#namespaces = new Set(run.jobs.map(({ namespace }) => namespace));
    const projects = run.jobs.flatMap(({ namespace, manifest: { spec } }) =>
      spec.projectRef ? keyOf(OctopusProject.kind, namespace, spec.projectRef.name) : [],
    );
    this.#declared = new Set([...run.jobs.map(({ key }) => key), ...projects]);
  }

  /** Only reads. */
  static async plan(run: Run, set: ManifestSet, options: PruneOptions): Promise<Pruning> {
    requireWhole(set);
    const pruning = new Pruning(run, await spacesOf(run), options.delete ? 'Delete' : 'Retain');
    const spaces = new Map([...pruning.spaces.values()].map((space) => [space.id, space]));
    for (const form of kinds.flatMap(formsOf).toReversed()) {
      if (form.adapter.ownership.by !== 'marker') continue;
      for (const space of spaces.values())
        if (!!form.adapter.serverWide === (space.id === '')) await pruning.#search(form, space);
    }
    // A project's children go before it, wherever their kind stands.
    pruning.#leavers.sort((a, b) => Number(!a.request.projectId) - Number(!b.request.projectId));
    const doomed = pruning.planned.filter(({ action }) => action === 'deleted');
    if (doomed.length > 0) await options.confirm?.(doomed);
    return pruning;
  }

  get planned(): ResourceResult[] {
    return [
      ...this.#leavers.map((leaver) => resultFor(leaver, this.deletionPolicy === 'Delete' ? 'deleted' : 'released')),
      ...this.#renamed.map((leaver) => resultFor(leaver, 'released')),
    ];
  }

  /** Comes before the manifests are applied, so that the new resource can adopt its object. */
  async releaseRenamed(): Promise<ResourceResult[]> {
    const results: ResourceResult[] = [];
    for (const leaver of this.#renamed) results.push(await letGo(leaver));
    return results;
  }

  /** Comes after, when Octopus has stopped naming what goes. */
  async finish(): Promise<ResourceResult[]> {
    if (this.#leavers.length > 0 && this.run.jobs.some(({ outcome }) => outcome?.problem)) {
      this.run.warnings.push('Nothing was pruned, since some resources failed. Mend those, and apply again');
      return [];
    }
    const results: ResourceResult[] = [];
    for (const leaver of this.#leavers) {
      const topic = topics.entry(leaver.entry.Id);
      const user = this.deletionPolicy === 'Delete' && this.run.jobs.find((job) => job.outcome?.topics.includes(topic));
      const message = user && `${user.key} still uses it. Declare it again, or prune without --delete`;
      const result = message
        ? { ...resultFor(leaver, 'failed'), error: { reason: 'DestructiveChange', message } as const }
        : await letGo(leaver);
      if (!message && result.error?.reason === 'DestructiveChange')
        result.notes.push('No manifest is left to allow that. Delete it in Octopus, or prune without --delete');
      results.push(result);
    }
    return results;
  }

  async #search({ kind, adapter, spec }: Form, space: Space): Promise<void> {
    for (const entry of await this.#entries(space, adapter.collection)) {
      const owner = parseOwner(entry.Owner);
      if (owner?.installation !== this.run.engine.settings.installation || !this.#namespaces.has(owner.namespace))
        continue;
      const { namespace, name } = owner;
      if (this.#declared.has(keyOf(kind.definition.kind, namespace, name))) continue;
      const project = spec.projectRef && (await space.entry('projects', String(entry.ProjectId)));
      if (spec.projectRef && !project) continue;
      if (!(await listIds({ adapter, space, project })).includes(entry.Id)) continue;

      const isRenamed = this.run.jobs.some(
        (job) =>
          adapterOf(job).collection === adapter.collection &&
          nameInOctopus(job).toLowerCase() === entry.Name.toLowerCase() &&
          (this.spaces.get(job) ?? space).id === space.id &&
          (!project || standsFor(job, project)),
      );
      const policies = {
        ...spec,
        ...(project && { projectRef: { name: parseOwner(project.Owner)?.name ?? '' } }),
        deletionPolicy: isRenamed ? 'Retain' : this.deletionPolicy,
      } as const;
      const request: SyncRequest = {
        ...{ kind, space, projectId: project?.Id, resource: { namespace, name, spec: policies } },
        sources: { secret: nothing, configMap: nothing, resource: nothing },
        claims: { rival: () => undefined, take: () => undefined },
      };
      const bound = { ...request, ...(await bindingTo(request, entry.Id, entry.Name)) };
      (isRenamed ? this.#renamed : this.#leavers).push({ request: bound, engine: this.run.engine, entry });
    }
  }

  /** What the user may not list, or the server does not have, is not pruned. */
  async #entries(space: Space, collection: Form['adapter']['collection']): Promise<Entry[]> {
    try {
      return await persistently(() => space.entries(collection));
    } catch (error) {
      if (failedWith(error, 'forbidden')) this.run.warnings.push(`Not pruned: ${toProblem(error).message}`);
      else if (!failedWith(error, 'notFound')) throw error;
      return [];
    }
  }
}

/** Whether the child's `projectRef` leads to this project, under the project's old resource or a new one. */
const standsFor = ({ manifest, parent }: Job, project: Entry) =>
  manifest.spec.projectRef?.name === parseOwner(project.Owner)?.name ||
  (!!parent && nameInOctopus(parent).toLowerCase() === project.Name.toLowerCase());
