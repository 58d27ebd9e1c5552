/** Decides which resource runs when: from changes in the cluster, from topics, and from each run's answer. */
import { setImmediate as nextTurn } from 'node:timers/promises';
import { FINALIZER, REQUESTED_AT, SOURCE_URL, suspensionIn } from '../api/meta.js';
import { namespaceOfKind } from '../api/registry.js';
import type { ManagedStatus } from '../api/status.js';
import { STEP_GROUP_KINDS } from '../api/step-group.js';
import type { Sources } from '../engine/index.js';
import { topics } from '../octopus/index.js';
import { conditionOf, isRequested, isSettled } from './conditions.js';
import { CrdDeletions } from './crd-deletion.js';
import type { Namespaces, Service } from './namespaces.js';
import type { Reconciler, Run, Services } from './reconciler.js';
import { keyFor, keyOf, type Resource } from './resource.js';
import type { Logger } from '../kube/logger.js';
import { WorkQueue, type Outcome, type Priority } from '../kube/queue.js';
import type { ShardOverlap } from './shard-overlap.js';
import { useName } from './step-group/uses.js';
import { parseTopic, Watches } from './watches.js';
import { LAST_APPLIED } from './compact.js';

/** New resources and periodic checks run many at once, so that their reads fill batches. */
const CONCURRENCY = { urgent: 16, arrival: 32, background: 100 };
/** After a change of leader, runs read past the cache for this long: the other leader may have applied a newer spec. */
const DISTRUST_CACHE_MS = 60_000;
/** Queueing more in one turn of the event loop would hold up other work. */
const QUEUED_PER_TURN = 5_000;

/** The queue is paused while the Lease is lost, so this retry comes only once it is regained. */
const NOT_LEADING: Outcome = { next: 'again', afterMs: 500 };
/** Nothing tells when the shard that has a resource stops. */
const IN_OTHER_SHARD: Outcome = { next: 'failed', backoff: { baseMs: 2_000, maxMs: 300_000 } };

/** The parts that people change. Only a change in these starts a run, so the operator's status writes start none. */
function intent({ metadata }: Resource): string {
  const { uid, generation, deletionTimestamp, annotations = {} } = metadata;
  const asked = [annotations[REQUESTED_AT], annotations[SOURCE_URL], annotations[LAST_APPLIED], suspensionIn(metadata)];
  return JSON.stringify([uid, generation, deletionTimestamp, asked]);
}

/** The parts that other resources depend on. A change in these wakes whatever watches this resource. */
function seenByOthers(resource: Resource | undefined): string {
  const { id, memory, observedGeneration } = (resource?.status ?? {}) as ManagedStatus;
  const applied = id && [id, memory?.owned, memory?.server, memory?.spaceId, memory?.createdAt, observedGeneration];
  const stall = resource && !id ? conditionOf(resource, 'Stalled')?.reason : undefined;
  const { metadata } = resource ?? {};
  return JSON.stringify([metadata?.uid, metadata?.generation, metadata && suspensionIn(metadata), applied, stall]);
}

const hasFinalizer = (resource: Resource) => !!resource.metadata.finalizers?.includes(FINALIZER);

const isUnserved = (resource: Resource) => conditionOf(resource, 'Ready')?.reason === 'NoShard';

const needsWork = (resource: Resource) =>
  !isSettled(resource) || !!resource.metadata.deletionTimestamp || isRequested(resource);

