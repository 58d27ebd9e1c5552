import { expect } from 'vitest';
import { environment, fromSecret, secret } from '../manifests.js';
import type { Sample } from '../samples.js';

const webhook = {
  urlFrom: fromSecret('hook', 'url'),
  headerName: 'Authorization',
  headerValue: fromSecret('hook', 'token'),
};
const WebhookURI = 'https://chat.example.com/planted-hook-path';

export const samples: Sample[] = [
  {
    kind: 'OctopusSubscription',
    given: [environment('Live'), secret('hook', { url: WebhookURI, token: 'planted-hook-token' })],
    spec: { name: 'Failures', filter: { eventCategories: ['DeploymentFailed'], environments: ['Live'] }, webhook },
    holds: {
      EventNotificationSubscription: {
        Filter: { EventCategories: ['DeploymentFailed'], Environments: [expect.stringMatching(/^Environments-/)] },
        ...{ WebhookURI, WebhookHeaderKey: 'Authorization', WebhookHeaderValue: 'planted-hook-token' },
      },
    },
    updated: {
      spec: { email: { frequency: '36h', priority: 'High' } },
      holds: {
        EventNotificationSubscription: { EmailFrequencyPeriod: '1.12:00:00', EmailPriority: 'High', WebhookURI },
      },
    },
    cleared: {
      spec: { filter: { environments: [] } },
      holds: { EventNotificationSubscription: { Filter: { EventCategories: ['DeploymentFailed'], Environments: [] } } },
    },
    outside: {
      path: 'filter.eventCategories',
      edit: (doc) => (doc.EventNotificationSubscription.Filter.EventCategories = []),
    },
    withText: (headerName) => ({ webhook: { ...webhook, headerName } }),
  },
  {
    kind: 'OctopusSubscription',
    title: 'chat',
    profile: '2026.3',
    given: [secret('hook', { url: WebhookURI })],
    spec: {
      name: 'Digest',
      slack: {
        channels: [
          { name: 'releases', id: 'C2' },
          { name: 'alerts', id: 'C1' },
        ],
        frequency: '30m',
      },
      microsoftTeams: { channels: [{ name: 'Ops', urlFrom: fromSecret('hook', 'url') }] },
    },
    holds: {
      EventNotificationSubscription: {
        ...{
          SlackChannelIds: ['C2', 'C1'],
          SlackChannelNames: ['releases', 'alerts'],
          SlackFrequencyPeriod: '00:30:00',
        },
        TeamsChannels: [{ Name: 'Ops', Type: 'Webhook', WebhookUrl: WebhookURI }],
      },
    },
    updated: {
      spec: {
        microsoftTeams: {
          channels: [
            { name: 'Ops', urlFrom: fromSecret('hook', 'url') },
            { name: 'Dev', app: { channelId: 'c', teamId: 't' } },
          ],
        },
      },
      holds: {
        EventNotificationSubscription: {
          TeamsChannels: [{ WebhookUrl: WebhookURI }, { Type: 'AppChannel', ChannelId: 'c' }],
        },
      },
    },
    cleared: {
      spec: { slack: { channels: [] } },
      holds: { EventNotificationSubscription: { SlackChannelIds: [], SlackChannelNames: [] } },
    },
    outside: {
      path: 'slack.frequency',
      edit: (doc) => (doc.EventNotificationSubscription.SlackFrequencyPeriod = '02:00:00'),
    },
  },
];
