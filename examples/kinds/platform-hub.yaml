# A server has one repository for Platform Hub. Keep a real Secret out of Git, or encrypt it.
apiVersion: octopus-operator.dev/v1alpha1
kind: OctopusPlatformHub
metadata:
  name: hub
spec:
  url: https://git.example.com/platform/hub.git
  username: octopus
  password: {secretKeyRef: {name: hub-login, key: token}}
---
apiVersion: octopus-operator.dev/v1alpha1
kind: OctopusPlatformHubGitCredential
metadata:
  name: platform-scripts
spec:
  name: Platform scripts
  username: octopus
  password: {secretKeyRef: {name: hub-login, key: token}}
---
apiVersion: octopus-operator.dev/v1alpha1
kind: OctopusPlatformHubAccount
metadata:
  name: scanner
spec:
  name: Scanner
  accountType: AmazonWebServicesOidcAccount
  roleArn: arn:aws:iam::123456789012:role/scanner
  deploymentSubjectKeys: [space, project]
---
apiVersion: v1
kind: Secret
metadata:
  name: hub-login
stringData:
  token: change-me
