# What only the cluster's administrator may write.
apiVersion: v1
kind: Namespace
metadata: {name: platform}
---
apiVersion: v1
kind: Namespace
metadata: {name: team-payments}
---
apiVersion: v1
kind: Namespace
metadata: {name: team-search}
---
apiVersion: octopus-operator.dev/v1alpha1
kind: ClusterOctopusConnection
metadata: {name: default}
spec:
  url: https://octopus.example.com
  apiKeySecretRef: {namespace: octopus-system, name: octopus, key: apiKey}
  allowedNamespaces: [platform, team-*]
  grants:
    - {namespaces: [platform], kinds: ["*"]}
    - namespaces: [team-*]
      uses: {libraryVariableSet: [Shared]}
    - namespaces: [team-payments]
      projectGroups: [Payments]
      uses: {account: [AWS Payments*]}
    - namespaces: [team-search]
      projectGroups: [Search]
---
apiVersion: octopus-operator.dev/v1alpha1
kind: ClusterOctopusStepGroup
metadata: {name: pipeline}
spec:
  description: How every team deploys a service.
  parameters:
    - {name: package}
  steps:
    - name: Approve
      environments: [Production]
      manual: {instructions: Approve this release of $(params.package).}
    - name: Install
      actionType: Octopus.TentaclePackage
      targetTags: [web]
      packages: [{packageId: $(params.package)}]
