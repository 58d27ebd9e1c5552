import type { Sample } from '../samples.js';

export const samples: Sample[] = [
  {
    kind: 'OctopusDefaultRetention',
    implicit: true,
    spec: { retentionType: 'LifecycleRelease', quantityToKeep: 30, unit: 'Days' },
    holds: { RetentionType: 'LifecycleRelease', Strategy: 'Count', QuantityToKeep: 30, Unit: 'Days' },
    updated: { spec: { quantityToKeep: 5, unit: 'Items' }, holds: { QuantityToKeep: 5, Unit: 'Items' } },
    cleared: {
      spec: { strategy: 'Forever', quantityToKeep: undefined, unit: undefined },
      holds: { Strategy: 'Forever' },
    },
    outside: { path: 'quantityToKeep', edit: (policy) => (policy.QuantityToKeep = 1) },
  },
];
