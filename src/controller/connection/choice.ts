/** Which connection a resource means. */
import type { ConnectionRef } from '../../api/common.js';
import type { Cluster } from '../cluster.js';
import { keyOf } from '../resource.js';
import type { Connection } from './pool.js';

export type ChosenConnection = Required<ConnectionRef>;

export const CLUSTER = 'ClusterOctopusConnection';
export const OWN_DEFAULT: ChosenConnection = { kind: 'OctopusConnection', name: 'default' };
export const CLUSTER_DEFAULT: ChosenConnection = { kind: CLUSTER, name: 'default' };

// These two choices could send a resource to the wrong server, so `openSpace` checks them first. It knows them by
// identity: pass them on as they are, not as copies.

/** The cluster's default, for a resource that has not used it before. Its namespace's own may be about to arrive. */
export const NEW_FALLBACK: ChosenConnection = { ...CLUSTER_DEFAULT };
/** The namespace's default, for a resource that has been using the cluster's. */
export const LATE_DEFAULT: ChosenConnection = { ...OWN_DEFAULT };

export const isSame = (a: { kind?: string; name: string } | undefined, b: ChosenConnection) =>
  a?.kind === b.kind && a.name === b.name;

export const connectionKey = ({ kind, name }: ChosenConnection, namespace: string) =>
  keyOf(kind, kind === CLUSTER ? undefined : namespace, name);

export const findConnection = (cluster: Pick<Cluster, 'get'>, { kind, name }: ChosenConnection, namespace: string) =>
  cluster.get<Connection>(kind, kind === CLUSTER ? undefined : namespace, name);

/**
 * @param last The one in its status. A resource that has had its namespace's default never falls back.
 * @param isBound False when it has nothing to lose by leaving that one's server.
 */
export function chooseConnection(
  cluster: Pick<Cluster, 'get'>,
  namespace: string,
  ref?: ConnectionRef,
  last?: ConnectionRef,
  isBound = true,
): ChosenConnection {
  if (ref) return { kind: ref.kind ?? 'OctopusConnection', name: ref.name };
  if (isSame(last, OWN_DEFAULT) || !findConnection(cluster, CLUSTER_DEFAULT, namespace)) return OWN_DEFAULT;
  const fellBack = isSame(last, CLUSTER_DEFAULT);
  if (findConnection(cluster, OWN_DEFAULT, namespace)) return fellBack && isBound ? LATE_DEFAULT : OWN_DEFAULT;
  return fellBack ? CLUSTER_DEFAULT : NEW_FALLBACK;
}
