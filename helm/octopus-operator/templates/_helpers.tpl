{{- define "octopus-operator.name" -}}
{{- default .Chart.Name .Values.nameOverride | trunc 63 | trimSuffix "-" }}
{{- end }}

{{- define "octopus-operator.fullname" -}}
{{- $name := include "octopus-operator.name" . }}
{{- $joined := contains $name .Release.Name | ternary .Release.Name (printf "%s-%s" .Release.Name $name) }}
{{- default $joined .Values.fullnameOverride | trunc 63 | trimSuffix "-" }}
{{- end }}

{{- define "octopus-operator.serviceAccountName" -}}
{{- default (include "octopus-operator.fullname" .) .Values.serviceAccount.name }}
{{- end }}

{{- define "octopus-operator.selectorLabels" -}}
app.kubernetes.io/name: {{ include "octopus-operator.name" . | quote }}
app.kubernetes.io/instance: {{ .Release.Name | quote }}
{{- end }}

{{- define "octopus-operator.labels" -}}
{{- $labels := include "octopus-operator.selectorLabels" . | fromYaml }}
{{- $_ := set $labels "app.kubernetes.io/version" (.Chart.AppVersion | replace "+" "_") }}
{{- $_ = set $labels "app.kubernetes.io/managed-by" .Release.Service }}
{{- $_ = set $labels "helm.sh/chart" (printf "%s-%s" .Chart.Name .Chart.Version | replace "+" "_" | trunc 63) }}
{{- merge $labels (default dict .Values.commonLabels) | toYaml }}
{{- end }}

{{/* The chart's labels and some more. Takes a list: the root context, then the others. */}}
{{- define "octopus-operator.labelsWith" -}}
{{- merge (include "octopus-operator.labels" (first .) | fromYaml) (default dict (last .)) | toYaml }}
{{- end }}

{{- define "octopus-operator.image" -}}
{{- with .Values.image }}
{{- .repository }}:{{ default $.Chart.AppVersion .tag }}{{ with .digest }}@{{ . }}{{ end }}
{{- end }}
{{- end }}

{{/* Not empty when cluster connections are honoured. */}}
{{- define "octopus-operator.clusterConnections" -}}
{{- if and .Values.clusterConnections.enabled (not .Values.watchNamespaces) }}true{{ end }}
{{- end }}

{{/* A JSON list with an entry for each Deployment: its name, the labels that select its pods, and its shard selector. */}}
{{- define "octopus-operator.shards" -}}
{{- $fullname := include "octopus-operator.fullname" . }}
{{- $shards := list }}
{{- range default (list dict) .Values.shards }}
{{- $suffix := empty .name | ternary "" (printf "-%s" .name) }}
{{- $labels := include "octopus-operator.selectorLabels" $ | fromYaml }}
{{- $_ := set $labels "app.kubernetes.io/component" (print "controller" $suffix) }}
{{- $shards = append $shards (dict "name" (print $fullname $suffix) "labels" $labels "selector" .selector) }}
{{- end }}
{{- toJson $shards }}
{{- end }}

{{/* The arguments of `run` that all shards share, as a JSON list. */}}
{{- define "octopus-operator.args" -}}
{{- $values := .Values }}
{{- /* The operator takes this for every address, IPv6 too. */}}
{{- $args := list "run" "--bind-address=0.0.0.0" }}
{{- $args = append $args (printf "--health-port=%v" $values.health.port) }}
{{- $args = append $args (printf "--metrics-port=%v" (ternary $values.metrics.port 0 $values.metrics.enabled)) }}
{{- $options := dict
  "installation" $values.installation
  "notice" $values.notice
  "source-url" $values.sourceUrl
  "watch-namespaces" (join "," $values.watchNamespaces)
  "fallback-delay" $values.clusterConnections.fallbackDelay
  "feed-interval" $values.feedInterval
  "removal-delay" $values.removalDelay
  "log-level" $values.logLevel }}
{{- range $flag, $value := $options }}
{{- if $value }}{{ $args = append $args (printf "--%s=%s" $flag $value) }}{{ end }}
{{- end }}
{{- range $values.allowedUrls }}{{ $args = append $args (print "--allowed-url=" .) }}{{ end }}
{{- if not (include "octopus-operator.clusterConnections" .) }}{{ $args = append $args "--no-cluster-connections" }}{{ end }}
{{- if and $values.watchNamespaces (not $values.rbac.clusterKinds) }}{{ $args = append $args "--no-cluster-kinds" }}{{ end }}
{{- /* Kubernetes expands $(NAME) in arguments, and reads $$ as a plain $. */}}
{{- toJson $args | replace "$" "$$" }}
{{- end }}
