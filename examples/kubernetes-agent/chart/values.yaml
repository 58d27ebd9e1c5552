# Values for Octopus's kubernetes-agent chart. The name and the subscription are those of ../agent.yaml.
agent:
  name: production-cluster
  serverSubscriptionId: poll://0123456789abcdef0123/
  # Y accepts Octopus's customer agreement, which the agent needs.
  acceptEula: 'N'
  serverUrl: https://octopus.example.com/
  serverCommsAddress: https://octopus.example.com:10943/
  space: Default
  # A Secret with the key api-key, with which the agent registers.
  serverApiKeySecretName: octopus-registration
  deploymentTarget:
    enabled: true
    # The chart requires these. From then on the resource decides.
    initial:
      environments: [Production]
      tags: [kubernetes]

# The monitor registers itself, and keeps the token that Octopus gives it.
kubernetesMonitor:
  enabled: true
  monitor:
    serverGrpcUrl: grpc://octopus.example.com:8443
  registration:
    serverApiUrl: https://octopus.example.com/
    serverAccessTokenSecretName: octopus-registration
    serverAccessTokenSecretKey: api-key
    spaceId: Spaces-1
    machineName: production-cluster
