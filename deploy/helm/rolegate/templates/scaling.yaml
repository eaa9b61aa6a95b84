{{- if .Values.server.enabled }}
{{- $maxReplicas := include "rolegate.maxReplicas" . | int }}
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata: {{- include "rolegate.metadata" (dict "root" .) | nindent 2 }}
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {{- include "rolegate.selector" . | nindent 6 }}
{{- with .Values.server.autoscaling }}
{{- if .enabled }}
{{- if gt (int .minReplicas) $maxReplicas }}
  {{- fail "server.autoscaling.minReplicas is above maxReplicas" }}
{{- end }}
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata: {{- include "rolegate.metadata" (dict "root" $) | nindent 2 }}
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: {{ include "rolegate.name" $ }}}
  minReplicas: {{ .minReplicas }}
  maxReplicas: {{ $maxReplicas }}
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: {type: Utilization, averageUtilization: {{ .cpuUtilization }}}
{{- end }}
{{- end }}
{{- end }}
