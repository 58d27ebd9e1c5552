# A Config as Code project. Its process, deployment settings, plain variables and runbooks are OCL files in the
# repository. What Octopus keeps in its database is declared here.
apiVersion: octopus-operator.dev/v1alpha1
kind: OctopusProject
metadata:
  name: billing
spec:
  name: Billing
  git:
    url: https://git.example.com/billing.git
    basePath: .octopus/billing
    protectedBranches: [release/*]
    credential:
      usernamePassword:
        username: octopus
        password: { secretKeyRef: { name: billing, key: repositoryToken } }
---
apiVersion: octopus-operator.dev/v1alpha1
kind: OctopusChannel
metadata:
  name: billing-default
spec:
  projectRef: { name: billing }
  name: Default
  gitReferenceRules: [refs/heads/main]
---
# Secrets stay in the database, whatever the branch.
apiVersion: octopus-operator.dev/v1alpha1
kind: VariableSet
metadata:
  name: billing
spec:
  projectRef: { name: billing }
  variables:
    - name: Db.Password
      valueFrom: { secretKeyRef: { name: billing, key: dbPassword } }
---
apiVersion: v1
kind: Secret
metadata: { name: billing }
stringData: { repositoryToken: change-me, dbPassword: change-me }
