import type { Sample } from '../samples.js';

export const samples: Sample[] = [
  {
    kind: 'OctopusRateLimit',
    profile: '2026.3',
    implicit: true,
    spec: { scope: 'AuthenticatedAgent', requestsPerMinute: 100, auditMode: true },
    holds: { ScopeType: 'AuthenticatedAgent', IsEnabled: true, RequestsPerMinute: 100, AuditMode: true },
    updated: { spec: { burstLimit: 20 }, holds: { RequestsPerMinute: 100, BurstLimit: 20 } },
    cleared: { spec: { enabled: false }, holds: { IsEnabled: false } },
    outside: { path: 'requestsPerMinute', edit: (policy) => (policy.RequestsPerMinute = 5000) },
  },
];
