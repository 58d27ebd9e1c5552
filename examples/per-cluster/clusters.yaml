# For each registered cluster: a tenant, and an account with the cluster's token.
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
