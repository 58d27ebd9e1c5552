# An environment for each pull request of a project. Octopus makes and removes those; they inherit from the parent.
apiVersion: octopus-operator.dev/v1alpha1
kind: OctopusParentEnvironment
metadata:
  name: previews
spec:
  name: Previews
  deprovisionAfter: { days: 2 }
---
apiVersion: octopus-operator.dev/v1alpha1
kind: OctopusProject
metadata:
  name: docs-site
spec:
  name: Docs site
  ephemeralEnvironments:
    provisioningRunbook: Create namespace
---
apiVersion: octopus-operator.dev/v1alpha1
kind: OctopusChannel
metadata:
  name: docs-site-previews
spec:
  projectRef: { name: docs-site }
  name: Previews
  customFields: [{ name: PullRequest, description: Its number }]
  ephemeralEnvironments:
    parentEnvironment: Previews
    nameTemplate: 'pr-#{Octopus.Release.CustomFields[PullRequest]}'
---
# Octopus runs the published snapshot.
apiVersion: octopus-operator.dev/v1alpha1
kind: OctopusRunbook
metadata:
  name: docs-site-create-namespace
spec:
  projectRef: { name: docs-site }
  name: Create namespace
  publish: true
  steps:
    - name: Create
      script: { syntax: Bash, body: 'kubectl create namespace #{Octopus.Environment.Name}' }
