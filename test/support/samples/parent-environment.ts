import type { Sample } from '../samples.js';

export const samples: Sample[] = [
  {
    kind: 'OctopusParentEnvironment',
    spec: { name: 'Previews', sortOrder: 30, useGuidedFailure: true, deprovisionAfter: { hours: 12 } },
    holds: { Name: 'Previews', SortOrder: 30, AutomaticDeprovisioningRule: { ExpiryDays: 0, ExpiryHours: 12 } },
    updated: {
      spec: { deprovisionAfter: { days: 2 } },
      holds: { AutomaticDeprovisioningRule: { ExpiryDays: 2, ExpiryHours: 0 } },
    },
    cleared: { spec: { useGuidedFailure: false }, holds: { UseGuidedFailure: false } },
    outside: { path: 'deprovisionAfter.days', edit: (parent) => (parent.AutomaticDeprovisioningRule.ExpiryDays = 90) },
  },
];
