{{- if .Values.rbac.create }}
{{- $name := include "octopus-operator.fullname" . }}
{{- $rules := include "octopus-operator.rules" . }}
{{- range default (list "") .Values.watchNamespaces }}
{{- include "octopus-operator.grant" (dict "root" $ "name" $name "namespace" . "rules" $rules) }}
{{- end }}
{{- if and .Values.watchNamespaces .Values.rbac.outliveNamespaces }}
{{- /* Releases in different namespaces may share a name. */}}
{{- $outlive := printf "%s-%s-outlive" $name .Release.Namespace }}
{{- include "octopus-operator.grant" (dict "root" . "name" $outlive "rules" (include "octopus-operator.outliveRules" .)) }}
{{- end }}
{{- if and .Values.watchNamespaces .Values.rbac.clusterKinds }}
{{- $clusterKinds := printf "%s-%s-cluster-kinds" $name .Release.Namespace }}
{{- include "octopus-operator.grant" (dict "root" . "name" $clusterKinds "rules" (include "octopus-operator.clusterKindRules" .)) }}
{{- end }}
{{- $ownRules := include "octopus-operator.ownRules" . }}
{{- include "octopus-operator.grant" (dict "root" . "name" (print $name "-state") "namespace" .Release.Namespace "rules" $ownRules) }}
{{- end }}
