{{- /*
Helm removes the operator before the CRDs, so nothing would be left to take the finalizers off their resources. This
hook deletes the CRDs first and does that. Its extra rights last only as long as it runs.
*/}}
{{- if and .Values.crds.enabled (not .Values.crds.keep) .Values.rbac.create }}
{{- $values := .Values }}
{{- $name := printf "%s-remove-crds" (include "octopus-operator.fullname" . | trunc 51 | trimSuffix "-") }}
{{- $labels := dict "app.kubernetes.io/component" "remove-crds" }}
{{- $hook := dict "helm.sh/hook" "pre-delete" "helm.sh/hook-delete-policy" "before-hook-creation,hook-succeeded" }}
{{- $kinds := (include "octopus-operator.resources" . | fromJson).all }}
{{- $release := list (dict "apiGroups" (list "octopus-operator.dev") "resources" $kinds "verbs" (list "list" "patch")) }}
{{- $rules := printf "%s\n%s" (include "octopus-operator.crdRule" (list . "get" "delete")) (toYaml $release) }}
{{- $first := merge (dict "helm.sh/hook-weight" "-1") $hook }}
{{- include "octopus-operator.grant" (dict "root" . "name" $name "rules" $rules "annotations" $first) }}
---
apiVersion: batch/v1
kind: Job
metadata:
  name: {{ $name }}
  namespace: {{ .Release.Namespace | quote }}
  labels: {{- include "octopus-operator.labelsWith" (list . $labels) | nindent 4 }}
  annotations: {{- toYaml $hook | nindent 4 }}
spec:
  backoffLimit: 3
  template:
    metadata:
      labels: {{- include "octopus-operator.labelsWith" (list . (merge dict $labels (default dict $values.podLabels))) | nindent 8 }}
      {{- with $values.podAnnotations }}
      annotations: {{- toYaml . | nindent 8 }}
      {{- end }}
    spec:
      restartPolicy: Never
      serviceAccountName: {{ include "octopus-operator.serviceAccountName" . }}
      enableServiceLinks: false
      {{- with $values.podSecurityContext }}
      securityContext: {{- toYaml . | nindent 8 }}
      {{- end }}
      containers:
        - name: remove-crds
          image: {{ include "octopus-operator.image" . | quote }}
          imagePullPolicy: {{ $values.image.pullPolicy }}
          args: [remove-crds, --yes]
          terminationMessagePolicy: FallbackToLogsOnError
          {{- range $field := list "resources" "securityContext" }}
          {{- with get $values $field }}
          {{ $field }}: {{- toYaml . | nindent 12 }}
          {{- end }}
          {{- end }}
      {{- range $field := list "imagePullSecrets" "priorityClassName" "nodeSelector" "tolerations" }}
      {{- with get $values $field }}
      {{ $field }}: {{- toYaml . | nindent 8 }}
      {{- end }}
      {{- end }}
{{- end }}