export class Dispatcher {
  readonly queue: WorkQueue;
  readonly watches = new Watches((key, topic) => this.#wake(key, topic));
  readonly #reconcilers = new Map<string, Reconciler>();
  #services?: Services;
  #crdDeletions?: CrdDeletions;
  #hasLed = false;
  #distrustUntil = 0;

  constructor(
    private readonly logger: Logger,
    private readonly isLeading: () => boolean,
    private readonly namespaces: Namespaces,
    private readonly overlap: ShardOverlap,
  ) {
    this.queue = new WorkQueue({
      logger,
      concurrency: CONCURRENCY,
      handler: (key, priority) => this.#run(key, priority),
      positionOf: (key, priority) => {
        const resource = this.#find(key);
        return (resource && this.#reconcilers.get(resource.kind)?.positionOf?.(resource, priority)) ?? { lane: key };
      },
    });
  }

  register(services: Services, reconcilers: Reconciler[]): void {
    this.#services = services;
    this.#crdDeletions = new CrdDeletions(services);
    for (const reconciler of reconcilers) for (const kind of reconciler.kinds) this.#reconcilers.set(kind, reconciler);
    services.cluster.onChange((previous, current) => this.#changed(previous, current));
    services.cluster.onNews((previous, current) => {
      if (this.#hasLed && seenByOthers(previous) !== seenByOthers(current))
        this.watches.announce(keyFor((current ?? previous)!));
    });
    this.namespaces.onChange((namespace, before) => this.#serviceChanged(namespace, before));
  }

  /** Those that it serves now. */
  resources(kinds?: string[]): Resource[] {
    return this.#cached(kinds).filter((resource) => this.#serves(resource));
  }

  /** This replica has become the leader, perhaps after another. Queues every resource, those that are not in sync first. */
  async startLeading(): Promise<void> {
    if (this.#hasLed) this.#distrustUntil = performance.now() + DISTRUST_CACHE_MS;
    this.#hasLed = true;
    for (const reconciler of new Set(this.#reconcilers.values())) reconciler.begin?.();
    const resources = this.resources();
    for (let from = 0; from < resources.length; from += QUEUED_PER_TURN) {
      await nextTurn();
      this.#enqueue(resources.slice(from, from + QUEUED_PER_TURN));
    }
  }

  #enqueue(resources: Resource[]): void {
    for (const resource of resources)
      this.queue.add(keyFor(resource), needsWork(resource) ? this.#priorityOf(resource) : 'background');
  }

  /** For a resource that has work to do. New ones must not keep an edit waiting, however many they are. */
  #priorityOf(resource: Resource): Priority {
    return this.#reconcilers.get(resource.kind)?.isNew?.(resource) ? 'arrival' : 'urgent';
  }

  #cached(kinds = [...this.#reconcilers.keys()]): Resource[] {
    return ([] as Resource[]).concat(...kinds.map((kind) => this.#services?.cluster.list(kind) ?? []));
  }

  /** Nothing runs from a cache that is incomplete or out of date. */
  #serves({ metadata }: Resource): boolean {
    const service = this.namespaces.serviceIn(metadata.namespace);
    return service === 'full' || (service === 'deletions' && !!metadata.deletionTimestamp);
  }

  #serviceChanged(namespace: string, before: Service): void {
    if (!this.#hasLed) return;
    const resources = this.#cached().filter(({ metadata }) => metadata.namespace === namespace);
    // Its connections must stop polling Octopus. The key of any other kind means nothing to the pool.
    if (before === 'full') for (const resource of resources) this.#services?.connections.release(keyFor(resource));
    if (before === 'none') for (const reconciler of new Set(this.#reconcilers.values())) reconciler.begin?.(namespace);
    this.#enqueue(resources.filter((resource) => this.#serves(resource)));
  }

  #find(key: string): Resource | undefined {
    const [first, last] = [key.indexOf('/'), key.lastIndexOf('/')];
    return this.#services?.cluster.get(
      key.slice(0, first),
      key.slice(first + 1, last) || undefined,
      key.slice(last + 1),
    );
  }

  #changed(previous: Resource | undefined, current: Resource | undefined): void {
    const key = keyFor((current ?? previous)!);
    const reconciler = this.#reconcilers.get((current ?? previous)!.kind);
    if (previous && previous.metadata.uid !== current?.metadata.uid) {
      this.queue.forget(key);
      this.watches.forget(key);
      reconciler?.forget?.(previous);
    }
    if (!this.#hasLed || !current || !reconciler) return;
    if (!previous) return this.queue.add(key, this.#priorityOf(current));
    const lostFinalizer = hasFinalizer(previous) && !hasFinalizer(current);
    const isGivenUp = isUnserved(current) && !isUnserved(previous);
    if (intent(previous) !== intent(current) || lostFinalizer || isGivenUp) this.queue.add(key, 'urgent');
  }

  /** An edit, in the cluster or in Octopus, goes first; a check that will probably find nothing can wait. */
  #wake(key: string, topic: string): void {
    const resource = this.#find(key);
    if (!resource) return;
    const { source, name } = parseTopic(topic);
    const isEdit = source ? name.startsWith(topics.doc('')) : !/^\w*Connection\//.test(name);
    const isWaiting = name !== topics.everything && conditionOf(resource, 'Ready')?.status !== 'True';
    this.queue.add(key, isEdit || isWaiting ? this.#priorityOf(resource) : 'background');
  }

  async #run(key: string, priority: Priority): Promise<Outcome> {
    const services = this.#services!;
    if (!this.isLeading()) return NOT_LEADING;
    let resource = this.#find(key);
    // It is queued again when its namespace is served again.
    if (resource && !this.#serves(resource)) return { next: 'done' };
    if (resource && performance.now() < this.#distrustUntil) resource = await services.cluster.refresh(resource);
    if (!resource) return { next: 'done' };
    resource = await this.overlap.claim(resource);
    if (!resource) return IN_OTHER_SHARD;

    const { kind, metadata } = resource;
    const { watch, end } = this.watches.begin(key);
    const stopTimer = services.metrics.reconcileSeconds.startTimer({ kind });
    let result = 'error';
    try {
      const run: Run = {
        key,
        priority,
        logger: this.logger.child({ kind, namespace: metadata.namespace, name: metadata.name }),
        watch,
        sourcesIn: (namespace) => watching(services.sourcesIn(namespace), namespace, run),
        stepGroups: new Map(),
      };
      const outcome =
        (await this.#crdDeletions!.handle(resource, run)) ??
        (await this.#reconcilers.get(kind)!.reconcile(resource, run));
      if (outcome.next !== 'failed') result = 'success';
      return outcome;
    } catch (error) {
      // This replica lost the Lease during the run and refused its own writes, which is no fault to log.
      if (!this.isLeading()) return NOT_LEADING;
      throw error;
    } finally {
      end(!this.#find(key));
      stopTimer();
      services.metrics.reconciles.inc({ kind, result });
    }
  }
}

function watching(sources: Sources, namespace: string, run: Run): Sources {
  const watch = (kind: string, name: string) => run.watch(keyOf(kind, namespaceOfKind(kind, namespace), name));
  return {
    secret: (name) => (watch('Secret', name), sources.secret(name)),
    configMap: (name) => (watch('ConfigMap', name), sources.configMap(name)),
    list: (kind) => sources.list?.(kind) ?? [],
    async resource(kind, name) {
      watch(kind, name);
      const spec = await sources.resource(kind, name);
      if (spec && STEP_GROUP_KINDS.includes(kind)) run.stepGroups.set(useName(kind, name), spec);
      return spec;
    },
  };
}
