/** The roles of a new server, with the permissions that Octopus documents for them. */
import { crud, SPACE_PERMISSIONS, SYSTEM_PERMISSIONS, words } from './core/permissions.js';

const viewing = (nouns: string) => words(nouns).map((noun) => `${noun}View`);

const SEES_PEOPLE = viewing('Team User UserRole');
const ANY_VIEWER = viewing(`Artifact Certificate Environment Event Interruption LibraryVariableSet MachinePolicy Project
  ProjectGroup Runbook RunbookRun Task Team Tenant Trigger`);
const VIEWER = [...ANY_VIEWER, ...viewing('Deployment Lifecycle Process Release')];
const ANY_EDITOR = [
  ...crud('ActionTemplate LibraryVariableSet Trigger'),
  ...viewing('Feed Lifecycle Machine Variable'),
  ...words('ArtifactCreate InterruptionViewSubmitResponsible ProjectEdit RunbookEdit TaskCreate VariableEdit'),
  'RunbookSnapshotCreate',
];
const CONTRIBUTOR = [...VIEWER, ...ANY_EDITOR, ...words('DefectReport DefectResolve ProcessEdit')];
const RUNS = words('InterruptionSubmit RunbookRunCreate TaskCancel');
const INFRASTRUCTURE = 'Account Environment Machine MachinePolicy Proxy';
const SEES_INFRASTRUCTURE = viewing(`${INFRASTRUCTURE} Certificate Task Team Worker`);

/** By name: the space permissions, and the system permissions. */
export const BUILT_IN_ROLES: Record<string, [space: string[], system?: string[]]> = {
  'Project viewer': [VIEWER, SEES_PEOPLE],
  'Project contributor': [CONTRIBUTOR, SEES_PEOPLE],
  'Project initiator': [[...VIEWER, ...crud('Project'), 'DefectReport', 'DefectResolve'], SEES_PEOPLE],
  'Project lead': [[...CONTRIBUTOR, ...crud('Artifact Release')], SEES_PEOPLE],
  'Project deployer': [[...CONTRIBUTOR, ...RUNS, 'DeploymentCreate'], SEES_PEOPLE],
  'Deployment creator': [
    [
      ...viewing('Deployment Environment LibraryVariableSet Lifecycle Process Project Release Runbook RunbookRun'),
      ...words('TaskView TenantView DeploymentCreate RunbookRunCreate'),
    ],
  ],
  'Release creator': [
    [
      ...viewing('Environment Feed Process Project Release Runbook'),
      'ReleaseCreate',
      'RunbookEdit',
      'RunbookSnapshotCreate',
    ],
  ],
  'Runbook consumer': [[...ANY_VIEWER, ...viewing('Feed Machine'), 'RunbookRunCreate']],
  'Runbook producer': [[...ANY_VIEWER, ...ANY_EDITOR, ...RUNS, ...crud('Artifact Project'), 'RunbookRunDelete']],
  'Environment viewer': [SEES_INFRASTRUCTURE, ['TeamView']],
  'Environment manager': [
    [
      ...SEES_INFRASTRUCTURE,
      ...crud(INFRASTRUCTURE),
      ...words('TaskCancel TaskCreate WorkerEdit ApprovalRuleAdminister'),
    ],
    ['TeamView'],
  ],
  'Certificate manager': [[...crud('Certificate'), ...words('CertificateExportPrivateKey EnvironmentView TenantView')]],
  'Package publisher': [
    words(`FeedView BuiltInFeedPush BuiltInFeedDownload BuiltInFeedAdminister BuildInformationPush
      BuildInformationAdminister`),
  ],
  'Tenant manager': [crud('Tenant')],
  'Space manager': [[...SPACE_PERMISSIONS], SEES_PEOPLE],
  'System administrator': [[], [...SYSTEM_PERMISSIONS]],
  'System manager': [[], [...SYSTEM_PERMISSIONS].filter((permission) => permission !== 'AdministerSystem')],
};
