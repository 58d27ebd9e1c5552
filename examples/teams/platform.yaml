# What the teams depend on.
apiVersion: octopus-operator.dev/v1alpha1
kind: OctopusEnvironment
metadata: {name: test, namespace: platform}
spec:
  name: Test
---
apiVersion: octopus-operator.dev/v1alpha1
kind: OctopusEnvironment
metadata: {name: production, namespace: platform}
spec:
  name: Production
---
apiVersion: octopus-operator.dev/v1alpha1
kind: OctopusProjectGroup
metadata: {name: payments, namespace: platform}
spec:
  name: Payments
---
apiVersion: octopus-operator.dev/v1alpha1
kind: OctopusProjectGroup
metadata: {name: search, namespace: platform}
spec:
  name: Search
---
apiVersion: octopus-operator.dev/v1alpha1
kind: VariableSet
metadata: {name: shared, namespace: platform}
spec:
  library: {name: Shared}
  variables:
    - {name: Region, value: eu-west-1}
---
apiVersion: octopus-operator.dev/v1alpha1
kind: OctopusAccount
metadata: {name: aws-payments, namespace: platform}
spec:
  name: AWS Payments
  accountType: AmazonWebServicesOidcAccount
  roleArn: arn:aws:iam::123456789012:role/payments
