/**
 * New resources usually arrive together, and what one of them needs is a moment away. These short waits spare the
 * requests and status writes of finding that out. A background run does not wait, and the retry is one, so
 * nothing is put off twice.
 */
import { DeploymentProcess } from '../../api/deployment-process.js';
import type { Problem } from '../../engine/index.js';
import type { Cluster } from '../cluster.js';
import { conditionOf } from '../conditions.js';
import { keyFor, type Run } from '../reconciler.js';
import type { Outcome } from '../../kube/queue.js';
import type { Managed } from './resource.js';

const retryAfter = (afterMs: number): Outcome => ({ next: 'again', afterMs, priority: 'background' });

/** Delays a new resource's first DependencyNotReady, since what it lacks will probably be there in a second. */
export function graceBeforeReport(resource: Managed, problem: Problem | undefined, run: Run): Outcome | undefined {
  const isFirstWait = problem?.reason === 'DependencyNotReady' && !conditionOf(resource, 'Ready');
  return isFirstWait && run.priority !== 'background' ? retryAfter(1_000) : undefined;
}

const projectOf = ({ metadata, spec }: Managed) => `${metadata.namespace}/${spec?.projectRef?.name}`;

/** Variables, channels and triggers name steps, so a new one lets its project's new process go first. */
export class ProcessGrace {
  /** The name of each project's process. A second one for a project stalls, so either will do. */
  readonly #names = new Map<string, string>();

  constructor(private readonly cluster: Pick<Cluster, 'get' | 'onChange'>) {
    cluster.onChange((previous, current) => {
      if (previous?.kind === DeploymentProcess.kind) this.#names.delete(projectOf(previous as Managed));
      if (current?.kind === DeploymentProcess.kind)
        this.#names.set(projectOf(current as Managed), current.metadata.name);
    });
  }

  for(resource: Managed, run: Run): Outcome | undefined {
    const { kind, metadata, spec, status } = resource;
    if (!spec?.projectRef || status?.id || kind === DeploymentProcess.kind || run.priority === 'background')
      return undefined;
    const name = this.#names.get(projectOf(resource));
    const process = name && this.cluster.get<Managed>(DeploymentProcess.kind, metadata.namespace, name);
    if (!process || process.status?.id || process.spec?.suspend || conditionOf(process, 'Stalled')) return undefined;
    run.watch(keyFor(process));
    return retryAfter(5_000);
  }
}
