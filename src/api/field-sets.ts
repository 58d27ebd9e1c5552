/**
 * The fields that each release knew, so that `resetOmitted` never reaches one that a manifest's author could not have
 * written. A released set never changes: a field that is added later goes in a new set at the end. A list or a map
 * counts as one field. So the codec of a later field inside an entry must itself keep the value that a spec leaves out.
 */
const FIELD_SETS: Record<string, string>[] = [
  {
    OctopusAccount: `
      name description slug accountType username password token privateKeyFile privateKeyPassphrase accessKey
      secretKey region roleArn sessionDuration jsonKey subscriptionId tenantId clientId azureEnvironment
      activeDirectoryEndpointBaseUri resourceManagementEndpointBaseUri serviceManagementEndpointBaseUri
      serviceManagementEndpointSuffix certificateBytes audience deploymentSubjectKeys healthCheckSubjectKeys
      accountTestSubjectKeys customClaims environments tenantedDeploymentParticipation tenants tenantTags`,
    OctopusCertificate: `
      name notes certificateData.secretRef.name certificateData.keptInOctopus thumbprint environments
      tenantedDeploymentParticipation tenants tenantTags`,
    OctopusChannel: `
      name description slug lifecycle isDefault rules tenantTags gitReferenceRules gitResourceRules customFields`,
    OctopusEnvironment: `name description slug sortOrder useGuidedFailure allowDynamicInfrastructure tags`,
    OctopusFeed: `
      name slug feedType feedUri username password downloadAttempts downloadRetryBackoffSeconds enhancedMode
      apiVersion registryPath accessKey secretKey region useMachineCredentials repository layoutRegex project
      useServiceAccountKey serviceAccountJsonKey oidcAuthentication.audience oidcAuthentication.subjectKeys
      oidcAuthentication.clientId oidcAuthentication.tenantId oidcAuthentication.roleArn
      oidcAuthentication.sessionDuration deleteUnreleasedPackagesAfterDays`,
    OctopusGitCredential: `
      name description username password repositoryRestrictions.enabled repositoryRestrictions.allowedRepositories`,
    OctopusLifecycle: `
      name description slug phases releaseRetentionPolicy.strategy releaseRetentionPolicy.quantityToKeep
      releaseRetentionPolicy.unit tentacleRetentionPolicy.strategy tentacleRetentionPolicy.quantityToKeep
      tentacleRetentionPolicy.unit`,
    OctopusProject: `
      name description slug projectGroup lifecycle disabled tenantedDeploymentMode discreteChannelRelease tags
      includedLibraryVariableSets includedScriptModules templates deploymentSettings.versioning.template
      deploymentSettings.versioning.donorPackage.step deploymentSettings.versioning.donorPackage.package
      deploymentSettings.guidedFailure deploymentSettings.connectivity.allowDeploymentsToNoTargets
      deploymentSettings.connectivity.excludeUnhealthyTargets deploymentSettings.connectivity.skipMachineBehavior
      deploymentSettings.connectivity.targetTags deploymentSettings.releaseNotesTemplate
      deploymentSettings.deploymentChangesTemplate deploymentSettings.skipIfAlreadyInstalled
      deploymentSettings.forcePackageDownload deploymentSettings.failTargetDiscovery releaseCreation.enabled
      releaseCreation.channel releaseCreation.package.step releaseCreation.package.package`,
    OctopusProjectGroup: `name description slug`,
    OctopusRunbook: `
      name description slug environmentScope environments tenantedMode guidedFailure
      connectivity.allowDeploymentsToNoTargets connectivity.excludeUnhealthyTargets
      connectivity.skipMachineBehavior connectivity.targetTags forcePackageDownload failTargetDiscovery tags
      retention.strategy retention.quantityToKeep retention.unit steps oclFrom publish publishVariableChanges
      packageVersions`,
    OctopusScriptModule: `name description script.syntax script.body script.bodyFrom`,
    OctopusSpace: `name description slug managerTeams managerUsers taskQueueStopped`,
    OctopusStepTemplate: `
      name description actionType script.syntax script.body script.bodyFrom packages gitDependencies properties
      propertiesFrom stepPackageVersion inputs runOnServer parameters community.name community.autoUpdate`,
    OctopusTagSet: `name description sortOrder type scopes tags`,
    OctopusTeam: `name description systemWide members externalGroups roles`,
    OctopusTenant: `name description slug disabled tags projects projectVariables commonVariables prune`,
    OctopusTrigger: `
      name description disabled schedule.timezone schedule.cron schedule.daily.startTime schedule.daily.daysOfWeek
      schedule.continuous.hourInterval schedule.continuous.minuteInterval schedule.continuous.runAfter
      schedule.continuous.runUntil schedule.continuous.daysOfWeek schedule.monthly.startTime
      schedule.monthly.dateOfMonth schedule.monthly.dayOfWeek schedule.monthly.dayNumberOfMonth
      deploymentTarget.environments deploymentTarget.targetTags deploymentTarget.eventGroups
      deploymentTarget.eventCategories feed.packages git.sources webhook.secret webhook.requireApiKey
      runRunbook.runbook runRunbook.environments runRunbook.tenants runRunbook.tenantTags
      deployLatestRelease.sourceEnvironments deployLatestRelease.destinationEnvironment
      deployLatestRelease.redeploy deployLatestRelease.channel deployLatestRelease.tenants
      deployLatestRelease.tenantTags deployNewRelease.environment deployNewRelease.channel deployNewRelease.gitRef
      deployNewRelease.tenants deployNewRelease.tenantTags createRelease.channel autoDeploy.redeploy`,
    OctopusWorkerPool: `name description slug workerPoolType workerType isDefault sortOrder`,
    VariableSet: `
      library.name library.description library.templates variables oclFrom variablesFrom inheritFrom.project
      inheritFrom.omit prune`,
  },
  {
    OctopusCertificate: `certificateData.file`,
    OctopusChannel: `
      ephemeralEnvironments.parentEnvironment ephemeralEnvironments.nameTemplate
      ephemeralEnvironments.automaticDeployments`,
    OctopusEnvironment: `jira.environmentType serviceNow.enabled jiraServiceManagement.enabled`,
    OctopusProject: `
      git.url git.basePath git.defaultBranch git.protectDefaultBranch git.protectedBranches git.credential.library
      git.credential.usernamePassword.username git.credential.usernamePassword.password git.credential.gitHubConnection
      git.credential.anonymous git.initialCommit.branch git.initialCommit.message
      ephemeralEnvironments.provisioningRunbook ephemeralEnvironments.deprovisioningRunbook serviceNow.enabled
      serviceNow.connectionId serviceNow.standardChangeTemplate serviceNow.automaticStateTransition
      jiraServiceManagement.enabled jiraServiceManagement.connectionId jiraServiceManagement.serviceDeskProject`,
    OctopusSpace: `isDefault`,
  },
];

/** The number that exports carry in `exported.fields`. A manifest without it knew the first set. */
export const LATEST_FIELD_SET = FIELD_SETS.length;

/** The paths that an author knew. Undefined for a kind that no set lists: all its fields are as old as itself. */
export function knownFields(kind: string, fieldSet = 1, sets = FIELD_SETS): string[] | undefined {
  const first = sets.findIndex((set) => set[kind]);
  if (first < 0) return undefined;
  return sets.slice(first, Math.max(fieldSet, first + 1)).flatMap((set) => set[kind]?.match(/\S+/g) ?? []);
}
