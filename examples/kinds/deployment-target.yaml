# With an endpoint, the resource creates the target and manages all of it.
apiVersion: octopus-operator.dev/v1alpha1
kind: OctopusDeploymentTarget
metadata: { name: web-1 }
spec:
  environments: [Production]
  targetTags: [web]
  machinePolicy: Nightly checks
  endpoint:
    listeningTentacle:
      uri: https://web-1.example.com:10933/
      thumbprint: 0123456789ABCDEF0123456789ABCDEF01234567
      proxy: Edge
---
apiVersion: octopus-operator.dev/v1alpha1
kind: OctopusDeploymentTarget
metadata: { name: test-cluster }
spec:
  environments: [Test]
  targetTags: [kubernetes]
  endpoint:
    kubernetesCluster:
      clusterUrl: https://kubernetes.example.com
      authentication: { account: Cluster token }
      defaultWorkerPool: Linux workers
