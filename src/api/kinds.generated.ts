// Generated from src/kinds/registry.ts by `make generate`.
import type { KindDefinition } from './definition.js';
import { OctopusAccount } from './account.js';
import { OctopusApprovalRule } from './approval-rule.js';
import { OctopusCertificate } from './certificate.js';
import { OctopusChannel } from './channel.js';
import { ClusterOctopusConnection, OctopusConnection } from './connection.js';
import { OctopusDefaultRetention } from './default-retention.js';
import { OctopusDeploymentFreeze } from './deployment-freeze.js';
import { DeploymentProcess } from './deployment-process.js';
import { OctopusEnvironment } from './environment.js';
import { OctopusFeed } from './feed.js';
import { OctopusGitCredential } from './git-credential.js';
import { OctopusLifecycle } from './lifecycle.js';
import { OctopusMachinePolicy } from './machine-policy.js';
import { OctopusMachineProxy } from './machine-proxy.js';
import { OctopusDeploymentTarget, OctopusWorker } from './machine.js';
import { OctopusParentEnvironment } from './parent-environment.js';
import { OctopusPlatformHub, OctopusPlatformHubAccount, OctopusPlatformHubGitCredential } from './platform-hub.js';
import { OctopusProjectGroup } from './project-group.js';
import { OctopusProjectSet } from './project-set.js';
import { OctopusProject } from './project.js';
import { OctopusRateLimit } from './rate-limit.js';
import { ClusterOctopusRule } from './rule.js';
import { OctopusRunbook } from './runbook.js';
import { OctopusScriptModule } from './script-module.js';
import { OctopusSpace } from './space.js';
import { ClusterOctopusStepGroup, OctopusStepGroup } from './step-group.js';
import { OctopusStepTemplate } from './step-template.js';
import { OctopusSubscription } from './subscription.js';
import { OctopusTagSet } from './tag-set.js';
import { OctopusTeam } from './team.js';
import { OctopusTenant } from './tenant.js';
import { OctopusTrigger } from './trigger.js';
import { OctopusUserRole } from './user-role.js';
import { OctopusUser } from './user.js';
import { VariableSet } from './variable-set.js';
import { OctopusWorkerPool } from './worker-pool.js';

export const definitions: KindDefinition[] = [
  OctopusConnection,
  ClusterOctopusConnection,
  OctopusUser,
  OctopusUserRole,
  OctopusSpace,
  OctopusDefaultRetention,
  OctopusTagSet,
  OctopusEnvironment,
  OctopusParentEnvironment,
  OctopusLifecycle,
  OctopusProjectGroup,
  OctopusFeed,
  OctopusGitCredential,
  OctopusWorkerPool,
  OctopusScriptModule,
  OctopusStepTemplate,
  OctopusProject,
  OctopusChannel,
  OctopusTenant,
  OctopusAccount,
  OctopusCertificate,
  OctopusMachineProxy,
  OctopusMachinePolicy,
  OctopusDeploymentTarget,
  OctopusWorker,
  DeploymentProcess,
  OctopusRunbook,
  VariableSet,
  OctopusTrigger,
  OctopusTeam,
  OctopusDeploymentFreeze,
  OctopusSubscription,
  OctopusApprovalRule,
  OctopusRateLimit,
  OctopusPlatformHub,
  OctopusPlatformHubAccount,
  OctopusPlatformHubGitCredential,
  OctopusStepGroup,
  ClusterOctopusStepGroup,
  OctopusProjectSet,
  ClusterOctopusRule,
];
