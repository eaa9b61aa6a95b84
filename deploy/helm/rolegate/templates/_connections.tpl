{{- /* The connections to Postgres that so many replicas can take. A rollout adds a replica. */}}
{{- define "rolegate.connections" -}}
{{ mul (add1 .) 24 }}
{{- end }}

{{- /* The most replicas that there can be. It fails if an external Postgres has no room for them. */}}
{{- define "rolegate.maxReplicas" -}}
{{- $scaling := .Values.server.autoscaling }}
{{- $isExternal := not .Values.database.cloudnativepg.enabled }}
{{- $available := int .Values.database.maxConnections }}
{{- $replicas := ternary $scaling.maxReplicas .Values.server.replicas $scaling.enabled }}
{{- if eq (toString $replicas) "auto" }}
  {{- $room := div $available (include "rolegate.connections" 0) | add -1 }}
  {{- $replicas = ternary (min $room 10) 10 $isExternal | max $scaling.minReplicas }}
{{- end }}
{{- $needed := include "rolegate.connections" $replicas | int }}
{{- if and $isExternal (gt $needed $available) }}
  {{- fail (printf "%d replicas, and one more in a rollout, can take %d connections to Postgres, but database.maxConnections is %d; raise that with Postgres's max_connections" (int $replicas) $needed $available) }}
{{- end }}
{{- $replicas }}
{{- end }}
