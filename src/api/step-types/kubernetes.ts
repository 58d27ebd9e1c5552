/** Step types for Kubernetes. */
import { choice, document, flag, inlineValues, json, lines, text } from './fields.js';
import * as group from './groups.js';
import type { StepType } from './step-type.js';

const onCluster = { targetTags: ['kubernetes'], runOnServer: true };
const fromGit = { gitDependencies: [{ repositoryUri: 'https://git.example.com/shop.git', defaultBranch: 'main' }] };

export const helm = {
  about: 'Install or upgrade a Helm chart, which is the primary package or is in a Git repository.',
  actionType: 'Octopus.HelmChartUpgrade',
  fields: {
    releaseName: text('Helm.ReleaseName', 'The name of the Helm release.'),
    namespace: text('Helm.Namespace', "Its namespace. Default: the target's."),
    chartDirectory: text('Helm.ChartDirectory', 'The folder of the chart in the package or repository.'),
    values: inlineValues('Helm.TemplateValuesSources', "The chart's values, as a map or as YAML text."),
    valuesSources: json(
      'Helm.TemplateValuesSources',
      'In place of values, a list: {Type: InlineYaml or KeyValues, Value}, {Type: Chart, ValuesFilePaths} and others.',
    ),
    resetValues: flag('Helm.ResetValues', 'Forget the values of the last release.', { default: true }),
    wait: group.waiting.wait,
    waitForJobs: group.waiting.waitForJobs,
    timeout: text('Helm.Timeout', "Helm's time-out, such as 300s."),
    arguments: text('Helm.AdditionalArgs', 'More arguments for helm upgrade.'),
    executable: text('Helm.CustomHelmExecutable', 'The path of helm.'),
    clientVersion: choice('Helm.ClientVersion', ['V2', 'V3'], 'On older steps, the version of Helm.'),
    yamlValues: document('Helm.YamlValues', 'yaml', 'On older steps, values as YAML text.'),
    keyValues: json('Helm.KeyValues', 'On older steps, a map of single values.'),
    ...group.sourced('the chart is', () => false),
  },
  example: {
    ...onCluster,
    packages: [{ packageId: 'shop', feed: 'Charts' }],
    helm: { releaseName: 'shop', namespace: 'shop', wait: true, values: { replicas: 2, host: '#{Shop.Host}' } },
  },
} satisfies StepType;

export const kubernetesYaml = {
  about: 'Apply Kubernetes manifests.',
  actionType: 'Octopus.KubernetesDeployRawYaml',
  fields: {
    manifest: document('KubernetesContainers.CustomResourceYaml', 'yaml', 'The manifests, as text.'),
    files: lines(
      'KubernetesContainers.CustomResourceYamlFileName',
      'In place of manifest: paths or globs in the primary package or Git repository.',
    ),
    namespace: group.namespace,
    ...group.applying,
    rolloutWait: choice('KubernetesContainers.DeploymentWait', ['Wait', 'NoWait'], 'On older steps, as wait.'),
    structuredVariables: group.structuredVariables,
    ...group.sourced('the manifests are', ({ given }) => given.manifest !== undefined && !given.files),
    gitPaths: lines('GitRepository.FilePathFilters', 'On older steps, the paths of the repository that count.'),
  },
  example: { ...onCluster, ...fromGit, kubernetesYaml: { files: ['deploy/*.yaml'], namespace: 'shop', wait: true } },
} satisfies StepType;

export const kustomize = {
  about: 'Apply a Kustomize overlay from a Git repository.',
  actionType: 'Octopus.Kubernetes.Kustomize',
  fields: {
    overlay: text('Kubernetes.Kustomize.OverlayPath', 'The folder of kustomization.yaml.', { required: true }),
    loadAnyFile: flag('Kubernetes.Kustomize.LoadRestrictorNone', 'Let it load files from outside that folder.'),
    substituteInFiles: group.substituteInFiles,
    ...group.applying,
    source: choice('Script.ScriptSource', ['GitRepository'], 'Where the overlay is.', { default: 'GitRepository' }),
    gitSource: group.gitSource,
  },
  example: { ...onCluster, ...fromGit, kustomize: { overlay: 'overlays/#{Octopus.Environment.Name | ToLower}' } },
} satisfies StepType;

export const kubectl = {
  about: 'Run the script with kubectl signed in to the target.',
  actionType: 'Octopus.KubernetesRunScript',
  runsScript: true,
  fields: { namespace: group.namespace },
  example: {
    ...onCluster,
    kubectl: { namespace: 'shop' },
    script: { syntax: 'Bash', body: 'kubectl rollout restart deployment/shop' },
  },
} satisfies StepType;
