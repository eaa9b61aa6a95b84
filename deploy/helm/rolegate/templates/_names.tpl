{{- define "rolegate.name" -}}
{{- $name := ternary .Release.Name (printf "%s-rolegate" .Release.Name) (contains "rolegate" .Release.Name) }}
{{- /* The longest suffix is "-headless", and a Service's name has at most 63 characters. */}}
{{- .Values.fullnameOverride | default $name | trunc 54 | trimSuffix "-" }}
{{- end }}

{{- define "rolegate.selector" -}}
app.kubernetes.io/name: rolegate
app.kubernetes.io/instance: {{ .Release.Name | quote }}
{{- end }}

{{- define "rolegate.labels" -}}
{{ include "rolegate.selector" . }}
app.kubernetes.io/version: {{ .Chart.AppVersion | quote }}
app.kubernetes.io/managed-by: {{ .Release.Service }}
helm.sh/chart: {{ printf "%s-%s" .Chart.Name .Chart.Version | replace "+" "_" }}
{{- end }}

{{- /* Takes the root, a suffix for the name, and optionally more labels. */}}
{{- define "rolegate.metadata" -}}
name: {{ include "rolegate.name" .root }}{{ .suffix }}
namespace: {{ .root.Release.Namespace | quote }}
labels:
  {{- merge (include "rolegate.labels" .root | fromYaml) (.labels | default dict) | toYaml | nindent 2 }}
{{- end }}

{{- define "rolegate.image" -}}
{{ printf "%s:%s" .Values.image.repository (.Values.image.tag | default .Chart.AppVersion) | quote }}
{{- end }}

{{- /* CloudNativePG takes at most 50 characters. */}}
{{- define "rolegate.database" -}}
{{ include "rolegate.name" . | trunc 47 | trimSuffix "-" }}-db
{{- end }}
