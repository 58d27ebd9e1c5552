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
];
