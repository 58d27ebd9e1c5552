import type { DeploymentTargetSpec } from '../api/machine.js';
import { nameOf, type Resource } from './resource.js';

export interface Target {
  name: string;
  /** How scopes name it. */
  key: string;
  /** In lower case. */
  tags: string[];
}

export const targetOf = (resource: Resource<DeploymentTargetSpec>): Target => ({
  name: nameOf(resource),
  key: nameOf(resource),
  tags: (resource.manifest.spec.targetTags ?? []).map((tag) => tag.toLowerCase()),
});
