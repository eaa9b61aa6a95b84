{{- if and .Values.server.enabled .Values.serviceMonitor.enabled }}
apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata: {{- include "rolegate.metadata" (dict "root" . "labels" .Values.serviceMonitor.labels) | nindent 2 }}
spec:
  selector:
    matchLabels: {{- include "rolegate.selector" . | nindent 6 }}
  endpoints:
    - {port: http-ops, path: /metrics, interval: {{ .Values.serviceMonitor.interval }}}
{{- end }}
{{- if and .Values.server.enabled .Values.alerts.enabled }}
{{- /* The operator names a job after its Service. Each series is narrowed to that, so that releases do not mix. */}}
{{- $own := printf "job=%q,namespace=%q" (include "rolegate.name" .) .Release.Namespace }}
{{- $alerts := .Files.Get "files/alerts.yaml" | fromYaml }}
{{- range (first $alerts.groups).rules }}
  {{- $narrowed := regexReplaceAll "(rolegate_\\w+)(\\{([^}]*)\\})?" .expr (printf "${1}{%s,${3}}" $own) }}
  {{- $_ := set . "expr" ($narrowed | replace ",}" "}" | replace "up{job=\"rolegate\"}" (printf "up{%s}" $own)) }}
{{- end }}
---
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata: {{- include "rolegate.metadata" (dict "root" . "labels" .Values.alerts.labels) | nindent 2 }}
spec: {{- toYaml $alerts | nindent 2 }}
{{- end }}
