apiVersion: octopus-operator.dev/v1alpha1
kind: OctopusProject
metadata: {name: indexer, namespace: team-search}
spec:
  name: Indexer
  projectGroup: Search
  includedLibraryVariableSets: [Shared]
---
apiVersion: octopus-operator.dev/v1alpha1
kind: DeploymentProcess
metadata: {name: indexer, namespace: team-search}
spec:
  projectRef: {name: indexer}
  steps:
    - name: Service
      stepGroup:
        kind: ClusterOctopusStepGroup
        name: pipeline
        parameters: {package: Indexer}
---
apiVersion: octopus-operator.dev/v1alpha1
kind: VariableSet
metadata: {name: indexer, namespace: team-search}
spec:
  projectRef: {name: indexer}
  variables:
    - {name: Index.Shards, value: "4"}
