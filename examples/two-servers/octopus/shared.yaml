apiVersion: octopus-operator.dev/v1alpha1
kind: OctopusEnvironment
metadata: {name: live}
spec:
  variants:
    test: {name: Test}
    production: {name: Production}
---
apiVersion: octopus-operator.dev/v1alpha1
kind: OctopusFeed
metadata: {name: charts}
spec:
  name: Charts
  feedType: Helm
  feedUri: https://charts.example.com
---
apiVersion: octopus-operator.dev/v1alpha1
kind: OctopusTeam
metadata: {name: release-managers}
spec:
  name: Release managers
  variants:
    test: {omit: true}
    production: {}
