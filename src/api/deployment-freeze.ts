import { z } from 'zod';
import { identityFields, inProjectOrSpace, projectRef, spaceSpec } from './common.js';
import { managedKind } from './definition.js';
import { atMostOne, choice, flag, list, name, names, object, withRules, type Rule } from './fields.js';
import { DAYS } from './trigger.js';

const INSTANT = z.iso.datetime({ offset: true });

const instant = (description: string) =>
  z
    .string()
    .max(40)
    .refine(
      (text) => INSTANT.safeParse(text).success,
      'must be a time with its offset, such as "2030-12-24T18:00:00+01:00"',
    )
    .meta({ description, format: 'date-time' });

const positive = (description: string) => z.int32().min(1).describe(description);

const recurrenceFields = object('Repeat the time from start to end. Empty: only once.', {
  frequency: choice(['Daily', 'Weekly', 'Monthly', 'Annually'], 'How often.').optional(),
  every: positive('Every so many days, weeks, months or years. Default: 1.').optional(),
  daysOfWeek: list(z.enum(DAYS), 'Weekly: on these days.', DAYS.length).min(1).optional(),
  dateOfMonth: z
    .string()
    .regex(/^([1-9]|[12][0-9]|3[01]|L)$/, 'must be "1" to "31", or "L" for the last day')
    .describe('Monthly: on this date, "1" to "31", or "L" for the last day.')
    .optional(),
  dayOfWeek: choice(DAYS, 'Monthly: on this day of the week.').optional(),
  dayNumberOfMonth: choice(['1', '2', '3', '4', 'L'], 'Which such day; L is the last. Default: "1".').optional(),
  until: instant('Repeat until then. Default: for ever.').optional(),
  occurrences: positive('Stop after so many times.').optional(),
  utcOffsetMinutes: z
    .int32()
    .min(-840)
    .max(840)
    .describe('The offset from UTC at which days are counted. A new recurrence takes that of start.')
    .optional(),
});
export type Recurrence = z.infer<typeof recurrenceFields>;

const goesWith = (frequency: string, ...fields: (keyof Recurrence)[]): Rule<Recurrence> => ({
  cel: `(has(self.frequency) && self.frequency == '${frequency}') == (${fields.map((field) => `has(self.${field})`).join(' || ')})`,
  holds: (value) => (value.frequency === frequency) === fields.some((field) => value[field] !== undefined),
  message: `set ${fields.join(' or ')} with frequency ${frequency}, and only then`,
});

const DETAILS = ['every', 'until', 'occurrences', 'utcOffsetMinutes'] as const;

const recurrence = withRules(
  recurrenceFields,
  {
    cel: `has(self.frequency) || !(${DETAILS.map((field) => `has(self.${field})`).join(' || ')})`,
    holds: (value) => !!value.frequency || DETAILS.every((field) => value[field] === undefined),
    message: 'set frequency, or leave recurrence empty',
  },
  goesWith('Weekly', 'daysOfWeek'),
  goesWith('Monthly', 'dateOfMonth', 'dayOfWeek'),
  atMostOne('dateOfMonth', 'dayOfWeek'),
  {
    cel: 'has(self.dayOfWeek) || !has(self.dayNumberOfMonth)',
    holds: ({ dayOfWeek, dayNumberOfMonth }) => !!dayOfWeek || !dayNumberOfMonth,
    message: 'dayNumberOfMonth goes with dayOfWeek; set that, or remove it',
  },
  atMostOne('until', 'occurrences'),
);

const where = {
  space: name("Only with systemWide: its space. Default: the resource's.").optional(),
  environments: names('The environments in which it is frozen.'),
};

const frozenProject = object('A project.', { name: name('The project.'), ...where });
export type FrozenProject = z.infer<typeof frozenProject>;

const frozenTenant = object("A tenant's deployments of one project.", {
  name: name('The tenant.'),
  project: name('The project. Leave it out with projectRef.').optional(),
  ...where,
});
export type FrozenTenant = z.infer<typeof frozenTenant>;

const freezeFields = spaceSpec(
  'A time in which deployments are refused: of one project, of some in a space, or in any.',
  {
    ...identityFields,
    projectRef: projectRef.describe('The OctopusProject whose own freeze this is.').optional(),
    systemWide: flag('It may name projects of any space, so a cluster connection must allow all spaces.').optional(),
    start: instant('When it begins.'),
    end: instant('When it ends.'),
    recurrence: recurrence.optional(),
    environments: names('With projectRef: the environments in which the project is frozen.').optional(),
    projects: list(frozenProject, 'Without projectRef: all the projects that it freezes.', 2000).optional(),
    tenants: list(frozenTenant, 'All the tenants that it freezes, besides whole projects.', 2000).optional(),
  },
);
export type FreezeSpec = z.infer<typeof freezeFields>;

const namesNoSpace = (field: string) => `(!has(self.${field}) || self.${field}.all(each, !has(each.space)))`;

export const freezeSpec = withRules(
  inProjectOrSpace(freezeFields),
  {
    cel: 'self.end > self.start',
    holds: ({ start, end }) => !(Date.parse(end) <= Date.parse(start)),
    message: 'end must be after start',
  },
  {
    cel: 'has(self.projectRef) ? !has(self.projects) && !(has(self.systemWide) && self.systemWide) : !has(self.environments)',
    holds: (spec) => (spec.projectRef ? !spec.projects && !spec.systemWide : !spec.environments),
    message: 'with projectRef, set environments and neither projects nor systemWide; without it, set projects',
  },
  {
    cel: '!has(self.tenants) || self.tenants.all(each, has(each.project) != has(self.projectRef))',
    holds: ({ tenants = [], projectRef }) => tenants.every(({ project }) => !project !== !projectRef),
    message: 'set either projectRef or the project of each of tenants',
  },
  {
    cel: `(has(self.systemWide) && self.systemWide) || (${namesNoSpace('projects')} && ${namesNoSpace('tenants')})`,
    holds: ({ systemWide, projects = [], tenants = [] }) =>
      !!systemWide || [...projects, ...tenants].every(({ space }) => space === undefined),
    message: 'it freezes only its own space; remove space from projects and tenants, or set systemWide: true',
  },
);

export const OctopusDeploymentFreeze = managedKind('OctopusDeploymentFreeze', freezeSpec, 'shared', {
  shortNames: ['ofreeze'],
});
