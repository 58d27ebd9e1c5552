import { ClusterOctopusConnection, OctopusConnection, type ConnectionStatus } from '../../api/connection.js';
import { Problem } from '../../engine/index.js';
import { topics, type OctopusServer } from '../../octopus/index.js';
import { allowsNamespace } from '../../placement/allowed.js';
import { resolveSpace } from '../../placement/space.js';
import { baseStatus, conditionOf, nextRun, type Statement } from '../conditions.js';
import { keyFor, type Reconciler, type Resource, type Run, type Services } from '../reconciler.js';
import { problemOf, reportProblem } from '../reporting.js';
import { NotWatched } from '../source-cache.js';
import { serverTopic } from '../watches.js';
import type { Outcome } from '../../kube/queue.js';
import { settledSpaceOf } from './access.js';
import { permittedStatement, supportedStatement } from './fitness.js';
import { keyExpiryOf } from './key-expiry.js';
import type { Connection } from './pool.js';

const FALLBACK = "Drift is found only at each resource's interval";

function feedStatement(server: OctopusServer): Statement {
  if (server.feed?.state === 'following')
    return { status: 'True', reason: 'Following', message: 'Following the audit log' };
  const cause = server.feed?.failure ? ` (${server.feed.failure})` : '';
  return server.feed?.state === 'denied'
    ? {
        status: 'False',
        reason: 'Unauthorized',
        message: `The user may not read the audit log. ${FALLBACK}; grant EventView`,
      }
    : {
        status: 'False',
        reason: 'Unreachable',
        message: `The audit log cannot be read${cause}. ${FALLBACK} until it can`,
      };
}

/** While the name is unclear it keeps its last meaning, and the resources that use it say so. */
async function namedSpaceOf(connection: Connection, server: OctopusServer): Promise<ConnectionStatus['namedSpace']> {
  const name = connection.spec.space;
  if (name === undefined) return undefined;
  const lastId = await settledSpaceOf(connection, server, name);
  const found = await resolveSpace(server.space(''), name, lastId).catch((error: unknown) => {
    if (error instanceof Problem) return undefined;
    throw error;
  });
  const id = found?.Id ?? lastId;
  return id ? { name, id, server: await server.installationDigest() } : undefined;
}

/** Proves a connection's address and credentials, and says so in its status. */
export class ConnectionReconciler implements Reconciler {
  readonly kinds = [OctopusConnection.kind, ClusterOctopusConnection.kind];
  /** The clients that have been checked. Any other has only just greeted its server. */
  readonly #checked = new WeakSet<OctopusServer>();

  constructor(private readonly services: Services) {}

  async reconcile(resource: Resource, run: Run): Promise<Outcome> {
    const connection = resource as Connection & { status?: ConnectionStatus };
    const { cluster, events, options } = this.services;
    let problem: Problem | undefined;
    let status: ConnectionStatus;
    try {
      status = await this.#prove(connection, run);
      if (conditionOf(connection, 'Ready')?.status !== 'True')
        events.record(connection, 'Normal', 'Connected', `Connected to Octopus ${status.serverVersion}`);
    } catch (error) {
      problem = problemOf(error);
      const feed: Statement = { status: 'False', reason: problem.reason, message: 'The connection is not ready' };
      status = {
        ...baseStatus(connection, problem, { ChangeFeed: feed }),
        serverVersion: connection.status?.serverVersion,
        defaultSpace: connection.status?.defaultSpace,
        namedSpace: connection.status?.namedSpace,
      };
      // Another operator, which watches other namespaces, may be serving it well.
      const isForUs = options.watchNamespaces.some((namespace) => allowsNamespace(connection, namespace));
      if (problem instanceof NotWatched && !isForUs)
        return cluster.offerStatus(connection, status).then(() => ({ next: 'done' }));
      reportProblem(connection, problem, run, events);
    }
    await cluster.setStatus(connection, status);
    return nextRun(problem, connection.spec.interval);
  }

  forget(resource: Resource): void {
    this.services.connections.release(keyFor(resource));
  }

  async #prove(connection: Connection, run: Run): Promise<ConnectionStatus> {
    // Opening waits for the change feed to begin. Watched any sooner, that would start a second check.
    const opened = await this.services.connections
      .open(connection, (namespace) => run.sourcesIn(namespace))
      .finally(() => run.watch(serverTopic(run.key, topics.health)));
    const { server } = opened;
    const { version, user } = await server.http.info({ refresh: this.#checked.has(server) });
    this.#checked.add(server);
    const { space } = connection.spec;
    if (space !== undefined && !(await server.findSpace(space))) {
      run.watch(serverTopic(run.key, topics.collection('spaces')));
      throw new Problem(
        'DependencyNotReady',
        `Waiting for space "${space}" (spec.space). Create it, or let user ${user} see it`,
      );
    }
    const id =
      space === undefined &&
      ((await settledSpaceOf(connection, server, space)) ?? (await server.findSpace(undefined))?.Id);
    const Permitted = await permittedStatement(server, id || space);
    const [ChangeFeed, Supported] = [feedStatement(server), supportedStatement(version)];
    const isLacking = (Permitted ?? conditionOf(connection, 'Permitted'))?.status === 'False';
    // `kubectl get` shows only this message.
    const message = [
      `Connected as ${user}`,
      ...[Supported, ChangeFeed].filter(({ status }) => status !== 'True').map((each) => each.message),
      ...(isLacking ? ['Some kinds lack permissions; see the condition Permitted'] : []),
    ].join('. ');
    const ready: Statement = { status: 'True', reason: 'Connected', message };
    return {
      ...baseStatus(connection, ready, { ChangeFeed, Supported, Permitted }),
      serverVersion: version,
      user,
      defaultSpace: id ? { id, server: await server.installationDigest() } : undefined,
      namedSpace: await namedSpaceOf(connection, server),
      apiKeyExpires: await keyExpiryOf(opened),
    };
  }
}
