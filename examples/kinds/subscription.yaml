# Tells a chat channel of failed deployments. Keep a real Secret out of Git, or encrypt it.
apiVersion: octopus-operator.dev/v1alpha1
kind: OctopusSubscription
metadata:
  name: failures
spec:
  name: Failed deployments
  filter:
    eventCategories: [DeploymentFailed]
    environments: [Production]
  email: {teams: [Shop developers], frequency: 4h}
  webhook:
    urlFrom: {secretKeyRef: {name: chat-hook, key: url}}
    headerName: Authorization
    headerValue: {secretKeyRef: {name: chat-hook, key: authorization}}
---
apiVersion: v1
kind: Secret
metadata:
  name: chat-hook
stringData:
  url: https://chat.example.com/hooks/change-me
  authorization: Bearer change-me
