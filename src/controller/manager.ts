/** Puts the operator together, starts it and stops it. */
import { namespaceOfKind } from '../api/registry.js';
import { ClusterOctopusRule } from '../api/rule.js';
import { Engine, Problem, type Settings } from '../engine/index.js';
import { kindOf } from '../kinds/registry.js';
import { Cluster, WARM_UP_MS } from './cluster.js';
import { FallbackGate } from './connection/fallback.js';
import { ConnectionPool } from './connection/pool.js';
import { ConnectionReconciler } from './connection/reconciler.js';
import { Dispatcher } from './dispatcher.js';
import { loadSettings } from './identity.js';
import { ManagedReconciler } from './managed/reconciler.js';
import type { Managed } from './managed/resource.js';
import { withSuspension } from './managed/suspension.js';
import { varied } from './managed/variant.js';
import { createMetrics } from './metrics.js';
import { Namespaces } from './namespaces.js';
import { leaseNameOf, type OperatorOptions } from './options.js';
import { ProjectSetReconciler } from './project-set/reconciler.js';
import type { Reconciler, Services } from './reconciler.js';
import { EventRecorder } from '../kube/events.js';
import { serveHealth, serveMetrics } from '../kube/endpoints.js';
import { hasCode, KubeClient, KubeError, loadKubeConfig } from '../kube/kube.js';
import { LeaderElector } from '../kube/leader.js';
import type { Logger } from '../kube/logger.js';
import { finishesWithin, pause } from '../kube/time.js';
import { RuleReconciler } from './rules.js';
import { SELECTOR, ShardOverlap } from './shard-overlap.js';
import { SourceCache } from './source-cache.js';
import { StepGroupReconciler } from './step-group/reconciler.js';
import { UnservedResources } from './unserved.js';
import { Leadership } from './leadership.js';

/** Within the 30 seconds that Kubernetes gives a pod. */
const DRAIN_MS = 20_000;
const PRUNE_MS = 60_000;

const reconcilersFor = (services: Services, settings: Settings): Reconciler[] => [
  new ConnectionReconciler(services),
  new ProjectSetReconciler(services),
  new StepGroupReconciler(services),
  new RuleReconciler(services),
  new ManagedReconciler(services, new Engine(settings)),
];

/** Retries while the API server is down. For a while after that it retries refusals too, since roles load late. */
export async function untilAnswered<T>(
  task: () => Promise<T>,
  logger: Logger,
  signal: AbortSignal,
): Promise<T | undefined> {
  let trustRefusalsFrom = 0;
  while (!signal.aborted) {
    try {
      return await task();
    } catch (error) {
      const isDown = error instanceof KubeError && (error.code < 400 || error.code >= 500 || error.code === 429);
      if (isDown) trustRefusalsFrom = performance.now() + WARM_UP_MS;
      else if (performance.now() >= trustRefusalsFrom) throw error;
      logger.warn('Waiting for the Kubernetes API', { detail: (error as Error).message });
      await pause(2_000, signal);
    }
  }
  return undefined;
}

