import { limitByKey } from '../octopus/index.js';
import { addBlame } from '../octopus/permissions/visibility.js';
import { withNames } from '../references/index.js';
import { objectNameOf } from './adapter.js';
import { runPass } from './pass.js';
import { Problem, Waiting } from './problem.js';
import { release, type Released } from './release.js';
import type { SyncResult, Settings, SyncRequest } from './request.js';

/** Makes Octopus hold what a resource declares. It knows no Kubernetes, and no kind. */
export class Engine {
  readonly #oneAtATime = limitByKey(1);

  constructor(readonly settings: Settings) {}

  /** Never throws; see `SyncResult.problem`. */
  async sync(request: SyncRequest): Promise<SyncResult> {
    const result = await this.#alone(request, () => runPass(request, this.settings));
    const { changes, drift, unsettled, problem } = result;
    const blame = problem && (await addBlame(problem, request));
    // The caller of a dry run words what is missing anew.
    if (blame && request.dryRun && problem instanceof Waiting) result.warnings.push(blame);
    return Object.assign(result, await withNames({ changes, drift, unsettled }, request.space));
  }

  /** Applies the resource's deletion policy. Throws what `toProblem` explains. */
  release(request: SyncRequest): Promise<Released> {
    return this.#alone(request, () => release(request, this.settings)).catch(async (error: unknown) => {
      if (error instanceof Problem) await addBlame(error, request);
      throw error;
    });
  }

  /** Most documents have no version check, so two resources that want the same one take turns. */
  async #alone<T>({ kind, resource, space, projectId }: SyncRequest, task: () => Promise<T>): Promise<T> {
    const adapter = kind.adapter(resource.spec);
    const name = adapter.ownership.by === 'project' ? '' : objectNameOf(adapter, resource).toLowerCase();
    const key = [space.server.url, space.id, projectId, adapter.collection, name].join('\n');
    return this.#oneAtATime(key, task);
  }
}
