{{- if and .Values.rbac.create .Values.rbac.aggregate (not .Values.watchNamespaces) }}
{{- $resources := include "octopus-operator.resources" . | fromJson }}
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: {{ include "octopus-operator.fullname" . }}-view
  labels:
    {{- include "octopus-operator.labels" . | nindent 4 }}
    rbac.authorization.k8s.io/aggregate-to-view: "true"
rules:
  - apiGroups: [octopus-operator.dev]
    resources: {{- toYaml $resources.namespaced | nindent 6 }}
    verbs: [get, list, watch]
---
# Status is left out, because it records which objects in Octopus a resource may change or delete. So are users
# and user roles, which can grant power there.
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: {{ include "octopus-operator.fullname" . }}-edit
  labels:
    {{- include "octopus-operator.labels" . | nindent 4 }}
    rbac.authorization.k8s.io/aggregate-to-edit: "true"
    rbac.authorization.k8s.io/aggregate-to-admin: "true"
rules:
  - apiGroups: [octopus-operator.dev]
    resources: {{- toYaml $resources.editable | nindent 6 }}
    verbs: [get, list, watch, create, update, patch, delete, deletecollection]
{{- end }}
