/** Step types that deploy nothing themselves. */
import { DEPLOY_RELEASE } from '../step-rules.js';
import { choice, commas, document, flag, json, teams, text } from './fields.js';
import type { StepType } from './step-type.js';

export const manual = {
  about: 'Wait until a person approves.',
  actionType: 'Octopus.Manual',
  fields: {
    instructions: document('Manual.Instructions', 'md', 'What to tell them, in Markdown.', { required: true }),
    teams: teams('Manual.ResponsibleTeamIds', 'The teams that may approve. Default: whoever may deploy.'),
    blockDeployments: flag('Manual.BlockConcurrentDeployments', 'Hold other deployments meanwhile.', {
      default: false,
    }),
  },
  example: {
    environments: ['Production'],
    manual: { instructions: 'Check the release notes.', teams: ['Release managers'] },
  },
} satisfies StepType;

export const email = {
  about: 'Send an email.',
  actionType: 'Octopus.Email',
  fields: {
    to: commas('Email.To', 'Addresses to send it to.'),
    toTeams: teams('Email.ToTeamIds', 'Teams to send it to.'),
    cc: commas('Email.CC', 'Addresses to copy it to.'),
    ccTeams: teams('Email.CCTeamIds', 'Teams to copy it to.'),
    bcc: commas('Email.Bcc', 'Addresses to copy it to, unseen.'),
    bccTeams: teams('Email.BccTeamIds', 'Teams to copy it to, unseen.'),
    subject: text('Email.Subject', 'Its subject.', { required: true }),
    body: document('Email.Body', 'txt', 'Its text.'),
    html: flag('Email.IsHtml', 'The body is HTML.'),
    priority: choice('Email.Priority', ['Low', 'Normal', 'High'], 'Its priority.'),
  },
  example: {
    condition: 'Failure',
    email: { to: ['ops@example.com'], subject: '#{Octopus.Project.Name} failed', body: '#{Octopus.Deployment.Error}' },
  },
} satisfies StepType;

export const deployRelease = {
  about: 'Deploy a release of another project.',
  actionType: DEPLOY_RELEASE,
  fields: {
    project: text('DeployRelease.ProjectId', 'The name of that project.', { required: true }),
    when: choice(
      'DeployRelease.DeploymentCondition',
      ['Always', 'IfNotCurrentVersion', 'IfNewer'],
      'When to deploy it.',
      { default: 'Always' },
    ),
    variables: json('DeployRelease.Variables', 'A map of variables to pass to that deployment.'),
    wait: flag('DeployRelease.WaitForDeployment', 'Wait until that deployment ends.'),
  },
  example: { deployRelease: { project: 'Database', when: 'IfNewer', variables: { Reason: 'Shop release' } } },
} satisfies StepType;

export const healthCheck = {
  about: 'Check the health of targets.',
  actionType: 'Octopus.HealthCheck',
  fields: {
    type: choice('HealthCheck.Type', ['FullHealthCheck', 'ConnectionTest'], 'How much to check.', {
      default: 'FullHealthCheck',
    }),
    onError: choice(
      'HealthCheck.ErrorHandling',
      ['TreatExceptionsAsErrors', 'TreatExceptionsAsWarnings'],
      'Fail the deployment, or skip the target.',
      { default: 'TreatExceptionsAsErrors' },
    ),
    newTargets: choice(
      'HealthCheck.IncludeMachinesInDeployment',
      ['DoNotAlterMachines', 'IncludeCheckedMachines'],
      'Whether targets that are new since the deployment began join it.',
      { default: 'DoNotAlterMachines' },
    ),
  },
  example: { targetTags: ['web'], healthCheck: { type: 'ConnectionTest' } },
} satisfies StepType;
