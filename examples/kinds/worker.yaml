apiVersion: octopus-operator.dev/v1alpha1
kind: OctopusWorker
metadata: { name: build-1 }
spec:
  workerPools: [Linux workers]
  endpoint:
    pollingTentacle:
      uri: poll://abcdefghij0123456789/
      thumbprint: 89ABCDEF0123456789ABCDEF0123456789ABCDEF
