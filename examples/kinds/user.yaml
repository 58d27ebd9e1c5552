# A service account that a build signs in as, without an API key. An OctopusTeam gives it roles.
apiVersion: octopus-operator.dev/v1alpha1
kind: OctopusUser
metadata:
  name: shop-builds
spec:
  displayName: Web Shop builds
  serviceAccount: true
  oidcIdentities:
    - name: Main branch
      issuer: https://token.actions.githubusercontent.com
      subject: repo:example/web-shop:ref:refs/heads/main
