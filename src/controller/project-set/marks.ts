/** The labels and annotations that link a set and its resources. */
import { kubernetesName } from '../../api/kubernetes-name.js';
import { GROUP, PROJECT_SET } from '../../api/meta.js';
import { OctopusProjectSet } from '../../api/project-set.js';
import type { Resource } from '../reconciler.js';

/** Lists the labels and annotations that the set gave, so that it can take those away and leave others' alone. */
export const GIVEN = `${GROUP}/templated`;
/** The name of the set, where the label cannot spell it: sets "a.b" and "a-b" have the same label. */
export const SET_NAME = `${GROUP}/project-set-name`;
/** On a resource that is going: the version of the set whose policies its spec now holds. The key is stored. */
export const POLICIES_FROM = `${GROUP}/last-word`;

export const titleOf = ({ kind, metadata }: Resource) => `${kind}/${metadata.name}`;

export const controllerOf = (resource: Resource | undefined) =>
  resource?.metadata.ownerReferences?.find(({ controller }) => controller);

/** The set that owns a resource. */
export function makerOf(resource: Resource | undefined) {
  const owner = controllerOf(resource);
  return owner?.kind === OctopusProjectSet.kind ? owner : undefined;
}

/**
 * Whether a set of this name made it, and nothing else has taken it since. Deleting a set with `--cascade=orphan`
 * takes the owner away, and a restore from backup gives the set a new uid; the name outlasts both.
 */
export function wasMadeBy(resource: Resource, name: string): boolean {
  if (controllerOf(resource)) return makerOf(resource)?.name === name;
  const { labels = {}, annotations = {} } = resource.metadata;
  return (
    labels[PROJECT_SET] === kubernetesName(name) && GIVEN in annotations && (annotations[SET_NAME] ?? name) === name
  );
}

export const versionOf = ({ metadata }: Resource) => `${metadata.uid}/${metadata.generation}`;

/** Whether any version of this set has given the resource the policies to be deleted by. */
export const wasReleased = (resource: Resource, setUid: string) =>
  !!resource.metadata.annotations?.[POLICIES_FROM]?.startsWith(`${setUid}/`);

export const policiesTopic = (resource: Resource) => `policies for ${resource.metadata.uid}`;
