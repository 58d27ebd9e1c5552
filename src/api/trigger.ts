import { z } from 'zod';
import { identityFields, projectChildSpec } from './common.js';
import { managedKind } from './definition.js';
import { addedIn } from './field-sets.js';
import {
  atMostOne,
  choice,
  exactlyOne,
  flag,
  list,
  name,
  names,
  object,
  reference,
  secretSource,
  textMap,
  withRules,
  type Rule,
} from './fields.js';
import { stepPackageFields } from './project.js';

export const DAYS = ['Monday', 'Tuesday', 'Wednesday', 'Thursday', 'Friday', 'Saturday', 'Sunday'] as const;

const time = (description: string) =>
  z
    .string()
    .regex(/^([01][0-9]|2[0-3]):[0-5][0-9]$/, 'must be a time of day in quotes, such as "02:30"')
    .describe(`${description}, as "HH:MM".`);

const daysOfWeek = list(z.enum(DAYS), 'The days on which it fires. Default: every day.', DAYS.length).min(1).optional();

const schedule = withRules(
  object('Fire on a schedule.', {
    timezone: name('A time zone id that the server knows, such as "GMT Standard Time". Default: UTC.').optional(),
    cron: z
      .string()
      .max(200)
      .regex(/^\S+( +\S+){4,5}$/, 'must be a cron expression, such as "0 30 2 * * Mon-Fri"')
      .describe('A cron expression. Of six fields, the first is seconds.')
      .optional(),
    daily: object('Once a day.', { startTime: time('When'), daysOfWeek }).optional(),
    continuous: withRules(
      object('Several times a day.', {
        hourInterval: z.int32().min(1).max(24).describe('Every so many hours.').optional(),
        minuteInterval: z.int32().min(1).max(1440).describe('Every so many minutes.').optional(),
        runAfter: time('The first time of the day, 00:00 by default').optional(),
        runUntil: time('The last time of the day, 23:59 by default').optional(),
        daysOfWeek,
      }),
      exactlyOne('hourInterval', 'minuteInterval'),
    ).optional(),
    monthly: withRules(
      object('Once a month.', {
        startTime: time('When'),
        dateOfMonth: z
          .string()
          .regex(/^([1-9]|[12][0-9]|3[01]|L)$/, 'must be "1" to "31", or "L" for the last day')
          .describe('On this date: "1" to "31", or "L" for the last day.')
          .optional(),
        dayOfWeek: choice(DAYS, 'On this day of the week.').optional(),
        dayNumberOfMonth: choice(['1', '2', '3', '4', 'L'], 'Which such day; L is the last. Default: "1".').optional(),
      }),
      exactlyOne('dateOfMonth', 'dayOfWeek'),
      atMostOne('dateOfMonth', 'dayNumberOfMonth'),
    ).optional(),
  }),
  exactlyOne('cron', 'daily', 'continuous', 'monthly'),
);
export type Schedule = z.infer<typeof schedule>;

const causes = {
  schedule: schedule.optional(),
  deploymentTarget: object('Fire on events of deployment targets. An empty list matches all.', {
    environments: names('Targets in these environments.').optional(),
    targetTags: names('Targets with these tags.').optional(),
    eventGroups: names('Groups of events, such as MachineAvailableForDeployment.').optional(),
    eventCategories: names('Single events, such as MachineAdded.').optional(),
  }).optional(),
  feed: object('Fire when an external feed has a new version of a package.', {
    packages: list(object('A package of the deployment process.', stepPackageFields), 'What to watch.').min(1),
  }).optional(),
  git: object('Fire on a commit to a repository that a step reads.', {
    sources: list(
      object('A Git dependency of the deployment process.', {
        step: stepPackageFields.step,
        gitDependency: reference("Name of the dependency. Default: the step's primary one.").optional(),
        includeFilePaths: names('Only changes to these paths count.').optional(),
        excludeFilePaths: names('Changes to these paths do not count.').optional(),
      }),
      'What to watch.',
      100,
    ).min(1),
  }).optional(),
  webhook: object('Fire when its address is called.', {
    secret: secretSource('The secret that callers give.').optional(),
    requireApiKey: flag('Callers need an API key.').optional(),
  }).optional(),
};

const channel = reference("The channel of the release. Default: the project's default channel.").optional();
const tenantFields = {
  tenants: names('For these tenants.').optional(),
  tenantTags: names('For tenants with these tags, as "Set/Tag".').optional(),
};

const runRunbook = withRules(
  object('Run the published snapshot of a runbook.', {
    runbook: name('A runbook of this project.').optional(),
    runbookTags: addedIn(3, names('Run those with these tags instead, as "Set/Tag".').min(1).optional()),
    environments: names('Where to run it.').min(1),
    promptedValues: addedIn(
      3,
      textMap(
        'Values for its prompted variables, by name. They are not secret. When left out, they stay as they are.',
      ).optional(),
    ),
    ...tenantFields,
  }),
  exactlyOne('runbook', 'runbookTags'),
  atMostOne('promptedValues', 'runbookTags'),
);

const effects = {
  runRunbook: runRunbook.optional(),
  deployLatestRelease: object('Deploy the latest release of some environments to another.', {
    sourceEnvironments: names('Where to look for the release.').min(1),
    destinationEnvironment: name('Where to deploy it.'),
    redeploy: flag('Deploy it even when it is already there.').optional(),
    channel: reference('Only releases of this channel.').optional(),
    ...tenantFields,
  }).optional(),
  deployNewRelease: object('Create a release, and deploy it.', {
    environment: name('Where to deploy it.'),
    channel,
    gitRef: reference('In a Config as Code project, the branch or tag to release.').optional(),
    ...tenantFields,
  }).optional(),
  createRelease: object('Create a release.', { channel }).optional(),
  autoDeploy: object('Bring the target up to date with the current release.', {
    redeploy: flag('Deploy even when the target already has it.').optional(),
  }).optional(),
};

type Cause = keyof typeof causes;
type Effect = keyof typeof effects;
type Given = Partial<Record<Cause | Effect, unknown>>;

const needs = (cause: Cause, ...allowed: Effect[]): Rule<Given> => ({
  cel: `!has(self.${cause}) || ${allowed.map((effect) => `has(self.${effect})`).join(' || ')}`,
  holds: (spec) => !spec[cause] || allowed.some((effect) => spec[effect]),
  message: `a ${cause} trigger goes with ${allowed.join(' or ')}`,
});

export const triggerSpec = withRules(
  projectChildSpec('A trigger: one field says when it fires, and one what it does.', {
    ...identityFields,
    disabled: flag('It does not fire.').optional(),
    ...causes,
    ...effects,
  }),
  exactlyOne<Given>(...(Object.keys(causes) as Cause[])),
  exactlyOne<Given>(...(Object.keys(effects) as Effect[])),
  needs('schedule', 'runRunbook', 'deployLatestRelease', 'deployNewRelease'),
  needs('deploymentTarget', 'autoDeploy', 'runRunbook'),
  needs('feed', 'createRelease'),
  needs('git', 'createRelease'),
);
export type TriggerSpec = z.infer<typeof triggerSpec>;

export const OctopusTrigger = managedKind('OctopusTrigger', triggerSpec, 'part');
