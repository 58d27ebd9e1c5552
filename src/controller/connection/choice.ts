/** Finds in the cluster the connection that a resource means. */
import type { ConnectionRef } from '../../api/common.js';
import { chooseConnection, CLUSTER, type ConnectionId } from '../../placement/choice.js';
import type { Cluster } from '../cluster.js';
import { keyOf } from '../resource.js';
import type { Connection } from './pool.js';

export const connectionKey = ({ kind, name }: ConnectionId, namespace: string) =>
  keyOf(kind, kind === CLUSTER ? undefined : namespace, name);

export const findConnection = (cluster: Pick<Cluster, 'get'>, { kind, name }: ConnectionId, namespace: string) =>
  cluster.get<Connection>(kind, kind === CLUSTER ? undefined : namespace, name);

export const chooseIn = (
  cluster: Pick<Cluster, 'get'>,
  namespace: string,
  ref?: ConnectionRef,
  last?: ConnectionRef,
  isBound?: boolean,
) => chooseConnection((connection) => findConnection(cluster, connection, namespace), ref, last, isBound);
