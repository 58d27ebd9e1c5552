import type { Kind } from '../engine/index.js';
import { account } from './account.js';
import { approvalRule } from './approval-rule.js';
import { certificate } from './certificate.js';
import { channel } from './channel/index.js';
import { defaultRetention } from './default-retention.js';
import { deploymentFreeze } from './deployment-freeze/index.js';
import { deploymentProcess } from './deployment-process.js';
import { environment } from './environment.js';
import { feed } from './feed.js';
import { gitCredential } from './git-credential.js';
import { lifecycle } from './lifecycle.js';
import { mindingGit } from './losses/in-git.js';
import { machinePolicy } from './machine/policy.js';
import { machineProxy } from './machine/proxy.js';
import { deploymentTarget } from './machine/target.js';
import { worker } from './machine/worker.js';
import { parentEnvironment } from './parent-environment.js';
import { platformHub, platformHubAccount, platformHubGitCredential } from './platform-hub.js';
import { projectGroup } from './project-group.js';
import { project } from './project/index.js';
import { rateLimit } from './rate-limit.js';
import { runbook } from './runbook/index.js';
import { scriptModule } from './script-module.js';
import { space } from './space.js';
import { stepTemplate } from './step-template/index.js';
import { subscription } from './subscription.js';
import { tagSet } from './tag-set.js';
import { team } from './team/index.js';
import { tenant } from './tenant/index.js';
import { trigger } from './trigger/index.js';
import { userRole } from './user-role/index.js';
import { user } from './user/index.js';
import { variableSet } from './variable-set/index.js';
import { workerPool } from './worker-pool.js';

/**
 * Every kind that stands for an object in Octopus, with what others refer to first. This is the only list of them:
 * `make generate` writes the API's registry, the SDK's builders and the table of collections from it.
 */
export const kinds: Kind[] = [
  user,
  userRole,
  space,
  defaultRetention,
  tagSet,
  environment,
  parentEnvironment,
  lifecycle,
  projectGroup,
  feed,
  gitCredential,
  workerPool,
  scriptModule,
  stepTemplate,
  project,
  channel,
  tenant,
  account,
  certificate,
  machineProxy,
  machinePolicy,
  deploymentTarget,
  worker,
  deploymentProcess,
  runbook,
  variableSet,
  trigger,
  team,
  deploymentFreeze,
  subscription,
  approvalRule,
  rateLimit,
  platformHub,
  platformHubAccount,
  platformHubGitCredential,
].map(mindingGit);

export const kindOf = (name: string) => kinds.find(({ definition }) => definition.kind === name);
