# Installs the operator. Replace OWNER.
apiVersion: source.toolkit.fluxcd.io/v1
kind: OCIRepository
metadata:
  name: octopus-operator
  namespace: flux-system
spec:
  interval: 1h
  url: oci://ghcr.io/OWNER/charts/octopus-operator
  ref: {tag: 0.2.0}
  layerSelector:
    mediaType: application/vnd.cncf.helm.chart.content.v1.tar+gzip
    operation: copy
---
apiVersion: helm.toolkit.fluxcd.io/v2
kind: HelmRelease
metadata:
  name: octopus-operator
  namespace: flux-system
spec:
  interval: 1h
  chartRef: {kind: OCIRepository, name: octopus-operator}
  releaseName: octopus-operator
  targetNamespace: octopus-system
  install: {createNamespace: true}
  values:
    installation: production
