/** Where a resource's object lives. A child takes that from its project. */
import { OctopusProject } from '../../api/project.js';
import { parentIdOf, Problem } from '../../engine/index.js';
import { OWN_DEFAULT, settled, type Choice, type ConnectionId } from '../../placement/choice.js';
import type { Cluster } from '../cluster.js';
import { conditionOf } from '../conditions.js';
import { openSpace, type Access } from '../connection/access.js';
import { chooseIn, findConnection } from '../connection/choice.js';
import { keyOf, type Run, type Services } from '../reconciler.js';
import type { Managed } from './resource.js';

export interface Placement extends Access {
  connection: ConnectionId;
  projectId?: string;
  projectCreatedAt?: string;
}

export function parentOf(cluster: Cluster, { spec, metadata }: Managed): Managed | undefined {
  return spec?.projectRef && cluster.get<Managed>(OctopusProject.kind, metadata.namespace, spec.projectRef.name);
}

export function choiceFor(cluster: Cluster, resource: Managed): Choice {
  const parent = parentOf(cluster, resource);
  const { spec, status, metadata } = parent ?? resource;
  const isBound = !!(status?.memory?.owned || status?.memory?.creating);
  const choice = chooseIn(cluster, metadata.namespace, spec?.connectionRef, status?.connection, isBound);
  // The project makes the checks of a changed default, and its children wait for it in `place`.
  return parent ? settled(choice.connection) : choice;
}

/**
 * The connection for the status of a resource that could not be placed. Its namespace's default counts even if it has
 * never worked: someone who deletes a mistyped connection to make it again must not send the resource elsewhere.
 */
export function connectionToRecord(cluster: Cluster, { spec, status, metadata }: Managed) {
  const usesOwn = !spec?.connectionRef && !spec?.projectRef && findConnection(cluster, OWN_DEFAULT, metadata.namespace);
  return status?.connection ?? (usesOwn ? OWN_DEFAULT : undefined);
}

const waitingForProject = (name: string, why: string) =>
  new Problem('DependencyNotReady', `Waiting for OctopusProject "${name}" (spec.projectRef): ${why}`);

function readyParent({ cluster, options }: Services, resource: Managed, name: string, run: Run): Managed {
  run.watch(keyOf(OctopusProject.kind, resource.metadata.namespace, name));
  const parent = parentOf(cluster, resource);
  const wait = (why: string) => waitingForProject(name, why);
  if (!parent)
    throw wait(
      `create it in this namespace${options.shardSelector ? ', with the same shard label' : ''}, or correct the name`,
    );
  if (parent.metadata.deletionTimestamp) throw wait('it is being deleted');
  if (!parent.status?.id) {
    const ready = conditionOf(parent, 'Ready');
    const isStalled = conditionOf(parent, 'Stalled')?.status === 'True';
    throw wait(
      `${isStalled ? `it has stalled with ${ready?.reason}` : 'it has no project in Octopus yet'}; see its status`,
    );
  }
  return parent;
}

export async function place(
  services: Services,
  resource: Managed,
  serverWide: boolean | undefined,
  run: Run,
): Promise<Placement> {
  const { namespace } = resource.metadata;
  const parentName = resource.spec?.projectRef?.name;
  const parent = parentName === undefined ? undefined : readyParent(services, resource, parentName, run);
  const choice = choiceFor(services.cluster, resource);
  const access = await openSpace(services, run, {
    namespace,
    choice,
    serverWide,
    space: (parent ?? resource).spec?.space,
    last: (parent ?? resource).status,
  });

  const { id, createdAt, lack } = parent?.status
    ? await parentIdOf(parent.status, access.space, !!resource.spec?.observeOnly)
    : {};
  if (lack) throw waitingForProject(parentName!, lack);
  return { ...access, connection: choice.connection, projectId: id, projectCreatedAt: createdAt };
}
