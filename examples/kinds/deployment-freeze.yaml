# A project's own freeze: no deployments to Production from Friday evening to Monday morning.
apiVersion: octopus-operator.dev/v1alpha1
kind: OctopusDeploymentFreeze
metadata:
  name: weekends
spec:
  name: Weekends
  projectRef: {name: web-shop}
  environments: [Production]
  start: '2030-01-04T17:00:00+01:00'
  end: '2030-01-07T08:00:00+01:00'
  recurrence: {frequency: Weekly, daysOfWeek: [Friday]}
---
# One for several projects of the space. With `systemWide: true`, each entry may name a `space` of its own.
apiVersion: octopus-operator.dev/v1alpha1
kind: OctopusDeploymentFreeze
metadata:
  name: year-end
spec:
  name: Year end
  start: '2030-12-20T00:00:00Z'
  end: '2031-01-02T00:00:00Z'
  projects:
    - {name: Web Shop, environments: [Production]}
  tenants:
    - {name: Acme, project: Web Shop, environments: [Test]}
