/** Step types for AWS, Azure, Google Cloud and Terraform. */
import { choice, document, flag, json, lines, text, type Facts } from './fields.js';
import * as group from './groups.js';
import type { StepType } from './step-type.js';

const inAws = { accountVariable: 'Aws.Account', region: 'eu-west-1' };
const webPackage = { packages: [{ packageId: 'Shop.Web' }] };
const bash = (body: string) => ({ script: { syntax: 'Bash', body } });

/** These templates have one property for both their text and their path. */
const templateSource = group.impliedSource(({ hasPackage, hasRepository }) => !hasPackage && !hasRepository);
const TEMPLATE = 'The template, or its path in the primary package or Git repository.';

export const aws = {
  about: 'Run the script signed in to AWS.',
  actionType: 'Octopus.AwsRunScript',
  runsScript: true,
  fields: group.aws,
  example: { aws: inAws, ...bash('aws s3 ls') },
} satisfies StepType;

export const cloudFormation = {
  about: 'Create or update a CloudFormation stack.',
  actionType: 'Octopus.AwsRunCloudFormation',
  fields: {
    stack: text('Aws.CloudFormationStackName', 'The name of the stack.', { required: true }),
    ...group.aws,
    template: { ...document('Aws.CloudFormationTemplate', 'yaml', TEMPLATE), holds: undefined },
    templateUrl: text('Aws.CloudFormationTemplateS3URL', 'In place of template: its address in S3.'),
    parameters: json('Aws.CloudFormationTemplateParameters', 'A list of {ParameterKey, ParameterValue}, or a path.'),
    rawParameters: json('Aws.CloudFormationTemplateParametersRaw', "The portal's copy. Default: parameters.", {
      default: ({ given }) => given.parameters as string | undefined,
    }),
    parametersUrl: text('Aws.CloudFormationParametersS3URL', 'With templateUrl, the address of the parameters.'),
    capabilities: json('Aws.IamCapabilities', 'A list, such as [CAPABILITY_IAM].'),
    tags: json('Aws.CloudFormation.Tags', 'A list of {key, value}.'),
    stackRoleArn: text('Aws.CloudFormation.RoleArn', 'The role that CloudFormation acts as.'),
    wait: flag('Aws.WaitForCompletion', 'Wait until the stack is ready.', { default: true }),
    disableRollback: flag('Aws.DisableRollback', 'Keep a stack that failed to be created.'),
    changeSet: text('Aws.CloudFormation.ChangeSet.Name', 'The name of a change set to make.', {
      feature: 'CloudFormation.ChangeSet.Feature',
    }),
    generateChangeSetName: flag('Aws.CloudFormation.ChangeSet.GenerateName', 'Make a change set with a new name.', {
      feature: 'CloudFormation.ChangeSet.Feature',
    }),
    deferChangeSet: flag('Aws.CloudFormation.ChangeSet.Defer', 'Do not run the change set.'),
    structuredVariables: group.inFiles.structuredVariables,
    source: choice('Aws.TemplateSource', [...group.ANY_SOURCE, 'S3URL'], group.sourceAbout('the template is'), {
      default: (facts) => (facts.given.templateUrl ? 'S3URL' : templateSource(facts)),
    }),
    gitSource: group.gitSource,
  },
  example: {
    cloudFormation: {
      stack: 'shop-queue',
      ...inAws,
      template: 'Parameters:\n  Name: {Type: String}\nResources:\n  Queue: {Type: AWS::SQS::Queue}\n',
      parameters: [{ ParameterKey: 'Name', ParameterValue: '#{Queue.Name}' }],
    },
  },
} satisfies StepType;

export const s3Upload = {
  about: 'Upload the primary package, or files of it, to S3.',
  actionType: 'Octopus.AwsUploadS3',
  fields: {
    bucket: text('Aws.S3.BucketName', 'The name of the bucket.', { required: true }),
    ...group.aws,
    packageOptions: json(
      'Aws.S3.PackageOptions',
      'For the whole package: {bucketKeyBehaviour, bucketKey, bucketKeyPrefix, storageClass, cannedAcl, tags, metadata}.',
    ),
    files: json('Aws.S3.FileSelections', 'A list of the files to upload, each with such options.'),
    mode: choice('Aws.S3.TargetMode', ['EntirePackage', 'FileSelections'], 'Default: FileSelections with files.', {
      default: ({ given }) => (given.files ? 'FileSelections' : 'EntirePackage'),
    }),
    outputVariables: text('Aws.S3.S3OutputVariablesStrategy', 'Which files get output variables, such as AllFiles.'),
  },
  example: {
    ...webPackage,
    s3Upload: {
      bucket: 'shop-releases',
      ...inAws,
      packageOptions: { bucketKeyBehaviour: 'Filename', storageClass: 'STANDARD', cannedAcl: 'private' },
    },
  },
} satisfies StepType;