/** Runs until the signal, then finishes the work under way and hands the Lease on. */
export async function runOperator(options: OperatorOptions, logger: Logger, signal: AbortSignal): Promise<void> {
  const client = new KubeClient(loadKubeConfig(options.kubeconfig));
  const namespace = options.namespace ?? client.namespace;
  const stopped = new Promise((resolve) => signal.addEventListener('abort', resolve));
  let elector: LeaderElector | undefined;
  let leadership: Leadership | undefined;
  const isLeading = () => !!leadership?.mayWrite && (!options.leaderElect || !!elector?.isLeading());
  const beforeWrite = () => {
    if (!isLeading()) throw new Problem('Progressing', 'This replica no longer leads');
  };

  const announce = (topic: string): void => dispatcher.watches.announce(topic);
  const cluster = new Cluster(client, options, logger, beforeWrite);
  const sourceOptions = { namespaces: options.watchNamespaces, logger, onChange: announce };
  const secrets = new SourceCache('Secret', client, sourceOptions);
  const configMaps = new SourceCache('ConfigMap', client, sourceOptions);
  const caches = { resources: cluster.informers, sources: [secrets.informer, configMaps.informer] };
  const informers = [...caches.resources, ...caches.sources];
  const namespaces = new Namespaces(options.watchNamespaces, caches, logger);
  const overlap = new ShardOverlap(cluster, options, namespace, logger);
  const dispatcher = new Dispatcher(logger, isLeading, namespaces, overlap);
  const events = new EventRecorder({ client, logger });
  const metrics = createMetrics({
    isLeading,
    resources: (kinds) => (isLeading() ? dispatcher.resources(kinds) : []),
    namespaces: () =>
      isLeading() ? namespaces.watched.map((name) => [name, namespaces.serviceIn(name) === 'full']) : [],
    queueDepth: () => dispatcher.queue.depth,
  });

  const cleanUps: (() => unknown)[] = [() => client.close()];
  try {
    const listen = { host: options.bindAddress, logger };
    const health = await serveHealth({
      ...listen,
      port: options.healthPort,
      isReady: () => namespaces.hasStarted,
    });
    cleanUps.push(() => health.close());
    const scraped = await serveMetrics({ ...listen, port: options.metricsPort, registry: metrics.registry });
    cleanUps.push(() => scraped.close());

    const settings = await untilAnswered(() => loadSettings(cluster, namespace, options), logger, signal);
    if (!settings) return;
    const connections = new ConnectionPool({
      options,
      installation: settings.installation,
      client,
      metrics,
      announce,
      beforeWrite,
    });
    const sourcesIn = (from: string) => ({
      secret: (name: string) => secrets.get(from, name),
      configMap: (name: string) => configMaps.get(from, name),
      list: (kind: string) =>
        cluster
          .list<Managed>(kind)
          .filter(({ metadata }) => metadata.namespace === from && !metadata.deletionTimestamp)
          .map(({ metadata: { name, generation }, spec, status }) => ({
            name,
            spec,
            isEdited: status?.observedGeneration !== generation,
          })),
      resource(kind: string, name: string) {
        const found = cluster.get<Managed>(kind, namespaceOfKind(kind, from), name);
        if (!found && cluster.isRefused(kind)) {
          const advice = 'Its administrator can set the chart value rbac.clusterKinds';
          return Promise.reject(new Problem('NotAllowed', `This operator may not read ${kind}s. ${advice}`));
        }
        if (!found || !kindOf(kind)) return Promise.resolve(found?.spec);
        const { resource, leftOut } = varied(cluster, found);
        return Promise.resolve(leftOut ? undefined : withSuspension(cluster, resource).spec);
      },
    });
    const fallbacks = new FallbackGate(cluster, options.fallbackDelayMs, announce);
    const services = { options, cluster, connections, fallbacks, events, metrics, announce, sourcesIn };
    dispatcher.register(services, reconcilersFor(services, settings));
    if (options.shardSelector) cleanUps.push(new UnservedResources(services, { namespace, isLeading, logger }).start());

    const pruning = setInterval(
      () => [secrets, configMaps].forEach((cache) => cache.prune((key) => dispatcher.watches.has(key))),
      PRUNE_MS,
    );
    cleanUps.push(
      () => clearInterval(pruning),
      () => connections.close(),
      () => Promise.all(informers.map((informer) => informer.stop())),
      () => finishesWithin(events.flush(), 2_000),
    );
    for (const informer of informers) informer.start();
    // A request that no retry will mend ends the operator, even if a namespace that comes late is the first to show it.
    const failed = Promise.all(informers.map((informer) => informer.synced)).catch((error: unknown) => {
      if (!hasCode(error, 400) || !options.shardSelector) throw error;
      throw new Error(`--shard-selector: ${error.message}. Give a label selector such as shard=one`);
    });
    const ended = Promise.race([stopped, failed.then(() => stopped)]);
    await Promise.race([namespaces.started, ended]);
    if (signal.aborted) return;
    logger.info('Started', {
      installation: settings.installation,
      namespaces: options.watchNamespaces,
      shard: options.shardSelector,
    });
    if (!cluster.kinds.includes(ClusterOctopusRule.kind))
      logger.warn(
        `House rules do not apply here, since this operator does not read ${ClusterOctopusRule.kind}s. To enforce them, install their CRD and set the chart value rbac.clusterKinds`,
      );

    leadership = new Leadership(dispatcher, connections, logger);
    if (options.leaderElect) {
      const { leaseDurationMs, shardSelector } = options;
      const annotations = shardSelector ? { [SELECTOR]: shardSelector } : undefined;
      const lease = { namespace, name: leaseNameOf(options), leaseDurationMs, annotations };
      elector = new LeaderElector({ ...lease, client, logger, onStarted: leadership.begin, onLost: leadership.end });
      elector.start();
    } else {
      leadership.begin(false);
    }

    cleanUps.push(async () => {
      logger.info('Stopping');
      const drained = await dispatcher.queue.stop(DRAIN_MS);
      // With a write still under way, the next leader must wait for the Lease to run out.
      await elector?.stop({ release: drained });
    });
    await ended;
  } finally {
    for (const cleanUp of cleanUps.reverse()) await cleanUp();
  }
}
