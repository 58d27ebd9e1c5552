/** Which connection and space a resource means. The operator looks in the cluster, and the commands in the files. */
import type { CommonSpec, ConnectionRef } from '../api/common.js';

export type ConnectionId = Required<ConnectionRef>;

export const CLUSTER = 'ClusterOctopusConnection';
export const OWN_DEFAULT: ConnectionId = { kind: 'OctopusConnection', name: 'default' };
export const CLUSTER_DEFAULT: ConnectionId = { kind: CLUSTER, name: 'default' };

/** Any but a settled choice could send a resource to the wrong server, so the operator checks it before use. */
export type Choice =
  | { type: 'settled'; connection: ConnectionId }
  /** The cluster's default, for a resource that has not used it before. Its namespace's own may be about to arrive. */
  | { type: 'newFallback'; connection: ConnectionId }
  /** The namespace's default, for a resource that has been using the cluster's. */
  | { type: 'lateDefault'; connection: ConnectionId };

export const settled = (connection: ConnectionId): Choice => ({ type: 'settled', connection });

export const isSame = (a: { kind?: string; name: string } | undefined, b: ConnectionId) =>
  a?.kind === b.kind && a.name === b.name;

/**
 * @param exists Whether the resource's namespace has, or for a cluster connection can see, this connection.
 * @param last The one in its status. A resource that has had its namespace's default never falls back.
 * @param isBound False when it has nothing to lose by leaving that one's server.
 */
export function chooseConnection(
  exists: (connection: ConnectionId) => unknown,
  ref?: ConnectionRef,
  last?: ConnectionRef,
  isBound = true,
): Choice {
  if (ref) return settled({ kind: ref.kind ?? OWN_DEFAULT.kind, name: ref.name });
  if (isSame(last, OWN_DEFAULT) || !exists(CLUSTER_DEFAULT)) return settled(OWN_DEFAULT);
  const fellBack = isSame(last, CLUSTER_DEFAULT);
  if (exists(OWN_DEFAULT)) return { type: fellBack && isBound ? 'lateDefault' : 'settled', connection: OWN_DEFAULT };
  return { type: fellBack ? 'settled' : 'newFallback', connection: CLUSTER_DEFAULT };
}

type NamesSpace = Pick<CommonSpec, 'space'>;

/**
 * The name or slug of the space. Undefined means the server's default.
 *
 * @param placed The spec of a resource or a generator. For a project's part, that of the project.
 * @param flag The command line's `--space`, which replaces the connection's.
 */
export const chooseSpace = (placed: NamesSpace | undefined, connection: NamesSpace | undefined, flag?: string) =>
  placed?.space ?? flag ?? connection?.space;
