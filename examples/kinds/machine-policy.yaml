apiVersion: octopus-operator.dev/v1alpha1
kind: OctopusMachinePolicy
metadata: { name: nightly-checks }
spec:
  name: Nightly checks
  healthCheck:
    cron: 0 0 3 * * *
    bash: { body: df -h }
  updates: { tentacle: Update }
  connection: { connectTimeout: 30s }
