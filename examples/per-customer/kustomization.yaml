apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - deploy-shop.yaml
  - customers.yaml
configMapGenerator:
  - name: customers
    files: [customers.csv]
# An edit of the table renames its ConfigMap, and so edits the set, for which Flux and Argo CD then wait.
configurations: [kustomizeconfig.yaml]
