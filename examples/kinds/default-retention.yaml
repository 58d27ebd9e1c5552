# Every lifecycle without a policy of its own follows this one. Octopus deletes the releases that fall outside it,
# so in a space that has releases, keeping less than before needs allowDestructive: true.
apiVersion: octopus-operator.dev/v1alpha1
kind: OctopusDefaultRetention
metadata:
  name: releases
spec:
  retentionType: LifecycleRelease
  quantityToKeep: 365
  unit: Days
