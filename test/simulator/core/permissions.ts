/** Every permission that Octopus has, where it is granted, and how a scoped role can limit it. */

export type Dimension = 'project' | 'group' | 'environment' | 'tenant';

export const words = (text: string) => text.trim().split(/\s+/);
export const crud = (nouns: string) =>
  words(nouns).flatMap((noun) => ['View', 'Create', 'Edit', 'Delete'].map((verb) => noun + verb));

/** What can be limited to projects can be limited to project groups too. */
const LIMITABLE: [Dimension[], string[]][] = [
  [['group'], ['ProjectCreate', ...crud('ProjectGroup')]],
  [
    ['project', 'group'],
    [
      ...crud('Trigger'),
      ...words(`ProcessView ProcessEdit RunbookView RunbookEdit RunbookSnapshotCreate VariableViewUnscoped VariableEditUnscoped
        DefectReport DefectResolve BuiltInFeedPush BuiltInFeedAdminister BuiltInFeedDownload`),
    ],
  ],
  [
    ['project', 'group', 'tenant'],
    ['ProjectView', 'ProjectEdit', 'ProjectDelete', ...crud('Release')],
  ],
  [
    ['project', 'group', 'environment'],
    ['VariableView', 'VariableEdit'],
  ],
  [
    ['project', 'group', 'environment', 'tenant'],
    [
      ...crud('Artifact'),
      ...words(`DeploymentView DeploymentCreate DeploymentDelete RunbookRunView RunbookRunCreate RunbookRunDelete
        EventView TaskView TaskCreate TaskCancel TaskEdit
        InterruptionView InterruptionSubmit InterruptionViewSubmitResponsible`),
    ],
  ],
  [['environment'], crud('Environment Account')],
  [['tenant'], crud('Tenant')],
  [
    ['environment', 'tenant'],
    [
      ...crud('Machine'),
      ...words(`CertificateView CertificateEdit CertificateDelete CertificateExportPrivateKey
        LibraryVariableSetView LibraryVariableSetEdit`),
    ],
  ],
];

const DIMENSIONS = new Map(LIMITABLE.flatMap(([dimensions, names]) => names.map((name) => [name, dimensions])));

/** The ways in which a scoped role limits a permission. Its other limits leave that permission whole. */
export const dimensionsOf = (permission: string): Dimension[] => DIMENSIONS.get(permission) ?? [];

/** Granted in a space for what is in it, and in the system for what is in none. */
export const AT_BOTH_LEVELS = new Set([...crud('Team'), ...words('EventView TaskView TaskCreate TaskCancel TaskEdit')]);

export const SYSTEM_PERMISSIONS = new Set([
  ...AT_BOTH_LEVELS,
  ...crud('Space'),
  ...words(`AdministerSystem ConfigureServer UserView UserEdit UserInvite UserRoleView UserRoleEdit TelemetryView
    EventRetentionView EventRetentionDelete PlatformHubView PlatformHubEdit DeploymentFreezeAdminister`),
]);

export const SPACE_PERMISSIONS = new Set([
  ...AT_BOTH_LEVELS,
  ...DIMENSIONS.keys(),
  ...crud('ActionTemplate InsightsReport LibraryVariableSet Lifecycle MachinePolicy Proxy Subscription'),
  ...words(`CertificateCreate FeedView FeedEdit GitCredentialView GitCredentialEdit WorkerView WorkerEdit
    TagSetCreate TagSetEdit TagSetDelete TargetTagView TargetTagAdminister TaskPrioritize
    BuildInformationPush BuildInformationAdminister RetentionAdminister FeatureToggleEdit ApprovalRuleAdminister`),
]);

/** The releases that brought the latest permissions. */
export const PERMISSIONS_SINCE: Record<string, string | undefined> = {
  ApprovalRuleAdminister: '2026.3',
  RunbookSnapshotCreate: '2026.3.12297',
};