export const azure = {
  about: 'Run the script signed in to Azure.',
  actionType: 'Octopus.AzurePowerShell',
  runsScript: true,
  fields: { account: group.azureAccount },
  example: { azure: { account: '#{Azure.Account}' }, ...bash('az group list') },
} satisfies StepType;

export const armTemplate = {
  about: 'Deploy an Azure Resource Manager template.',
  actionType: 'Octopus.AzureResourceGroup',
  fields: {
    account: group.azureAccount,
    resourceGroup: text('Azure.ResourceGroupName', 'The resource group.', { required: true }),
    mode: choice(
      'Azure.ResourceGroupDeploymentMode',
      ['Incremental', 'Complete'],
      'Complete deletes what the template lacks.',
      { default: 'Incremental' },
    ),
    template: { ...json('Azure.ResourceGroupTemplate', TEMPLATE), file: 'json' },
    parameters: json('Azure.ResourceGroupTemplateParameters', 'A map of names to {value}, or a path.'),
    source: choice('Azure.TemplateSource', group.ANY_SOURCE, group.sourceAbout('the template is'), {
      default: templateSource,
    }),
    gitSource: group.gitSource,
  },
  example: {
    packages: [{ packageId: 'Shop.Infrastructure' }],
    armTemplate: {
      account: '#{Azure.Account}',
      resourceGroup: 'shop',
      template: 'template.json',
      parameters: 'parameters.json',
    },
  },
} satisfies StepType;

const slot = text('Azure.DeploymentSlot', 'The deployment slot.');

export const azureWebApp = {
  about: 'Deploy the primary package to an Azure Web App target, with Web Deploy.',
  actionType: 'Octopus.AzureWebApp',
  fields: {
    slot,
    path: text('Azure.PhysicalPath', 'The folder below the root of the site.'),
    removeOtherFiles: flag('Azure.RemoveAdditionalFiles', 'Delete files that the package lacks.'),
    preserveAppData: flag('Azure.PreserveAppData', 'Spare App_Data.'),
    appOffline: flag('Azure.AppOffline', 'Take the app offline meanwhile.'),
    useChecksum: flag('Azure.UseChecksum', 'Compare files by content, not by time.', { default: false }),
    legacyMode: flag('Azure.IsLegacyMode', 'On older steps: the step names the app, and no target does.'),
    account: { ...group.azureAccount, required: undefined },
    app: text('Azure.WebAppName', 'With legacyMode, the name of the app.'),
    resourceGroup: text('Azure.ResourceGroupName', 'With legacyMode, its resource group.'),
    ...group.configuration,
  },
  example: { targetTags: ['web-app'], runOnServer: true, ...webPackage, azureWebApp: { appOffline: true } },
} satisfies StepType;

export const azureAppService = {
  about: 'Deploy the primary package or image to an Azure App Service target.',
  actionType: 'Octopus.AzureAppService',
  fields: {
    type: choice('Azure.DeploymentType', ['Package', 'Container'], 'What to deploy.', { default: 'Package' }),
    slot,
    appSettings: json('Azure.AppSettings', 'A list of {name, value, slotSetting}.'),
    connectionStrings: json('Azure.ConnectionStrings', 'A list of {name, value, type, slotSetting}.'),
    ...group.configuration,
  },
  example: {
    targetTags: ['web-app'],
    runOnServer: true,
    ...webPackage,
    azureAppService: { slot: 'staging', appSettings: [{ name: 'Host', value: '#{Shop.Host}', slotSetting: false }] },
  },
} satisfies StepType;

