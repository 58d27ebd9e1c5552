/** The order of work: a lane for each connection and namespace, and in it one project after another, each with all its parts. */
import { projectNameOf, rankOf } from '../../placement/order.js';
import type { Cluster } from '../cluster.js';
import { connectionKey } from '../connection/choice.js';
import type { Position, Priority } from '../../kube/queue.js';
import { choiceFor, parentOf } from './placement.js';
import type { Managed } from './resource.js';

export const isNew = ({ metadata, status }: Managed) => !status?.id && !metadata.deletionTimestamp;

export function positionInQueue(cluster: Cluster, resource: Managed, priority: Priority): Position {
  const { kind, metadata } = resource;
  const connection = connectionKey(choiceFor(cluster, resource).connection, metadata.namespace);
  // Nobody waits for a periodic check, so those of a cluster connection share a lane, and their reads share requests.
  const lane = priority === 'background' ? connection : `${connection} ${metadata.namespace}`;
  const project = projectNameOf(resource);
  if (priority === 'urgent' && !isNew(resource)) return { lane };
  // What is outside projects is what they refer to. A part that comes after its project must not wait for all the others.
  const soon = priority === 'arrival' && (project === undefined || !!parentOf(cluster, resource)?.status?.id);
  return { lane, soon, family: project && `${metadata.namespace}/${project}`, rank: rankOf(kind) };
}
