apiVersion: octopus-operator.dev/v1alpha1
kind: OctopusProject
metadata: {name: checkout, namespace: team-payments}
spec:
  name: Checkout
  projectGroup: Payments
  includedLibraryVariableSets: [Shared]
---
apiVersion: octopus-operator.dev/v1alpha1
kind: DeploymentProcess
metadata: {name: checkout, namespace: team-payments}
spec:
  projectRef: {name: checkout}
  steps:
    - name: Service
      stepGroup:
        kind: ClusterOctopusStepGroup
        name: pipeline
        parameters: {package: Checkout}
---
apiVersion: octopus-operator.dev/v1alpha1
kind: VariableSet
metadata: {name: checkout, namespace: team-payments}
spec:
  projectRef: {name: checkout}
  variables:
    - {name: Aws.Account, type: AmazonWebServicesAccount, value: AWS Payments}
