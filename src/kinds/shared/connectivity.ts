/** What a deployment or a runbook run does about targets that cannot be reached. */
import type { DeploymentSettings } from '../../api/project.js';
import * as codec from './codecs.js';

export const connectivity = (key: string) =>
  codec.group<NonNullable<DeploymentSettings['connectivity']>>(key, {
    allowDeploymentsToNoTargets: codec.flag('AllowDeploymentsToNoTargets', true),
    excludeUnhealthyTargets: codec.flag('ExcludeUnhealthyTargets'),
    skipMachineBehavior: codec.choice('SkipMachineBehavior', 'None'),
    targetTags: codec.texts('TargetRoles'),
  });

export const blankConnectivity = () => ({
  AllowDeploymentsToNoTargets: true,
  ExcludeUnhealthyTargets: false,
  SkipMachineBehavior: 'None',
  TargetRoles: [],
});
