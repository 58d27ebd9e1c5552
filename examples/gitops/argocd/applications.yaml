# The operator, and a folder of Octopus configuration. Replace OWNER and the repository.
apiVersion: argoproj.io/v1alpha1
kind: Application
metadata:
  name: octopus-operator
  namespace: argocd
spec:
  project: default
  source:
    repoURL: ghcr.io/OWNER/charts
    chart: octopus-operator
    targetRevision: 0.2.0
    helm:
      valuesObject:
        installation: production
  destination:
    server: https://kubernetes.default.svc
    namespace: octopus-system
  syncPolicy:
    # Pruning removes the old Deployment when shards change, which would be a second leader. The CRDs opt out of it.
    automated: {prune: true, selfHeal: true}
    # Server-side apply spares the large CRDs the size limit of kubectl's annotation.
    syncOptions: [CreateNamespace=true, ServerSideApply=true]
---
apiVersion: argoproj.io/v1alpha1
kind: Application
metadata:
  name: octopus
  namespace: argocd
spec:
  project: default
  source:
    repoURL: https://github.com/OWNER/octopus-config
    targetRevision: main
    path: octopus
    # For a folder with a kustomization.yaml, as `export --script-files` writes one. For any other, add:
    # directory: {recurse: true}
  destination:
    server: https://kubernetes.default.svc
    namespace: octopus
  syncPolicy:
    # A pruned resource leaves its object in Octopus, unless it says deletionPolicy: Delete.
    automated: {prune: true, selfHeal: true}
    syncOptions: [CreateNamespace=true, ServerSideApply=true]
    # The first sync may come before the CRDs.
    retry: {limit: 10}
