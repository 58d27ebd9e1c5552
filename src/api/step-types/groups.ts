/** Fields that several step types share. */
import { choice, count, document, features, flag, lines, text, type Facts, type Fields } from './fields.js';

/** What any action may have, beside its block. */
export const common = {
  timeoutMinutes: count('ExecutionTimeout.Minutes', 'Cancel it after so many minutes.'),
  retries: count('AutoRetry.MaximumCount', 'Try again so many times when it fails.'),
  retryDelaySeconds: count('AutoRetry.MinimumBackoff', 'The least wait before trying again.'),
  powerShellEdition: choice('PowerShell.Edition', ['Desktop', 'Core'], 'Which PowerShell runs scripts on Windows.', {
    feature: 'SelectPowerShellEditionForWindows',
  }),
  features: features(
    'EnabledFeatures',
    'All the features that are on, such as SubstituteInFiles. Default: those that its fields need.',
  ),
} satisfies Fields;

export const ANY_SOURCE = ['Inline', 'Package', 'GitRepository'] as const;

export const sourceAbout = (what: string) =>
  `Where ${what}: the step, its packages or its gitDependencies. Default: what the step gives.`;

/** @param isInline Whether the block itself holds the content. */
export const impliedSource =
  (isInline: (facts: Facts) => boolean) =>
  (facts: Facts): (typeof ANY_SOURCE)[number] =>
    isInline(facts) ? 'Inline' : facts.hasRepository ? 'GitRepository' : 'Package';

export const gitSource = choice(
  'GitRepository.Source',
  ['External', 'Project'],
  "With source GitRepository, which one. Default: External with gitDependencies, else the project's own.",
  {
    default: ({ given, hasRepository }) =>
      given.source !== 'GitRepository' ? undefined : hasRepository ? 'External' : 'Project',
  },
);

/** @param isInline As for `impliedSource`. */
export const sourced = (what: string, isInline: (facts: Facts) => boolean) => ({
  source: choice('Script.ScriptSource', ANY_SOURCE, sourceAbout(what), { default: impliedSource(isInline) }),
  gitSource,
});

export const substituteInFiles = lines('SubstituteInFiles.TargetFiles', 'Files in which to fill in #{...}.');
export const structuredVariables = lines(
  'Package.JsonConfigurationVariablesTargets',
  'JSON, YAML, XML and properties files whose values are replaced by variables of the same name.',
);

export const inFiles = {
  structuredVariables: { ...structuredVariables, feature: 'JsonConfigurationVariables' },
  substituteInFiles: { ...substituteInFiles, feature: 'SubstituteInFiles' },
} satisfies Fields;

export const script = {
  syntax: choice('Script.Syntax', ['PowerShell', 'Bash', 'CSharp', 'FSharp', 'Python'], 'The language of body.'),
  body: document('Script.ScriptBody', 'txt', 'Its text.'),
  file: text('Script.ScriptFileName', 'In place of body: its path in the primary package or Git repository.'),
  parameters: text('Script.ScriptParameters', 'The arguments of that file.'),
  ...sourced('the script is', ({ given }) => given.file === undefined),
  ...inFiles,
} satisfies Fields;

const transforms = { feature: 'ConfigurationTransforms' };
const scripts = { feature: 'CustomScripts' };

/** What Octopus can do to the files of a package before it deploys them. */
export const configuration = {
  structuredVariables: inFiles.structuredVariables,
  runTransforms: flag(
    'Package.AutomaticallyRunConfigurationTransformationFiles',
    'Run the .NET transforms for Release and for the environment.',
    transforms,
  ),
  transforms: lines('Package.AdditionalXmlConfigurationTransforms', 'More of them, as "from => to".', transforms),
  ignoreTransformErrors: flag('Package.IgnoreConfigTransformationErrors', 'Go on when a transform fails.'),
  logTransforms: flag('Package.EnableDiagnosticsConfigTransformationLogging', 'Log how transforms are found.'),
  replaceAppSettings: flag(
    'Package.AutomaticallyUpdateAppSettingsAndConnectionStrings',
    'Replace appSettings and connectionStrings in .config files by variables.',
    { feature: 'ConfigurationVariables' },
  ),
  substituteInFiles: inFiles.substituteInFiles,
  substitutionEncoding: text('SubstituteInFiles.OutputEncoding', 'Their encoding, when it cannot be told.'),
  preDeployPowerShell: text('CustomScripts.PreDeploy.ps1', 'A script to run before the deployment.', scripts),
  deployPowerShell: text('CustomScripts.Deploy.ps1', 'A script to run during it.', scripts),
  postDeployPowerShell: text('CustomScripts.PostDeploy.ps1', 'A script to run after it.', scripts),
} satisfies Fields;

