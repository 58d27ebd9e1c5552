import { FINALIZER } from '../../api/meta.js';
import { NotGranted, releaseNeedsOctopus, type Problem, type Released, type SyncRequest } from '../../engine/index.js';
import { settled } from '../../placement/choice.js';
import { Absent, openSpace, type Access } from '../connection/access.js';
import { verdictOfSet } from '../project-set/deletion-gate.js';
import type { Run, Services } from '../reconciler.js';
import { problemOf, reportProblem } from '../reporting.js';
import type { Outcome } from '../../kube/queue.js';
import { choiceFor, parentOf } from './placement.js';
import type { Managed } from './resource.js';
import { statusWithout } from './status.js';
import { withSuspension } from './suspension.js';
import { variedToDelete } from './variant.js';

/** How long to try to remove a marker; the object stays either way. */
const RETAIN_PATIENCE_MS = 20_000;
/** How long a namespace that is going may wait while none of its deletions gets anywhere. */
const NAMESPACE_PATIENCE_MS = 60_000;
/** The set wakes its resources once it has had its say; this is in case that is missed. */
const SET_POLL_MS = 3_000;

export interface Releaser {
  describe(resource: Managed): Pick<SyncRequest, 'kind' | 'resource'>;
  release(resource: Managed, access: Access & { projectId?: string }, run: Run): Promise<Released>;
}

/** Applies the deletion policy and removes the finalizer. It creates nothing it depends on, and hangs no namespace. */
export class Deletions {
  readonly #failingSince = new Map<string, number>();
  readonly #progressAt = new Map<string, number>();

  constructor(
    private readonly services: Services,
    private readonly releaser: Releaser,
  ) {}

  async finalize(cached: Managed, run: Run): Promise<Outcome> {
    const { cluster } = this.services;
    const { namespace, name, finalizers, uid } = cached.metadata;
    if (!finalizers?.includes(FINALIZER)) return { next: 'done' };
    const verdict = await verdictOfSet(cluster, cached, run);
    if (verdict.next === 'wait') return { next: 'again', afterMs: SET_POLL_MS };
    if (verdict.next === 'leave') this.#abandon(cached, verdict.why, run);
    const retry =
      verdict.next === 'follow' &&
      (await this.follow(withSuspension(cluster, variedToDelete(cluster, verdict.resource)), run));
    if (retry) return retry;
    const current = cluster.get(cached.kind, namespace, name) ?? cached;
    if (current.metadata.uid !== uid) return { next: 'done' };
    return (await cluster.setFinalizer(current, false)) ? { next: 'done' } : { next: 'again', afterMs: 200 };
  }

