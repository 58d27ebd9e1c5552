/** Opens the connection and space that a resource uses, if it may. */
import type { ConnectionStatus } from '../../api/connection.js';
import { isOfServer, Problem, toProblem, type Binding, type Grant } from '../../engine/index.js';
import { baseUrl, topics, type OctopusServer, type Space } from '../../octopus/index.js';
import { grantOf, requireAllowedSpace, requireOutsideSpaces } from '../../placement/allowed.js';
import { chooseSpace, CLUSTER, CLUSTER_DEFAULT, OWN_DEFAULT, type Choice } from '../../placement/choice.js';
import { resolveSpace } from '../../placement/space.js';
import type { Run, Services } from '../reconciler.js';
import { serverTopic } from '../watches.js';
import { connectionKey, findConnection } from './choice.js';
import { RECONNECTED, type Connection, type Opened } from './pool.js';

export interface AccessRequest {
  namespace: string;
  choice: Choice;
  /** Name, slug or id. Default: the connection's. */
  space?: string;
  /** The status of a resource that has been placed before. */
  last?: Binding & { space?: string };
  /** For an object outside spaces. */
  serverWide?: boolean;
  /** A deletion may use a connection that has just been deleted itself. */
  deleting?: boolean;
}

export interface Access {
  space: Space;
  /** The name by which that was chosen. */
  spaceName?: string;
  grant?: Grant;
  /** Watches a topic of that server. */
  watch(topic: string): void;
}

/** The connection, its Secret or the space does not exist. */
export class Absent extends Problem {
  constructor(
    readonly what: 'connection' | 'space',
    message: string,
  ) {
    super('DependencyNotReady', message);
  }
}

export async function openSpace(services: Services, run: Run, request: AccessRequest): Promise<Access> {
  const { type, connection } = request.choice;
  const key = connectionKey(connection, request.namespace);
  const watch = (topic: string) => run.watch(serverTopic(key, topic));
  for (const candidate of [connection, OWN_DEFAULT, CLUSTER_DEFAULT])
    run.watch(connectionKey(candidate, request.namespace));
  watch(RECONNECTED);
  if (type === 'newFallback') await services.fallbacks.admit(request.namespace, run);

  const opened = await open(services, request, key);
  const access = await enterSpace(opened, request, run, watch);
  if (type === 'lateDefault') await requireSamePlace(services, request, opened, access.space);
  return { ...access, grant: opened.grant };
}

/** A namespace's new default may take over from the cluster's, but only a person can decide that a resource moves. */
async function requireSamePlace(
  { cluster }: Services,
  request: AccessRequest,
  { server }: Opened,
  space: Space,
): Promise<void> {
  const former = findConnection(cluster, CLUSTER_DEFAULT, request.namespace)?.spec;
  if (!former) return;
  const isSameServer = URL.canParse(former.url) && baseUrl(former.url) === server.url;
  if (isSameServer && (request.serverWide || request.space !== undefined)) return;
  if (isSameServer && (await server.findSpace(former.space, space.priority))?.Id === space.id) return;
  throw new Problem(
    'InvalidSpec',
    `connectionRef is needed: this resource has been using ${CLUSTER} "default", and its namespace now has an ` +
      `OctopusConnection "default" for another ${isSameServer ? 'space' : 'server'}. Nothing is written until you ` +
      `choose. To stay, set connectionRef: {kind: ${CLUSTER}, name: default}. To move, set ` +
      'connectionRef: {name: default}; what it has made so far then stays where it is, unmanaged',
  );
}

/** The id of the space that this name, or the lack of one, has meant to the connection on this server. */
export async function settledSpaceOf(connection: Connection, server: OctopusServer, name: string | undefined) {
  const { defaultSpace, namedSpace } = (connection.status ?? {}) as ConnectionStatus;
  const settled = name === undefined ? defaultSpace : namedSpace?.name === name ? namedSpace : undefined;
  return settled && settled.server === (await server.installationDigest()) ? settled.id : undefined;
}

async function enterSpace(
  { connection, server }: Opened,
  request: AccessRequest,
  run: Run,
  watch: Access['watch'],
): Promise<Access> {
  if (request.serverWide) requireOutsideSpaces(connection);
  const wanted = chooseSpace(request, connection.spec);
  async function find(name: string | undefined) {
    const { last, serverWide } = request;
    const isAsBefore = last && name === wanted && last.space === name && (await isOfServer(last, server));
    const lastId = isAsBefore
      ? last.memory?.spaceId
      : name === undefined || (name === wanted && !serverWide)
        ? await settledSpaceOf(connection, server, name)
        : undefined;
    const outside = server.space('', run.priority);
    // An object outside spaces loses nothing if the space that it was reached through has gone.
    const isMoot = serverWide && lastId && !(await outside.entry('spaces', lastId));
    return resolveSpace(outside, name, isMoot ? undefined : lastId);
  }
  const entry = await find(wanted).catch((error: unknown) => {
    watch(topics.health);
    throw error;
  });
  if (entry ?? !request.deleting) await requireAllowedSpace(connection, wanted, find);
  if (!entry) {
    watch(topics.collection('spaces'));
    const what =
      wanted === undefined
        ? 'The server has no default space; set space'
        : `Waiting for space "${wanted}"; create it, or correct the name`;
    throw new Absent('space', `${what}. The connection's user must be able to see it`);
  }
  watch(topics.entry(entry.Id));
  return { space: server.space(entry.Id, run.priority), spaceName: wanted, watch };
}

async function open(services: Services, request: AccessRequest, key: string): Promise<Opened & { grant?: Grant }> {
  const { cluster, connections, options } = services;
  const { namespace, deleting } = request;
  const chosen = request.choice.connection;
  const label = `${chosen.kind} "${chosen.name}"`;
  if (chosen.kind === CLUSTER && !options.clusterConnections) {
    throw new Problem(
      'NotAllowed',
      'This operator does not use cluster connections. Use an OctopusConnection in this namespace',
    );
  }
  const departed = deleting ? connections.departed(key) : undefined;
  const current = findConnection(cluster, chosen, namespace);
  const connection = current ?? departed?.connection;
  if (!connection) throw new Absent('connection', `Waiting for ${label}. Create it, or set connectionRef`);
  const grant = grantOf(connection, namespace);
  if (!current && departed) return { ...departed, grant };
  try {
    // This run need not watch the Secrets: the connection's own run does, and the pool then wakes its users.
    return { ...(await connections.open(connection, (from) => services.sourcesIn(from))), grant };
  } catch (error) {
    const { reason, message } = toProblem(error);
    if (reason === 'InternalError') throw error;
    if (reason !== 'DependencyNotReady') throw new Problem(reason, `${label}: ${message}`);
    if (departed) return { connection, server: departed.server, grant };
    throw new Absent('connection', `${label}: ${message}`);
  }
}
