/** The permissions that Octopus has, as far as they bear on configuration, and where each is granted. */

const crud = <Noun extends string>(...nouns: Noun[]) =>
  nouns.flatMap((noun) => [`${noun}View`, `${noun}Create`, `${noun}Edit`, `${noun}Delete`] as const);

/** For these, `Edit` also creates and deletes. */
const viewAndEdit = <Noun extends string>(...nouns: Noun[]) =>
  nouns.flatMap((noun) => [`${noun}View`, `${noun}Edit`] as const);

const OF_SPACE = [
  ...crud('Account', 'ActionTemplate', 'Certificate', 'Environment', 'LibraryVariableSet', 'Lifecycle', 'Machine'),
  ...crud('MachinePolicy', 'Project', 'ProjectGroup', 'Proxy', 'Release', 'Subscription', 'Tenant', 'Trigger'),
  ...viewAndEdit('Feed', 'GitCredential', 'Process', 'Runbook', 'Variable', 'Worker'),
  ...(['TagSetCreate', 'TagSetEdit', 'TagSetDelete', 'VariableViewUnscoped', 'VariableEditUnscoped'] as const),
  ...(['BuiltInFeedAdminister', 'RetentionAdminister', 'TargetTagView', 'TargetTagAdminister'] as const),
  ...(['RunbookRunView', 'RunbookSnapshotCreate', 'ApprovalRuleAdminister'] as const),
];

const OF_SYSTEM = [
  ...crud('Space'),
  ...viewAndEdit('User', 'UserRole', 'PlatformHub'),
  ...(['AdministerSystem', 'ConfigureServer', 'DeploymentFreezeAdminister'] as const),
];

/** Granted in a space for what is in it, and in the system for what is in none. */
const OF_EITHER = [...crud('Team'), ...(['EventView', 'TaskView', 'TaskCreate'] as const)];

export type Permission = (typeof OF_SPACE | typeof OF_SYSTEM | typeof OF_EITHER)[number];

/** A role lists its space permissions and its system permissions apart. */
export type Level = 'space' | 'system';

export const PERMISSIONS: readonly Permission[] = [...OF_SPACE, ...OF_SYSTEM, ...OF_EITHER];

/** An older server does not ask for these, and refuses a role that has them. */
export const PERMISSIONS_SINCE: Partial<Record<Permission, string>> = {
  ApprovalRuleAdminister: '2026.3',
  RunbookSnapshotCreate: '2026.3.12297',
};

/** @param serverWide Whether it is wanted for something outside every space. */
export function levelOf(permission: Permission, serverWide = false): Level {
  const system: readonly Permission[] = serverWide ? [...OF_SYSTEM, ...OF_EITHER] : OF_SYSTEM;
  return system.includes(permission) ? 'system' : 'space';
}
