# Needs Octopus 2026.3. Deployments of the shop to Production wait until two of the team have approved them.
apiVersion: octopus-operator.dev/v1alpha1
kind: OctopusApprovalRule
metadata:
  name: production
spec:
  name: Production releases
  projects:
    - name: Web Shop
      environments: [Production]
  approvingTeams: [Shop developers]
  minimumApprovers: 2
