import { kubernetesName } from '../../api/kubernetes-name.js';
import { PROJECT_SET } from '../../api/meta.js';
import { OctopusProjectSet } from '../../api/project-set.js';
import { Problem } from '../../engine/index.js';
import type { ExpandedRow } from '../../templates/project-set.js';
import { listed } from '../../text/words.js';
import { baseStatus, conditionOf, nextRun, stalls, timestamp } from '../conditions.js';
import type { Reason } from '../../api/status.js';
import { Debouncer } from '../debounce.js';
import { shardOf } from '../options.js';
import { keyFor, type Reconciler, type Resource, type Run, type Services } from '../reconciler.js';
import { problemOf, reportProblem } from '../reporting.js';
import { hasCode } from '../../kube/kube.js';
import type { Outcome } from '../../kube/queue.js';
import { withUses } from '../step-group/uses.js';
import { Children, isCurrent } from './children.js';
import { Expander } from './expander.js';
import { PolicySync, type Reading } from './policy-sync.js';
import { makerOf, titleOf } from './marks.js';
import { policyDigests } from '../../generators/set-policies.js';
import { RemovalDelay } from './removal-delay.js';
import type { ProjectSet } from './resource.js';
import { assess, due, type RowState, type Trouble } from './rollout.js';
import { summarise } from './status.js';

const SUSPENDED = {
  status: 'Unknown',
  reason: 'Suspended',
  message: 'Suspended: no resource is made, changed or removed',
} as const;

const AGAIN: Outcome = { next: 'again', afterMs: 200 };

/** By name, so that a set also hears of resources that it has yet to take back. */
const topicOf = (namespace: string | undefined, label: string) => `resources of set ${namespace}/${label}`;

function topicsOf(resource: Resource | undefined): string[] {
  const maker = makerOf(resource);
  const label = maker ? kubernetesName(maker.name) : resource?.metadata.labels?.[PROJECT_SET];
  return label ? [topicOf(resource?.metadata.namespace, label)] : [];
}

/** The parts of a resource that a set reacts to. */
function stateOf(resource: Resource | undefined): string {
  const { generation, deletionTimestamp, labels, annotations } = resource?.metadata ?? {};
  return JSON.stringify([
    generation,
    deletionTimestamp,
    labels,
    annotations,
    makerOf(resource),
    resource && conditionOf(resource, 'Ready'),
  ]);
}

function leavingTrouble(live: Resource, until: number | undefined): Trouble {
  const when = until ? ` at ${timestamp(until)}, unless its row comes back` : '';
  const ready = live.metadata.deletionTimestamp ? conditionOf(live, 'Ready') : undefined;
  const failure = ready?.status === 'False' ? ready : undefined;
  return {
    resource: titleOf(live),
    message: failure?.message ?? `It is to be removed${when}`,
    stalled: !!failure && stalls(failure.reason as Reason),
  };
}

/** Makes, changes and removes the resources of project sets. Those resources do the work in Octopus. */
export class ProjectSetReconciler implements Reconciler {
  readonly kinds = [OctopusProjectSet.kind];
  readonly #expander: Expander;
  readonly #delay: RemovalDelay;

  constructor(private readonly services: Services) {
    this.#expander = new Expander(services);
    this.#delay = new RemovalDelay(services.options.removalDelayMs);
    const debouncer = new Debouncer((topic) => services.announce(topic));
    services.cluster.onChange((previous, current) => {
      for (const topic of [...topicsOf(previous), ...topicsOf(current)]) {
        if (!debouncer.isDue(topic) && stateOf(previous) !== stateOf(current)) debouncer.announceSoon(topic);
      }
    });
  }

  forget(resource: Resource): void {
    this.#expander.forget(keyFor(resource));
    this.#delay.forget(resource);
  }