  forget(key: string): void {
    this.#failingSince.delete(key);
    if (this.#failingSince.size === 0) this.#progressAt.clear();
  }

  /** Does what the policies say. Gives the next try, unless the resource may go. */
  async follow(resource: Managed, run: Run): Promise<Outcome | undefined> {
    const { cluster, events } = this.services;
    const { namespace, name } = resource.metadata;
    const what = resource.status?.id ?? 'its object';
    try {
      const released = await this.#release(resource, run);
      if (released === 'untouched') return undefined;
      const message =
        released === 'deleted' ? `Deleted ${what} in Octopus` : `Left ${what} in Octopus, without an owner`;
      run.logger.info(message);
      events.record(resource, 'Normal', released === 'deleted' ? 'Deleted' : 'Retained', message);
      this.#progressAt.set(namespace, performance.now());
    } catch (error) {
      const problem = problemOf(error);
      const isHeld = problem.reason === 'DestructiveChange' && resource.spec?.deletionPolicy === 'Delete';
      if (isHeld && (await cluster.isTerminating(namespace))) {
        const message = `Retaining ${what} of ${resource.kind}/${name}, since its namespace cannot wait for a held deletion: ${problem.message}`;
        run.logger.warn('Deletion held, so retaining', { detail: message });
        // A namespace that is going takes no new Events, and those about the namespace itself are kept outside it.
        for (const subject of [resource, { apiVersion: 'v1', kind: 'Namespace', metadata: { name: namespace } }])
          events.record(subject, 'Warning', 'DestructiveChange', message);
        return this.follow({ ...resource, spec: { ...resource.spec, deletionPolicy: 'Retain' } }, run);
      }
      this.#failingSince.set(run.key, this.#failingSince.get(run.key) ?? performance.now());
      if (isHeld || !(await this.#givesUp(resource, problem, run.key))) return this.#retry(resource, problem, run);
      this.#abandon(resource, problem.message, run);
    }
    return undefined;
  }

  #abandon(resource: Managed, why: string, run: Run): void {
    if (!resource.status?.memory?.owned) return;
    const message = `Left ${resource.status.id ?? 'its object'} as it is in Octopus, with its marker if it has one: ${why}`;
    run.logger.warn('Cleanup abandoned', { detail: message });
    this.services.events.record(resource, 'Warning', 'CleanupAbandoned', message);
  }

  async #release(resource: Managed, run: Run): Promise<Released> {
    const { cluster } = this.services;
    const { spec, status, metadata } = resource;
    const described = this.releaser.describe(resource);
    if (!releaseNeedsOctopus(described)) return 'untouched';
    // Without status of its own, a child may still have made something in its project.
    const parent = parentOf(cluster, resource)?.status;
    const projectId = status?.memory ? status.memory.projectId : parent?.id;
    if (spec?.projectRef && !projectId) return 'untouched';
    try {
      const access = await openSpace(this.services, run, {
        namespace: metadata.namespace,
        choice: settled({ ...choiceFor(cluster, resource).connection, ...status?.connection }),
        space: (status?.memory ?? parent?.memory)?.spaceId ?? spec?.space,
        serverWide: described.kind.adapter(described.resource.spec).serverWide,
        deleting: true,
      });
      return await this.releaser.release(resource, { ...access, projectId }, run);
    } catch (error) {
      if (error instanceof Absent && error.what === 'space') return 'untouched';
      throw error;
    }
  }

  async #givesUp(resource: Managed, problem: Problem, key: string): Promise<boolean> {
    // Its owner could do nothing about that, and the object is no longer theirs to delete or release.
    if (problem instanceof NotGranted) return true;
    const { namespace } = resource.metadata;
    const now = performance.now();
    const since = this.#failingSince.get(key) ?? now;
    const shutOut = problem instanceof Absent || problem.reason === 'NotAllowed';
    // One that never got as far as Octopus has nothing there.
    if (!resource.status?.memory && (shutOut || resource.status?.conditions)) return true;
    if (resource.spec?.deletionPolicy !== 'Delete') return shutOut || now - since > RETAIN_PATIENCE_MS;
    const stuck = now - Math.max(since, this.#progressAt.get(namespace) ?? 0) > NAMESPACE_PATIENCE_MS;
    return (shutOut || stuck) && (await this.services.cluster.isTerminating(namespace));
  }

  async #retry(resource: Managed, problem: Problem, run: Run): Promise<Outcome> {
    const { cluster, events } = this.services;
    const deletes = resource.spec?.deletionPolicy === 'Delete';
    problem.message = `Cannot finish the deletion. ${problem.message}${deletes ? '. To leave it in Octopus, set deletionPolicy: Retain' : ''}`;
    reportProblem(resource, problem, run, events);
    await cluster.setStatus(resource, statusWithout(resource, problem));
    // Objects that are deleted together refuse until what uses them is gone, so the first tries come quickly.
    const young = performance.now() - this.#failingSince.get(run.key)! < 2 * NAMESPACE_PATIENCE_MS;
    return { next: 'failed', backoff: { baseMs: 500, maxMs: young ? 5_000 : 60_000 } };
  }
}
