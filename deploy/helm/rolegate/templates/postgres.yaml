{{- $database := .Values.database.cloudnativepg }}
{{- if and .Values.server.enabled $database.enabled }}
{{- if .Values.database.password.secret }}
  {{- fail "database.password is for your own Postgres; CloudNativePG puts its password in the URL" }}
{{- end }}
{{- $spec := dict "instances" $database.instances "storage" $database.storage }}
{{- /* The operator then makes the Secret NAME-app, whose key "uri" always leads to the primary. */}}
{{- if not (hasKey $database.extraSpec "bootstrap") }}
  {{- $_ := set $spec "bootstrap" (dict "initdb" (dict "database" "rolegate" "owner" "rolegate")) }}
{{- end }}
{{- /* The rest are for the operator, backups and you. Changing the number restarts Postgres. */}}
{{- $connections := include "rolegate.maxReplicas" . | include "rolegate.connections" | add 36 | max 300 }}
{{- $_ := set $spec "postgresql" (dict "parameters" (dict "max_connections" (toString $connections))) }}
{{- /* A write is acknowledged only once a standby has it, and only a standby that has every such write is promoted. */}}
{{- if gt (int $database.instances) 1 }}
  {{- $_ := set $spec.postgresql "synchronous" (dict "method" "any" "number" 1 "dataDurability" "required" "failoverQuorum" true) }}
{{- end }}
apiVersion: postgresql.cnpg.io/v1
kind: Cluster
metadata:
  name: {{ include "rolegate.database" . }}
  namespace: {{ quote .Release.Namespace }}
  annotations:
    helm.sh/resource-policy: keep
spec: {{- mergeOverwrite $spec $database.extraSpec | toYaml | nindent 2 }}
{{- end }}
