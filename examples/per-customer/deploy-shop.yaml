# The steps of every customer's project. An edit here reaches them all.
apiVersion: octopus-operator.dev/v1alpha1
kind: OctopusStepGroup
metadata:
  name: deploy-shop
  annotations:
    # Keeps Flux's postBuild.substitute away from the variables of the scripts.
    kustomize.toolkit.fluxcd.io/substitute: disabled
spec:
  description: Deploys one customer's shop.
  parameters:
    - name: region
      allowed: [eu-west, us-east, ap-south]
    - name: workers
      type: integer
      default: 2
    - name: skipSmokeTest
      type: boolean
      default: false
  steps:
    - name: Migrate database
      script:
        syntax: Bash
        body: |
          set -euo pipefail
          database="$(get_octopusvariable Db.Name)"
          shop-migrate --region $(params.region) --database "${database}"
    - name: Deploy site
      actionType: Octopus.TentaclePackage
      targetTags: ['shop-$(params.region)']
      maxParallelism: $(params.workers)
      packages:
        - packageId: Shop.Web
    - name: Smoke test
      disabled: $(params.skipSmokeTest)
      script:
        syntax: Bash
        body: 'curl --fail "#{Shop.Url}/health"'
