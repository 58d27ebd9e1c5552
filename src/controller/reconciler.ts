import type { Sources } from '../engine/index.js';
import type { Cluster } from './cluster.js';
import type { FallbackGate } from './connection/fallback.js';
import type { ConnectionPool } from './connection/pool.js';
import type { Metrics } from './metrics.js';
import type { OperatorOptions } from './options.js';
import type { Resource } from './resource.js';
import type { EventRecorder } from '../kube/events.js';
import type { Logger } from '../kube/logger.js';
import type { Outcome, Position, Priority } from '../kube/queue.js';

export { keyFor, keyOf, type Resource } from './resource.js';

/** What all reconcilers share. */
export interface Services {
  options: OperatorOptions;
  cluster: Cluster;
  connections: ConnectionPool;
  fallbacks: FallbackGate;
  events: EventRecorder;
  metrics: Metrics;
  /** Like `Run.sourcesIn`, but it watches nothing. */
  sourcesIn(namespace: string): Sources;
  /** Wakes whatever watches a topic. */
  announce(topic: string): void;
}

/** One run of a reconciler for one resource. */
export interface Run {
  key: string;
  priority: Priority;
  logger: Logger;
  /** Secrets, ConfigMaps and other resources of a namespace. Whatever is asked for is watched. */
  sourcesIn(namespace: string): Sources;
  /** The specs of the step groups that have been read through those, by name. */
  stepGroups: Map<string, object>;
  /**
   * Asks for another run when this topic is announced. A topic is the name of something that can change, such as a
   * resource's key or a document in Octopus. The request lasts until the next run, which must make it again.
   */
  watch(topic: string): void;
}

/** Looks at how things stand now, never at what happened, so merged or missed events do no harm. */
export interface Reconciler {
  kinds: string[];
  reconcile(resource: Resource, run: Run): Promise<Outcome>;
  /** Where it waits in the queue. Default: in a lane of its own. */
  positionOf?(resource: Resource, priority: Priority): Position;
  /** Whether it has yet to get its object in Octopus. Default: no. */
  isNew?(resource: Resource): boolean;
  /** The resource is gone, or has left this shard. */
  forget?(resource: Resource): void;
  /** This replica has begun to lead, or to serve this one namespace. What it knew from before is out of date. */
  begin?(namespace?: string): void;
}