export const installation = {
  directory: text('Package.CustomInstallationDirectory', 'Copy the package here.', { feature: 'CustomDirectory' }),
  purge: flag('Package.CustomInstallationDirectoryShouldBePurgedBeforeDeployment', 'Empty that directory first.'),
  purgeExclusions: lines('Package.CustomInstallationDirectoryPurgeExclusions', 'Paths to spare when emptying it.'),
  ...configuration,
} satisfies Fields;

const bashScripts = {
  preDeployBash: text('CustomScripts.PreDeploy.sh', 'A script to run before the deployment.', scripts),
  deployBash: text('CustomScripts.Deploy.sh', 'A script to run during it.', scripts),
  postDeployBash: text('CustomScripts.PostDeploy.sh', 'A script to run after it.', scripts),
} satisfies Fields;

export const anyInstallation = { ...installation, ...bashScripts };

const awsRole = {
  assumeRole: flag('Aws.AssumeRole', 'Assume another role. Default: true with roleArn.', {
    default: ({ given }) => given.roleArn !== undefined,
  }),
  roleArn: text('Aws.AssumedRoleArn', 'The role to assume.'),
  roleSession: text('Aws.AssumedRoleSession', "The name of that role's session."),
  roleSessionSeconds: count('Aws.AssumeRoleSessionDurationSeconds', 'How long the session lasts.'),
  roleExternalId: text('Aws.AssumeRoleExternalId', 'The external id that the role asks for.'),
};

export const aws = {
  accountVariable: text('AwsAccount.Variable', 'The name of a variable that holds the AWS account.'),
  useInstanceRole: flag('AwsAccount.UseInstanceRole', "Use the worker's own role, not an account.", { default: false }),
  region: text('Aws.Region', 'The region, such as us-east-1.', { required: true }),
  ...awsRole,
} satisfies Fields;

export const azureAccount = text('Azure.AccountId', 'The name of the Azure account, or #{...} of a variable.', {
  required: true,
});

export const googleCloud = {
  accountVariable: text('GoogleCloudAccount.Variable', 'The name of a variable that holds the Google Cloud account.'),
  useVmServiceAccount: flag(
    'GoogleCloud.UseVMServiceAccount',
    "Use the worker's service account. Default: true without an account.",
    { default: ({ given }) => (given.accountVariable ?? given.googleAccountVariable) === undefined },
  ),
  impersonate: flag('GoogleCloud.ImpersonateServiceAccount', 'Act as other service accounts.', { default: false }),
  serviceAccounts: text('GoogleCloud.ServiceAccountEmails', 'Their addresses.'),
  project: text('GoogleCloud.Project', 'The default Google Cloud project.'),
  region: text('GoogleCloud.Region', 'The default Google Cloud region.'),
  zone: text('GoogleCloud.Zone', 'The default Google Cloud zone.'),
} satisfies Fields;

export const namespace = text('KubernetesContainers.Namespace', "The namespace. Default: the target's.");

export const waiting = {
  wait: flag('Kubernetes.ResourceStatusCheck', 'Wait until the objects are ready.'),
  waitForJobs: flag('Kubernetes.WaitForJobs', 'Wait for Jobs to finish too.'),
  timeoutSeconds: count('Kubernetes.DeploymentTimeout', 'How long to wait.'),
} satisfies Fields;

export const applying = {
  ...waiting,
  serverSideApply: flag('Kubernetes.ServerSideApply.Enabled', 'Use server-side apply.'),
  forceConflicts: flag('Kubernetes.ServerSideApply.ForceConflicts', 'Take over fields that others manage.'),
} satisfies Fields;
