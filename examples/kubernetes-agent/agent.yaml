# cert-manager issues the agent's identity, and the operator tells Octopus to trust it.
apiVersion: cert-manager.io/v1
kind: Issuer
metadata: { name: self-signed }
spec:
  selfSigned: {}
---
apiVersion: cert-manager.io/v1
kind: Certificate
metadata: { name: agent }
spec:
  secretName: agent-tls
  commonName: Octopus Kubernetes agent
  issuerRef: { name: self-signed }
  # The agent takes its certificate only when it is installed, so a renewal should be a planned event.
  duration: 87600h
  renewBefore: 24h
---
apiVersion: octopus-operator.dev/v1alpha1
kind: OctopusDeploymentTarget
metadata: { name: production-cluster }
spec:
  # The chart registers the same name, and may be first.
  adopt: true
  environments: [Production]
  targetTags: [kubernetes]
  endpoint:
    kubernetesAgent:
      # Make your own: echo "poll://$(openssl rand -hex 10)/"
      uri: poll://0123456789abcdef0123/
      thumbprintFrom: { secretRef: { name: agent-tls } }
