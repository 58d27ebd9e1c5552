apiVersion: octopus-operator.dev/v1alpha1
kind: OctopusProject
metadata: {name: checkout}
spec:
  name: Checkout
---
apiVersion: octopus-operator.dev/v1alpha1
kind: DeploymentProcess
metadata: {name: checkout}
spec:
  projectRef: {name: checkout}
  steps:
    - name: Approve
      manual:
        instructions: 'Deploy #{Octopus.Release.Number} to #{Host}?'
    - name: Release
      targetTags: [kubernetes]
      runOnServer: true
      packages: [{packageId: checkout, feed: Charts}]
      helm:
        releaseName: checkout
        namespace: shop
        wait: true
        values:
          replicas: 1
          ingress: {host: '#{Host}'}
    - name: Tell
      email:
        to: [checkout-team@example.com]
        subject: 'Checkout #{Octopus.Release.Number} is on #{Host}'
        body: '#{Octopus.Release.Notes}'
  variants:
    test: {}
    production:
      steps:
        - name: Approve
          manual: {teams: [Release managers]}
        - name: Release
          helm:
            values: {replicas: 4}
        - name: Tell
          email: {to: [operations@example.com]}
---
apiVersion: octopus-operator.dev/v1alpha1
kind: VariableSet
metadata: {name: checkout}
spec:
  projectRef: {name: checkout}
  variables:
    - {name: Host, value: checkout.test.example.com}
  variants:
    test: {}
    production:
      variables:
        - {name: Host, value: checkout.example.com}
