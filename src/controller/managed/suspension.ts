/**
 * A pause by annotation. Git does not declare it, so Flux, Argo CD and project sets leave it alone, and on a project it
 * also covers the children.
 */
import { suspensionIn } from '../../api/meta.js';
import { OctopusProject } from '../../api/project.js';
import type { Cluster } from '../cluster.js';
import { conditionOf } from '../conditions.js';
import { parentOf } from './placement.js';
import type { Managed } from './resource.js';

/** The message of Ready, if an annotation suspends the resource. */
export function annotatedSuspension(cluster: Cluster, resource: Managed): string | undefined {
  const own = suspensionIn(resource.metadata);
  if (own) return `Suspended by annotation: ${own}`;
  const project = resource.spec?.projectRef?.name;
  if (project === undefined) return undefined;
  const withProject = `Suspended with ${OctopusProject.kind} "${project}"`;
  const parent = parentOf(cluster, resource);
  if (parent) return suspensionIn(parent.metadata) && `${withProject}: ${suspensionIn(parent.metadata)}`;
  // When a paused project is deleted with its children, it may go first.
  const last = conditionOf(resource, 'Ready')?.message;
  return last?.startsWith(withProject) ? last : undefined;
}

/** The resource with such a pause spelt out in its spec. */
export const withSuspension = (cluster: Cluster, resource: Managed): Managed =>
  annotatedSuspension(cluster, resource) ? { ...resource, spec: { ...resource.spec, suspend: true } } : resource;
