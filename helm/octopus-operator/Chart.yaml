apiVersion: v2
name: octopus-operator
description: Keeps Octopus Deploy configuration in Git, as Kubernetes resources
type: application
version: 0.2.0
appVersion: 0.2.0
# The CRDs validate with CEL, which is stable from 1.29.
kubeVersion: ">=1.29.0-0"
keywords: [octopus-deploy, gitops, operator]
annotations:
  artifacthub.io/category: integration-delivery
  artifacthub.io/license: Apache-2.0
  artifacthub.io/operator: "true"
  artifacthub.io/operatorCapabilities: Seamless Upgrades
