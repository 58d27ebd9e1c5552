apiVersion: octopus-operator.dev/v1alpha1
kind: OctopusMachineProxy
metadata: { name: edge }
spec:
  name: Edge
  host: proxy.example.com
  port: 3128
  username: octopus
  password: { secretKeyRef: { name: edge-proxy-login, key: password } }
---
apiVersion: v1
kind: Secret
metadata: { name: edge-proxy-login }
stringData: { password: change-me }
