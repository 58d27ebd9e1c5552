import type { Entry, Space } from '../octopus/index.js';
import { addBlame } from '../octopus/permissions/visibility.js';
import { withNames } from '../references/index.js';
import { objectNameOf } from './adapter.js';
import { findWithoutStatus, markedAnywhere } from './find.js';
import { ObjectLocks } from './object-locks.js';
import { runPass } from './pass.js';
import { Problem } from './problem.js';
import { release, type Released } from './release.js';
import type { SyncResult, Settings, SyncRequest } from './request.js';

/** Makes Octopus hold what a resource declares. It knows no Kubernetes, and no kind. */
export class Engine {
  readonly #locks = new ObjectLocks();

  constructor(readonly settings: Settings) {}

  /** Never throws; see `SyncResult.problem`. */
  async sync(request: SyncRequest): Promise<SyncResult> {
    const pass = () => runPass(request, this.settings);
    const result = await (request.resource.spec.observeOnly ? pass() : this.#alone(request, pass));
    const { changes, drift, unsettled, problem } = result;
    if (problem) await addBlame(problem, request);
    return Object.assign(result, await withNames({ changes, drift, unsettled }, request.space));
  }

  /** Applies the resource's deletion policy. Throws what `toProblem` explains. */
  release(request: SyncRequest): Promise<Released> {
    return this.#alone(request, () => release(request, this.settings)).catch(async (error: unknown) => {
      if (error instanceof Problem) await addBlame(error, request, true);
      throw error;
    });
  }

  /**
   * For a caller without status: the object that a resource stands for, or its project if it is only a part of that.
   * The marker that any installation gave the resource counts, and then the name, whoever owns that object.
   */
  find(request: SyncRequest): Promise<Entry | undefined> {
    return findWithoutStatus(request, this.settings);
  }

  /**
   * The same for a child's project, whose manifest may not be at hand. Only a marker finds it.
   * @param nameInOctopus What its manifest calls it, if that is known.
   */
  async findProject(space: Space, namespace: string, name: string, nameInOctopus?: string): Promise<Entry | undefined> {
    const { installation } = this.settings;
    const original = { space, collection: 'projects', name: nameInOctopus } as const;
    return markedAnywhere(await space.entries('projects'), { installation, namespace, name }, original);
  }

  /** Most documents have no version check, so two resources that want the same one take turns. */
  async #alone<T>({ kind, resource, space, projectId }: SyncRequest, task: () => Promise<T>): Promise<T> {
    const adapter = kind.adapter(resource.spec);
    const name = adapter.ownership.by === 'project' ? '' : objectNameOf(adapter, resource).toLowerCase();
    const key = [space.server.url, space.id, projectId, adapter.collection, name].join('\n');
    return this.#locks.hold(key, resource.namespace, task);
  }
}
