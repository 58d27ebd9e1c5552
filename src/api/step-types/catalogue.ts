/** The one table of step types. It gives the schema, both directions of the mapping, the reference page and `lint`. */
import { PROCESS_TEMPLATE, PACKAGE_MIRROR, PROPERTY, SCRIPT_ACTION } from '../step-rules.js';
import * as cloud from './cloud.js';
import type { Field, Fields } from './fields.js';
import * as general from './general.js';
import { common, script } from './groups.js';
import * as kubernetes from './kubernetes.js';
import { deployPackage, iis, windowsService } from './packages.js';
import type { StepType } from './step-type.js';

/** By the name of the block. */
export const STEP_TYPES = {
  manual: general.manual,
  email: general.email,
  deployRelease: general.deployRelease,
  healthCheck: general.healthCheck,
  package: deployPackage,
  iis,
  windowsService,
  helm: kubernetes.helm,
  kubernetesYaml: kubernetes.kubernetesYaml,
  kustomize: kubernetes.kustomize,
  kubectl: kubernetes.kubectl,
  terraform: cloud.terraform,
  aws: cloud.aws,
  cloudFormation: cloud.cloudFormation,
  s3Upload: cloud.s3Upload,
  azure: cloud.azure,
  armTemplate: cloud.armTemplate,
  azureWebApp: cloud.azureWebApp,
  azureAppService: cloud.azureAppService,
  googleCloud: cloud.googleCloud,
} satisfies Record<string, StepType>;

export type BlockName = keyof typeof STEP_TYPES;
export const BLOCK_NAMES = Object.keys(STEP_TYPES) as BlockName[];
export const stepTypeOf = (block: BlockName): StepType => STEP_TYPES[block];

/** The field of a block, by the names of both as a manifest has them. */
export const fieldIn = (block: unknown, name: string): Field | undefined =>
  BLOCK_NAMES.includes(block as BlockName) ? stepTypeOf(block as BlockName).fields[name] : undefined;

const BY_ACTION_TYPE = new Map(
  BLOCK_NAMES.flatMap((block): [string, { block: BlockName; operation?: string }][] => {
    const { actionType } = stepTypeOf(block);
    if (typeof actionType === 'string') return [[actionType, { block }]];
    return Object.entries(actionType).map(([operation, type]) => [type, { block, operation }]);
  }),
);

/** The block that spells an action type, if there is one. */
export const blockFor = (actionType: string) => BY_ACTION_TYPE.get(actionType);

/** Built-in types whose properties the catalogue does not list. They are written with `actionType`. */
const WITHOUT_BLOCK = `
  ArgoCDUpdateImageTags ArgoCDUpdateManifests TriggerArgoCDSync VerifyArgoCDApplicationHealthy
  WaitForArgoCDPullRequestsMerged AwsApplyCloudFormationChangeSet AwsCreateS3 AwsDeleteCloudFormation
  AwsDeployEcsService AwsUpdateEcsService AzureDeployBicepTemplate AzureServiceFabricApp AzureServiceFabricPowerShell
  Certificate.Import Claude CommitToGit DockerNetwork DockerRun DockerStop JavaArchive JavaDeployCertificate
  JiraIntegration.ServiceDeskAction KubernetesDeployConfigMap KubernetesDeployContainers KubernetesDeployIngress
  KubernetesDeploySecret KubernetesDeployService Nginx TomcatDeploy TomcatDeployCertificate TomcatState TransferPackage
  Vhd WildFlyCertificateDeploy WildFlyDeploy WildFlyState`;

/** The built-in action types that we know of. A step package's type does not start with `Octopus.`. */
export const ACTION_TYPES: readonly string[] = [
  SCRIPT_ACTION,
  PROCESS_TEMPLATE,
  ...BY_ACTION_TYPE.keys(),
  ...(WITHOUT_BLOCK.match(/\S+/g) ?? []).map((name) => `Octopus.${name}`),
];

/** Properties that any action may have, and that fields outside the catalogue stand for. */
export const GENERAL_PROPERTIES: readonly string[] = [
  ...Object.values(PROPERTY),
  ...Object.values(PACKAGE_MIRROR),
  'Octopus.Action.ConditionVariableExpression',
  'OctopusUseBundledTooling',
];

export function runsScript(actionType: string): boolean {
  const block = blockFor(actionType)?.block;
  return block ? !!stepTypeOf(block).runsScript : actionType === SCRIPT_ACTION;
}

/** The properties that the catalogue lists for an action type, by key. Undefined when it lists none. */
export function propertiesOf(actionType: string): ReadonlyMap<string, Field> | undefined {
  const block = blockFor(actionType)?.block;
  if (!block && actionType !== SCRIPT_ACTION) return undefined;
  const groups: Fields[] = [common, runsScript(actionType) ? script : {}, block ? stepTypeOf(block).fields : {}];
  return new Map(groups.flatMap((fields) => Object.values(fields).map((field) => [field.key, field])));
}
