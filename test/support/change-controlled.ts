/** A space, as people make it, with change control, ephemeral environments, default retention and a project in Git. */
import { addProject, addVariables, restStep, setSteps } from '../cli/estate.js';
import type { Simulator } from '../simulator/index.js';

const settings = (entries: Record<string, object>) =>
  Object.entries(entries).map(([ExtensionId, Values]) => ({ ExtensionId, Values }));

export function addRunbook({ person }: Simulator, project, Name) {
  const body = { Name, ProjectId: project.Id, RunRetentionPolicy: { QuantityToKeep: 5 }, ConnectivityPolicy: {} };
  const runbook = person.post('runbooks', body);
  person.edit(`runbookProcesses/${runbook.RunbookProcessId}`, (process) => (process.Steps = [restStep(`Do ${Name}`)]));
  person.post('runbookSnapshots?publish=true', { Name, ProjectId: project.Id, RunbookId: runbook.Id });
  return runbook;
}

/** It has a step, a plain variable and a secret scoped to that step, and a runbook with a trigger. */
export function addBilling(octopus: Simulator, environment) {
  const billing = addProject(octopus, 'Billing', { ReleaseNotesTemplate: 'Invoices' });
  const [step] = setSteps(octopus, billing, [restStep('Send invoices')]).Steps[0].Actions;
  const backup = addRunbook(octopus, billing, 'Back up');
  addVariables(octopus, billing, [
    { Name: 'Currency', Value: 'EUR', Scope: { Environment: [environment.Id], ProcessOwner: [backup.Id] } },
    { Name: 'Key', Value: 'planted-key', Type: 'Sensitive', IsSensitive: true, Scope: { Action: [step.Id] } },
  ]);
  octopus.person.post('projecttriggers', {
    ...{ Name: 'Nightly', ProjectId: billing.Id },
    Filter: { FilterType: 'CronExpressionSchedule', CronExpression: '0 30 2 * * *', Timezone: 'UTC' },
    Action: { ActionType: 'RunRunbook', RunbookId: backup.Id, EnvironmentIds: [environment.Id] },
  });
  return billing;
}

export function buildChangeControlled(octopus: Simulator) {
  const { post, put, get, edit } = octopus.person;
  const production = post('environments', {
    Name: 'Production',
    ExtensionSettings: settings({
      'jira-integration': { JiraEnvironmentType: 'production' },
      'jiraservicemanagement-integration': { JsmChangeControlled: true },
      'servicenow-integration': { ServiceNowChangeControlled: true },
    }),
  });
  const previews = post('parentEnvironments', {
    Name: 'Previews',
    AutomaticDeprovisioningRule: { ExpiryDays: 1, ExpiryHours: 6 },
  });
  const shop = addProject(octopus, 'Shop', {
    ExtensionSettings: settings({
      'servicenow-integration': {
        ServiceNowChangeControlled: true,
        ServiceNowConnectionId: 'snow',
        StandardChangeTemplateName: 'Routine',
        AutomaticStateTransition: true,
      },
      'jiraservicemanagement-integration': {
        JsmChangeControlled: true,
        JsmConnectionId: 'desk',
        ServiceDeskProjectName: 'Changes',
      },
    }),
  });
  const [up, down] = ['Set up', 'Tear down'].map((name) => addRunbook(octopus, shop, name).Id);
  edit(`projects/${shop.Id}`, (doc) =>
    Object.assign(doc, { ProvisioningRunbookId: up, DeprovisioningRunbookId: down }),
  );
  post('channels', {
    ...{ Name: 'Pull requests', ProjectId: shop.Id, Type: 'EphemeralEnvironment', ParentEnvironmentId: previews.Id },
    EphemeralEnvironmentNameTemplate: 'pr-#{Octopus.Release.Number}',
    AutomaticEphemeralEnvironmentDeployments: true,
  });
  addVariables(octopus, shop, [{ Name: 'Host', Value: 'preview.example.com', Scope: { Environment: [previews.Id] } }]);
  post(`projects/${shop.Id}/environments/ephemeral`, { EnvironmentName: 'pr-7' });

  // A later field inside an entry of a list.
  const ExternalSecurityGroups = [{ Id: 'cab', DisplayName: 'Change board', DisplayIdAndName: true }];
  post('/api/teams', { Name: 'Approvers', SpaceId: octopus.spaceId, ExternalSecurityGroups });

  const policy = get('retentionpolicies?retentionType=LifecycleTentacle');
  put(`retentionpolicies/${policy.Id}`, { ...policy, Strategy: 'Count', QuantityToKeep: 3, Unit: 'Items' });

  const billing = addBilling(octopus, production);
  post(`projects/${billing.Id}/git/convert`, {
    CommitMessage: 'Convert',
    VersionControlSettings: {
      ...{ Url: 'https://git.example.com/billing.git', BasePath: '.octopus/billing/', DefaultBranch: 'trunk' },
      ProtectedBranchNamePatterns: ['release/*'],
      Credentials: { Type: 'Anonymous' },
    },
  });
}
