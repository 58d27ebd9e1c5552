{{/*
The plural names of the CRDs in files/crds, as JSON, so that a new kind needs no change to the roles:
  all:        every kind
  namespaced: every namespaced kind
  cluster:    the cluster-scoped kinds but for connections
  watched:    the namespaced kinds; outside namespaced mode the cluster's too, with connections if they are honoured
  status:     the status subresources of the watched kinds
  editable:   the namespaced kinds, but for those that can grant power in Octopus, whose CRDs are labelled privileged
  managed:    the editable kinds that stand for an object in Octopus, which a project set may make
*/}}
{{- define "octopus-operator.resources" -}}
{{- $all := list }}{{ $namespaced := list }}{{ $cluster := list }}{{ $watched := list }}{{ $status := list }}{{ $editable := list }}{{ $managed := list }}
{{- range $path, $_ := .Files.Glob "files/crds/*.yaml" }}
{{- $crd := $.Files.Get $path | fromYaml }}
{{- $spec := $crd.spec }}
{{- $plural := $spec.names.plural }}
{{- $all = append $all $plural }}
{{- $version := first $spec.versions }}
{{- $isNamespaced := eq $spec.scope "Namespaced" }}
{{- if $isNamespaced }}{{ $namespaced = append $namespaced $plural }}{{ end }}
{{- $isCluster := not (or $isNamespaced (eq $plural "clusteroctopusconnections")) }}
{{- if $isCluster }}{{ $cluster = append $cluster $plural }}{{ end }}
{{- if or $isNamespaced (include "octopus-operator.clusterConnections" $) (and $isCluster (not $.Values.watchNamespaces)) }}
{{- $watched = append $watched $plural }}
{{- if hasKey (default dict $version.subresources) "status" }}{{ $status = append $status (print $plural "/status") }}{{ end }}
{{- end }}
{{- $isEditable := and $isNamespaced (not (dig "metadata" "labels" "octopus-operator.dev/privileged" "" $crd)) }}
{{- if $isEditable }}{{ $editable = append $editable $plural }}{{ end }}
{{- if and $isEditable (dig "schema" "openAPIV3Schema" "properties" "spec" "properties" "driftPolicy" "" $version) }}
{{- $managed = append $managed $plural }}
{{- end }}
{{- end }}
{{- dict "all" $all "namespaced" $namespaced "cluster" $cluster "watched" $watched "status" $status "editable" $editable "managed" $managed | toJson }}
{{- end }}

{{/* A rule for the CRDs in files/crds. Takes a list: the root context, then the verbs. */}}
{{- define "octopus-operator.crdRule" -}}
- apiGroups: [apiextensions.k8s.io]
  resources: [customresourcedefinitions]
  resourceNames:
    {{- range (include "octopus-operator.resources" (first .) | fromJson).all }}
    - {{ . }}.octopus-operator.dev
    {{- end }}
  verbs: {{ rest . | toJson }}
{{- end }}

{{/* What the operator needs to finish deletions in a namespace that has lost its Role. */}}
{{- define "octopus-operator.outliveRules" -}}
{{- $resources := include "octopus-operator.resources" . | fromJson -}}
- apiGroups: [octopus-operator.dev]
  resources: {{- toYaml $resources.watched | nindent 4 }}
  verbs: [get, list, watch, patch]
- apiGroups: [octopus-operator.dev]
  resources: {{- toYaml $resources.status | nindent 4 }}
  verbs: [patch]
- apiGroups: [""]
  resources: [namespaces]
  resourceNames: {{ toJson .Values.watchNamespaces }}
  verbs: [get]
{{ include "octopus-operator.crdRule" (list . "get") }}
{{- end }}

{{/* What an operator in namespaced mode needs to use the cluster-scoped kinds. */}}
{{- define "octopus-operator.clusterKindRules" -}}
{{- $plurals := (include "octopus-operator.resources" . | fromJson).cluster -}}
- apiGroups: [octopus-operator.dev]
  resources: {{- toYaml $plurals | nindent 4 }}
  verbs: [get, list, watch]
- apiGroups: [octopus-operator.dev]
  resources:
    {{- range $plurals }}
    - {{ . }}/status
    {{- end }}
  verbs: [patch]
{{- end }}

{{/* What the operator may do wherever it watches. */}}
{{- define "octopus-operator.rules" -}}
{{- $resources := include "octopus-operator.resources" . | fromJson -}}
# patch adds and removes the operator's finalizer.
- apiGroups: [octopus-operator.dev]
  resources: {{- toYaml $resources.watched | nindent 4 }}
  verbs: [get, list, watch, patch]
- apiGroups: [octopus-operator.dev]
  resources: {{- toYaml $resources.status | nindent 4 }}
  verbs: [patch]
# A project set makes, prunes and owns resources of these kinds.
- apiGroups: [octopus-operator.dev]
  resources: {{- toYaml $resources.managed | nindent 4 }}
  verbs: [create, delete]
- apiGroups: [octopus-operator.dev]
  resources: [octopusprojectsets/finalizers]
  verbs: [update]
# API keys, variable values and script bodies.
- apiGroups: [""]
  resources: [secrets, configmaps]
  verbs: [get, list, watch]
# Whether a namespace is being deleted, and the UID of kube-system, which identifies the cluster.
- apiGroups: [""]
  resources: [namespaces]
  verbs: [get]
- apiGroups: [""]
  resources: [events]
  verbs: [create, patch]
{{- if not .Values.watchNamespaces }}
# Whether a resource is being deleted only because its CRD is.
{{ include "octopus-operator.crdRule" (list . "get") }}
{{- end }}
{{- if .Values.rbac.serviceAccountTokens }}
# OIDC connections sign in to Octopus with a ServiceAccount's token.
- apiGroups: [""]
  resources: [serviceaccounts]
  verbs: [get]
- apiGroups: [""]
  resources: [serviceaccounts/token]
  verbs: [create]
{{- end }}
{{- end }}

{{/* A role and its binding to the operator. Takes root, name, rules, any annotations and, for a Role, namespace. */}}
{{- define "octopus-operator.grant" -}}
{{- $kind := empty .namespace | ternary "ClusterRole" "Role" }}
{{- $metadata := dict "name" .name "labels" (include "octopus-operator.labels" .root | fromYaml) }}
{{- with .namespace }}{{ $_ := set $metadata "namespace" . }}{{ end }}
{{- with .annotations }}{{ $_ := set $metadata "annotations" . }}{{ end }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: {{ $kind }}
metadata: {{- toYaml $metadata | nindent 2 }}
rules: {{- .rules | nindent 2 }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: {{ $kind }}Binding
metadata: {{- toYaml $metadata | nindent 2 }}
roleRef:
  apiGroup: rbac.authorization.k8s.io
  kind: {{ $kind }}
  name: {{ .name }}
subjects:
  - kind: ServiceAccount
    name: {{ include "octopus-operator.serviceAccountName" .root }}
    namespace: {{ .root.Release.Namespace | quote }}
{{- end }}

{{/* What the operator may do in its own namespace. */}}
{{- define "octopus-operator.ownRules" -}}
- apiGroups: [coordination.k8s.io]
  resources: [leases]
  verbs: [get, create, update]
# The key under which it fingerprints secrets, made at first start. RBAC cannot limit create to one name.
- apiGroups: [""]
  resources: [secrets]
  verbs: [create]
- apiGroups: [""]
  resources: [secrets]
  resourceNames: [octopus-operator-key]
  verbs: [get]
{{- end }}
