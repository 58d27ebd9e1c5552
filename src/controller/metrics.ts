import { collectDefaultMetrics, Counter, Gauge, Histogram, Registry } from 'prom-client';
import { ClusterOctopusConnection, OctopusConnection, type ConnectionStatus } from '../api/connection.js';
import { OctopusProject } from '../api/project.js';
import { conditionOf } from './conditions.js';
import type { Managed } from './managed/resource.js';
import type { Resource } from './resource.js';

const PREFIX = 'octopus_operator_';
const SECONDS = [0.01, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10, 30];

/** What the gauges read when they are scraped. */
export interface Readings {
  /** Empty on a replica that does not lead, so that sums over replicas are right. */
  resources(kinds?: string[]): Resource[];
  /** For each namespace of --watch-namespaces, whether it is served. */
  namespaces(): [string, boolean][];
  queueDepth(): number;
  isLeading(): boolean;
}

export type Metrics = ReturnType<typeof createMetrics>;

const labelsOf = ({ kind, metadata }: Resource) => ({ kind, namespace: metadata.namespace ?? '' });

/** NaN without a time. */
const secondsOf = (time = '') => Date.parse(time) / 1000;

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
  const connectionGauge = (
    name: string,
    help: string,
    valueOf: (connection: Resource<unknown, ConnectionStatus>) => number,
  ) =>
    gauge(name, help, ['kind', 'namespace', 'name'], (metric) => {
      for (const connection of readings.resources([OctopusConnection.kind, ClusterOctopusConnection.kind])) {
        const value = valueOf(connection);
        if (!Number.isNaN(value)) metric.set({ ...labelsOf(connection), name: connection.metadata.name }, value);
      }
    });

  const byReady = ['kind', 'namespace', 'ready', 'reason'];
  gauge('resources', 'Resources, by the status and reason of Ready.', byReady, (metric) => {
    for (const resource of readings.resources()) {
      const { status = 'Unknown', reason = 'Progressing' } = conditionOf(resource, 'Ready') ?? {};
      metric.inc({ ...labelsOf(resource), ready: status, reason });
    }
  });
  gauge('drifted_resources', 'Resources that differ from Octopus now.', ['kind', 'namespace'], (metric) => {
    for (const resource of readings.resources()) metric.inc(labelsOf(resource), isTrue(resource, 'Drifted'));
  });
  const byReason = ['kind', 'namespace', 'reason'];
  gauge('secrets_missing_resources', 'Resources with a keptInOctopus secret that has no value.', byReason, (metric) => {
    for (const resource of readings.resources()) {
      const reason = conditionOf(resource, 'SecretsMissing')?.reason;
      if (reason) metric.inc({ ...labelsOf(resource), reason });
    }
  });
  gauge('undeclared_parts', 'Parts of managed projects that no resource manages.', ['namespace'], (metric) => {
    for (const { metadata, status } of readings.resources([OctopusProject.kind]) as Managed[])
      metric.inc({ namespace: metadata.namespace }, status?.undeclared?.length ?? 0);
  });
  gauge('suspended_since_timestamp_seconds', 'When the longest pause began.', ['kind', 'namespace'], (metric) => {
    const paused = readings.resources().filter((resource) => conditionOf(resource, 'Ready')?.reason === 'Suspended');
    const since = (resource: Resource) => secondsOf(conditionOf(resource, 'Ready')?.lastTransitionTime);
    // The oldest is set last.
    for (const resource of paused.sort((a, b) => since(b) - since(a))) metric.set(labelsOf(resource), since(resource));
  });
  connectionGauge('connection_up', 'Whether Octopus answers and accepts the credentials.', (connection) =>
    isTrue(connection, 'Ready'),
  );
  connectionGauge('change_feed_up', 'Whether the audit log is being followed.', (connection) =>
    isTrue(connection, 'ChangeFeed'),
  );
  connectionGauge('api_key_expiry_timestamp_seconds', 'When an API key expires.', ({ status }) =>
    secondsOf(status?.apiKeyExpires),
  );
  gauge('namespace_up', 'Whether a listed namespace is being served.', ['namespace'], (metric) => {
    for (const [namespace, isServed] of readings.namespaces()) metric.set({ namespace }, Number(isServed));
  });
  gauge('queue_depth', 'Resources that are due and wait to run.', [], (metric) => metric.set(readings.queueDepth()));
  gauge('leader', 'Whether this replica leads.', [], (metric) => metric.set(Number(readings.isLeading())));

  const requests = new Counter(
    common('octopus_requests_total', 'Requests to Octopus; the code is "none" without a reply.', [
      'server',
      'method',
      'code',
    ]),
  );
  const requestSeconds = new Histogram({
    ...common('octopus_request_duration_seconds', 'Time of a request to Octopus.', ['server']),
    buckets: SECONDS,
  });
  const seriesOf = new Map<string, Map<string, Record<string, string | number>>>();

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
    countRequest(server: string, method: string, status: number | undefined, seconds: number): void {
      const labels = { server, method, code: status ?? 'none' };
      if (!seriesOf.has(server)) seriesOf.set(server, new Map());
      seriesOf.get(server)!.set(`${method} ${status}`, labels);
      requests.inc(labels);
      requestSeconds.observe({ server }, seconds);
    },
    /** Any tenant can name ever more addresses, so the series of each go with its last connection. */
    forgetServer(server: string): void {
      for (const labels of seriesOf.get(server)?.values() ?? []) requests.remove(labels);
      requestSeconds.remove({ server });
      seriesOf.delete(server);
    },
  };
}
