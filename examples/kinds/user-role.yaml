apiVersion: octopus-operator.dev/v1alpha1
kind: OctopusUserRole
metadata:
  name: auditor
spec:
  name: Auditor
  description: Sees who deployed what, and changes nothing
  spacePermissions: [ProjectView, EnvironmentView, ReleaseView, DeploymentView, EventView]
  systemPermissions: [UserView]
