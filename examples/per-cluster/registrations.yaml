# What provisioning leaves behind for each cluster. In real use the Secrets come from your secret store.
apiVersion: v1
kind: Secret
metadata:
  name: oslo
  labels: {example.com/cluster: "true", region: eu}
  annotations:
    row.octopus-operator.dev/url: https://oslo.example.com:6443
stringData:
  token: replace-me-for-oslo
---
apiVersion: v1
kind: Secret
metadata:
  name: ohio
  labels: {example.com/cluster: "true", region: us}
  annotations:
    row.octopus-operator.dev/url: https://ohio.example.com:6443
stringData:
  token: replace-me-for-ohio