export const googleCloud = {
  about: 'Run the script signed in to Google Cloud.',
  actionType: 'Octopus.GoogleCloudScripting',
  runsScript: true,
  fields: group.googleCloud,
  example: { googleCloud: { accountVariable: 'Google.Account', project: 'shop' }, ...bash('gcloud projects list') },
} satisfies StepType;

const having = (field: string) => ({ default: ({ given }: Facts) => given[field] !== undefined });

export const terraform = {
  about: 'Plan, apply or destroy a Terraform template.',
  actionType: {
    Plan: 'Octopus.TerraformPlan',
    Apply: 'Octopus.TerraformApply',
    PlanDestroy: 'Octopus.TerraformPlanDestroy',
    Destroy: 'Octopus.TerraformDestroy',
  },
  fields: {
    template: document('Terraform.Template', 'tf', 'The template, as text.'),
    variables: json('Terraform.TemplateParameters', "A map of values for that template's variables."),
    directory: text('Terraform.TemplateDirectory', 'In place of template: its folder in the package or repository.'),
    varFiles: lines('Terraform.VarFiles', 'Files to pass as -var-file.'),
    workspace: text('Terraform.Workspace', 'The workspace.'),
    initArguments: text('Terraform.AdditionalInitParams', 'More arguments for terraform init.'),
    arguments: text('Terraform.AdditionalActionParams', 'More arguments for the operation.'),
    environmentVariables: json('Terraform.EnvVariables', 'A map of environment variables.'),
    substitute: flag('Terraform.RunAutomaticFileSubstitution', 'Fill in #{...} in its files.', { default: true }),
    substituteInFiles: lines('Terraform.FileSubstitution', 'More files in which to do so.'),
    downloadPlugins: flag('Terraform.AllowPluginDownloads', 'Let Terraform download plugins.', { default: true }),
    pluginsDirectory: text('Terraform.PluginsDirectory', 'A folder of plugins on the worker.'),
    executable: text('Terraform.CustomTerraformExecutable', 'The path of terraform.'),
    jsonPlan: flag('Terraform.PlanJsonOutput', 'Give the plan as JSON.', { default: false }),
    attachLog: flag('Terraform.AttachLogFile', "Keep Terraform's log as an artifact."),
    ...group.sourced('the template is', ({ given, hasPackage }) => given.template !== undefined && !hasPackage),

    awsAccountVariable: group.aws.accountVariable,
    awsRegion: { ...group.aws.region, required: undefined },
    awsUseInstanceRole: { ...group.aws.useInstanceRole, default: undefined },
    awsAssumeRole: flag('Aws.AssumeRole', 'Assume another AWS role. Default: true with awsRoleArn.', {
      default: ({ given }) => (given.awsRoleArn === undefined ? undefined : true),
    }),
    awsRoleArn: group.aws.roleArn,
    awsRoleSession: group.aws.roleSession,
    awsRoleSessionSeconds: group.aws.roleSessionSeconds,
    awsRoleExternalId: group.aws.roleExternalId,
    useAws: choice(
      'Terraform.ManagedAccount',
      ['None', 'AWS'],
      'Sign in to AWS. Default: AWS with its account or role.',
      {
        default: ({ given }) => (given.awsAccountVariable || given.awsUseInstanceRole ? 'AWS' : 'None'),
      },
    ),
    azureAccountVariable: text('AzureAccount.Variable', 'The name of a variable that holds the Azure account.'),
    useAzure: flag(
      'Terraform.AzureAccount',
      'Sign in to Azure. Default: true with its account.',
      having('azureAccountVariable'),
    ),
    googleAccountVariable: group.googleCloud.accountVariable,
    googleUseVmServiceAccount: group.googleCloud.useVmServiceAccount,
    googleImpersonate: group.googleCloud.impersonate,
    googleServiceAccounts: group.googleCloud.serviceAccounts,
    googleProject: group.googleCloud.project,
    googleRegion: group.googleCloud.region,
    googleZone: group.googleCloud.zone,
    useGoogle: flag(
      'Terraform.GoogleCloudAccount',
      'Sign in to Google Cloud. Default: true with its account.',
      having('googleAccountVariable'),
    ),
  },
  example: {
    packages: [{ packageId: 'Shop.Infrastructure' }],
    terraform: { operation: 'Apply', directory: 'network', awsAccountVariable: 'Aws.Account', awsRegion: 'eu-west-1' },
  },
} satisfies StepType;
