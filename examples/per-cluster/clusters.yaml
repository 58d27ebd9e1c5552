apiVersion: octopus-operator.dev/v1alpha1
kind: OctopusEnvironment
metadata:
  name: clusters
---
# For each registered cluster: a tenant, an account with the cluster's token, and a deployment target.
apiVersion: octopus-operator.dev/v1alpha1
kind: OctopusProjectSet
metadata:
  name: clusters
spec:
  generators:
    - secrets:
        selector:
          matchLabels: {example.com/cluster: "true"}
  template:
    - kind: OctopusTenant
      metadata:
        name: $(row.name)
      spec:
        description: The cluster at $(row.url), in $(row.labels.region)
    - kind: OctopusAccount
      metadata:
        name: $(row.name)
      spec:
        accountType: Token
        token:
          secretKeyRef: {name: $(row.name), key: token}
    - kind: OctopusDeploymentTarget
      metadata:
        name: $(row.name)
      spec:
        environments: [clusters]
        targetTags: [kubernetes, $(row.labels.region)]
        tenantedDeploymentParticipation: Tenanted
        tenants: [$(row.name)]
        endpoint:
          kubernetesCluster:
            clusterUrl: $(row.url)
            authentication: { account: $(row.name) }
