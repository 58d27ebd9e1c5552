import { z } from 'zod';
import { identityFields, spaceSpec } from './common.js';
import { managedKind } from './definition.js';
import { addedIn } from './field-sets.js';
import {
  atMostOne,
  choice,
  duration,
  exactlyOne,
  flag,
  name,
  namedList,
  names,
  object,
  reference,
  secretSource,
  withRules,
} from './fields.js';

/** An object whose every field may be left out. */
const group = <Shape extends z.ZodRawShape>(description: string, shape: Shape) =>
  object(description, shape).partial().describe(description);

const filter = group('Which events count. An empty list does not narrow them.', {
  eventGroups: names('Such as Deployment or Document.'),
  eventCategories: names('Such as DeploymentFailed or Modified.'),
  eventAgents: names('What made the request, such as Server.'),
  documentTypes: names('Such as Projects or Machines.'),
  users: names('Caused by these users, by user name.'),
  projects: names('About these projects.'),
  projectGroups: names('About projects in these groups.'),
  environments: names('About these environments.'),
  tenants: names('About these tenants.'),
  tags: names('About tenants with these tags, as "Set/Tag".'),
});

const email = group('A digest by email.', {
  teams: names('The teams whose members get it. Empty: nobody.'),
  frequency: duration('How often it is sent. Default: 1h.'),
  priority: choice(['Normal', 'Low', 'High'], 'Its priority.'),
  timezone: reference('The time zone of its dates, by an id that the server knows. Default: UTC.'),
});

const webhook = withRules(
  group('A request for each event.', {
    url: z.string().max(4000).describe('Where it goes. Empty: nowhere.'),
    urlFrom: secretSource('The same, for an address that holds a token. Octopus shows it to whoever may view this.'),
    teams: names('Only events that these teams may see.'),
    timeout: duration('How long Octopus waits for an answer. Default: 10s.'),
    headerName: reference('A header to send, such as Authorization. Empty: none.'),
    headerValue: secretSource('The value of that header.'),
  }),
  atMostOne('url', 'urlFrom'),
);

const digestFrequency = duration('How often it is sent. Default: 1h.');

const slack = group("A digest in Slack, through the server's Slack integration.", {
  channels: namedList(
    object('A channel.', {
      name: name('Its name, as Octopus shows it.'),
      id: name("Slack's id of it, such as C0123456789."),
    }),
    'All the channels that get it.',
    100,
  ),
  frequency: digestFrequency,
});

const teamsChannel = withRules(
  object('A channel.', {
    name: name('Its name, as Octopus shows it.'),
    urlFrom: secretSource('The address of its incoming webhook.').optional(),
    app: object("The channel, where it is reached through Octopus's app for Teams.", {
      channelId: reference('Its id.').min(1),
      teamId: reference('The id of its team.').min(1),
      teamName: reference('The name of its team.').optional(),
    }).optional(),
  }),
  exactlyOne('urlFrom', 'app'),
);
export type TeamsChannel = z.infer<typeof teamsChannel>;

const microsoftTeams = group('A digest in Microsoft Teams.', {
  channels: namedList(teamsChannel, 'All the channels that get it.', 100),
  frequency: digestFrequency,
});

export const subscriptionSpec = spaceSpec("A subscription to its space's events.", {
  name: identityFields.name,
  disabled: flag('Send nothing.').optional(),
  filter: filter.optional(),
  email: email.optional(),
  webhook: webhook.optional(),
  slack: addedIn(3, slack.optional()),
  microsoftTeams: addedIn(3, microsoftTeams.optional()),
});
export type SubscriptionSpec = z.infer<typeof subscriptionSpec>;

export const OctopusSubscription = managedKind('OctopusSubscription', subscriptionSpec, 'shared');
