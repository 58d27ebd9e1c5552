import { collectDefaultMetrics, Counter, Gauge, Histogram, Registry } from 'prom-client';
import { conditionOf } from './conditions.js';
import type { Resource } from './resource.js';

const PREFIX = 'octopus_operator_';
const SECONDS = [0.01, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10, 30];

/** What the gauges read when they are scraped. */
export interface Readings {
  /** Empty on a replica that does not lead, so that sums over replicas are right. */
  resources(): Resource[];
  /** For each namespace of --watch-namespaces, whether it is served. */
  namespaces(): [string, boolean][];
  queueDepth(): number;
  isLeading(): boolean;
}

export type Metrics = ReturnType<typeof createMetrics>;

export function createMetrics(readings: Readings) {
  const registry = new Registry();
  collectDefaultMetrics({ register: registry });
  const common = <Label extends string>(name: string, help: string, labelNames: Label[]) => ({
    name: PREFIX + name,
    help,
    labelNames,
    registers: [registry],
  });
  const gauge = <Label extends string>(
    name: string,
    help: string,
    labels: Label[],
    read: (gauge: Gauge<Label>) => void,
  ) =>
    new Gauge({
      ...common(name, help, labels),
      collect() {
        this.reset();
        read(this);
      },
    });
  const isTrue = (resource: Resource, type: string) => Number(conditionOf(resource, type)?.status === 'True');
  const connectionGauge = (name: string, help: string, type: string) =>
    gauge(name, help, ['kind', 'namespace', 'name'], (metric) => {
      for (const connection of readings.resources().filter(({ kind }) => kind.endsWith('Connection'))) {
        const { namespace = '', name } = connection.metadata;
        metric.set({ kind: connection.kind, namespace, name }, isTrue(connection, type));
      }
    });

  gauge('resources', 'Resources, by the status and reason of Ready.', ['kind', 'ready', 'reason'], (metric) => {
    for (const resource of readings.resources()) {
      const { status = 'Unknown', reason = 'Progressing' } = conditionOf(resource, 'Ready') ?? {};
      metric.inc({ kind: resource.kind, ready: status, reason });
    }
  });
  gauge('drifted_resources', 'Resources that differ from Octopus now.', ['kind'], (metric) => {
    for (const resource of readings.resources()) metric.inc({ kind: resource.kind }, isTrue(resource, 'Drifted'));
  });
  connectionGauge('connection_up', 'Whether Octopus answers and accepts the credentials.', 'Ready');
  connectionGauge('change_feed_up', 'Whether the audit log is being followed.', 'ChangeFeed');
  gauge('namespace_up', 'Whether a listed namespace is being served.', ['namespace'], (metric) => {
    for (const [namespace, isServed] of readings.namespaces()) metric.set({ namespace }, Number(isServed));
  });
  gauge('queue_depth', 'Resources that are due and wait for a turn.', [], (metric) =>
    metric.set(readings.queueDepth()),
  );
  gauge('leader', 'Whether this replica leads.', [], (metric) => metric.set(Number(readings.isLeading())));

  return {
    registry,
    reconciles: new Counter(common('reconcile_total', 'Passes, by result: success or error.', ['kind', 'result'])),
    reconcileSeconds: new Histogram({
      ...common('reconcile_duration_seconds', 'Time of a pass.', ['kind']),
      buckets: SECONDS,
    }),
    drift: new Counter(
      common('drift_total', 'Outside changes found, by action: corrected or reported.', [
        'kind',
        'namespace',
        'name',
        'action',
      ]),
    ),
    requests: new Counter(
      common('octopus_requests_total', 'Requests to Octopus; the code is "none" without a reply.', [
        'server',
        'method',
        'code',
      ]),
    ),
    requestSeconds: new Histogram({
      ...common('octopus_request_duration_seconds', 'Time of a request to Octopus.', ['server']),
      buckets: SECONDS,
    }),
  };
}
