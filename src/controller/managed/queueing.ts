/** The order of work: a lane for each connection, and in it one project after another, each with all its parts. */
import { OctopusProject } from '../../api/project.js';
import { kinds } from '../../kinds/registry.js';
import type { Cluster } from '../cluster.js';
import { connectionKey } from '../connection/choice.js';
import type { Place, Priority } from '../../kube/queue.js';
import { connectionOf, parentOf } from './placement.js';
import type { Managed } from './resource.js';

/** The registry has what others refer to first. */
const ORDER = kinds.map(({ definition }) => definition.kind);

export const isNew = ({ metadata, status }: Managed) => !status?.id && !metadata.deletionTimestamp;

export function placeInQueue(cluster: Cluster, resource: Managed, priority: Priority): Place {
  const { kind, metadata, spec } = resource;
  const lane = connectionKey(connectionOf(cluster, resource), metadata.namespace);
  const project = kind === OctopusProject.kind ? metadata.name : spec?.projectRef?.name;
  if (priority === 'urgent' && !isNew(resource)) return { lane };
  // What is outside projects is what they refer to. A part that comes after its project must not wait for all the others.
  const soon = priority === 'arrival' && (project === undefined || !!parentOf(cluster, resource)?.status?.id);
  return { lane, soon, family: project && `${metadata.namespace}/${project}`, rank: ORDER.indexOf(kind) };
}
