# Needs Octopus 2026.3. The policy is built in, so deleting this resource leaves it as it is.
apiVersion: octopus-operator.dev/v1alpha1
kind: OctopusRateLimit
metadata:
  name: users
spec:
  scope: AuthenticatedHuman
  enabled: true
  requestsPerMinute: 1000
  burstLimit: 200