  async reconcile(resource: Resource, run: Run): Promise<Outcome> {
    const set = resource as ProjectSet;
    const { cluster, options } = this.services;
    const children = new Children(cluster, set, options.shardSelector);
    run.watch(topicOf(set.metadata.namespace, kubernetesName(set.metadata.name)));
    const hasMoved = options.shardSelector && set.status?.conditions && set.status.shard !== shardOf(options);
    if (hasMoved && !(await children.gather())) return AGAIN;
    if (set.metadata.deletionTimestamp) return this.#finalize(set, children, run);
    // Before the first resource is made, so that the set can give each its policies before the set goes.
    if (!(await cluster.setFinalizer(set, true))) return AGAIN;
    if (set.spec.suspend) {
      this.#delay.forget(set);
      await cluster.setStatus(set, { ...set.status, ...baseStatus(set, SUSPENDED) });
      return (await this.#passOn(set, children, {})) ? { next: 'done' } : AGAIN;
    }
    let rows: ExpandedRow[] | undefined;
    try {
      const found = await this.#expander.expand(set, run);
      rows = found.rows;
      const converged = await this.#converge(set, children, rows, run);
      if (!converged) return AGAIN;
      const { result, fields } = summarise(converged.rows, converged.leaving, [...found.warnings]);
      // The message changes with each step of progress, and none is worth an Event.
      if (result instanceof Problem && stalls(result.reason)) reportProblem(set, result, run, this.services.events);
      const remembered = { connection: found.connection, policies: policyDigests(set.spec) };
      await cluster.setStatus(
        set,
        withUses(set, { ...baseStatus(set, result), ...fields, ...remembered }, run.stepGroups),
      );
      const [removal] = [...converged.waiting.values()].sort((a, b) => a - b);
      if (removal && !converged.refused) return { next: 'again', afterMs: Math.max(removal - Date.now(), 0) + 5 };
      return nextRun(converged.refused && result instanceof Problem ? result : undefined, set.spec.interval);
    } catch (error) {
      this.#delay.forget(set);
      const problem = problemOf(error);
      const outcome = await this.#fail(set, problem, run);
      return (await this.#passOn(set, children, { rows, problem })) ? outcome : AGAIN;
    }
  }

  /** The garbage collector deletes the resources, and each of them follows the policies that it is left with. */
  async #finalize(set: ProjectSet, children: Children, run: Run): Promise<Outcome> {
    const { cluster } = this.services;
    const reading: Reading = set.spec.suspend
      ? {}
      : await this.#expander.expand(set, run).catch((error: unknown) => ({ problem: problemOf(error) }));
    try {
      const isDone = (await this.#passOn(set, children, reading)) && (await cluster.setFinalizer(set, false));
      return isDone ? { next: 'done' } : AGAIN;
    } catch (error) {
      const { reason, message } = problemOf(error);
      return this.#fail(set, new Problem(reason, `Cannot pass its policies on to its resources. ${message}`), run);
    }
  }

  #passOn(set: ProjectSet, children: Children, reading: Reading, removing?: Resource[]): Promise<boolean> {
    return new PolicySync(this.services, set, children, reading).passOn(removing);
  }

  async #fail(set: ProjectSet, problem: Problem, run: Run): Promise<Outcome> {
    reportProblem(set, problem, run, this.services.events);
    await this.services.cluster.setStatus(
      set,
      withUses(set, { ...set.status, ...baseStatus(set, problem) }, run.stepGroups),
    );
    return nextRun(problem, set.spec.interval);
  }

  /** Undefined when the set or one of its resources has changed or gone since it was read. */
  async #converge(set: ProjectSet, children: Children, expanded: ExpandedRow[], run: Run) {
    const observe = async ({ label, manifests }: ExpandedRow) =>
      assess(label, await Promise.all(manifests.map((manifest) => children.observe(manifest))), set.metadata.uid);
    const rows: RowState[] = [];
    for (const row of expanded) rows.push(await observe(row));
    const fromEarlierSet = rows.flatMap((row) => row.children).filter((child) => children.isFromEarlierSet(child));
    if (fromEarlierSet.length > 0) {
      if (!(await children.isSetLatest())) return undefined;
      const taken: string[] = [];
      for (const child of fromEarlierSet) if (await children.takeBack(child)) taken.push(titleOf(child.wanted));
      this.#report(set, run, { Reclaimed: taken });
      return undefined;
    }
    for (const { wanted } of rows.filter(({ stage }) => stage === 'blocked').flatMap((row) => row.children))
      run.watch(keyFor(wanted));

    const batch = due(rows, set.spec.rollout?.batchSize);
    const leftOver = children.leftOver(rows.flatMap((row) => row.children));
    const leaving = leftOver.filter(({ metadata }) => !metadata.deletionTimestamp);
    const waiting = this.#delay.waiting(set, leaving);
    const doomed = leaving.filter((live) => !waiting.has(titleOf(live)));
    if (batch.length + doomed.length > 0 && !(await children.isSetLatest())) return undefined;

    const written: string[] = [];
    let refused = false;
    for (const row of batch) {
      const refusal = await this.#write(row, children, written);
      Object.assign(row, refusal ? { troubles: [refusal] } : await observe(expanded[rows.indexOf(row)]!));
      refused ||= !!refusal;
      if (refusal && set.spec.rollout && row.stage === 'outdated') break;
    }
    // A rollout that halts must not already have taken from the other rows what the change drops.
    const removed = rows.some(({ stage }) => stage === 'outdated') ? [] : doomed;
    this.#report(set, run, { Applied: written });
    if (!(await this.#passOn(set, children, { rows: expanded }, removed))) return undefined;
    for (const live of removed) await children.remove(live);
    this.#report(set, run, { Removed: removed.map(titleOf) });
    return {
      rows,
      leaving: leftOver.map((live) => leavingTrouble(live, waiting.get(titleOf(live)))),
      refused,
      waiting,
    };
  }

  async #write(row: RowState, children: Children, written: string[]): Promise<Trouble | undefined> {
    for (const child of row.children.filter((each) => !isCurrent(each))) {
      const resource = titleOf(child.wanted);
      try {
        await children.write(child);
        written.push(resource);
      } catch (error) {
        // The limit of etcd is below that of the API server, which passes its refusal on as an error of its own.
        const isTooLarge = hasCode(error, 500) && /request is too large|larger than max/.test(error.message);
        if (!isTooLarge && !hasCode(error, 400, 403, 404, 409, 413, 422)) throw error;
        return { resource, message: `Kubernetes refused it: ${error.message}`, stalled: !hasCode(error, 404, 409) };
      }
    }
    return undefined;
  }

  #report(set: ProjectSet, run: Run, done: Record<string, string[]>): void {
    for (const [verb, titles] of Object.entries(done).filter(([, titles]) => titles.length > 0)) {
      const message = `${verb} ${listed(titles)}`;
      this.services.events.record(set, 'Normal', verb, message);
      run.logger.info(`${verb} resources`, { count: titles.length, resources: titles.slice(0, 20) });
    }
  }
}
