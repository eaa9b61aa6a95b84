{{- if and .Values.server.enabled .Values.server.policy.text }}
apiVersion: v1
kind: ConfigMap
metadata: {{- include "rolegate.metadata" (dict "root" . "suffix" "-policy") | nindent 2 }}
data:
  policy: {{ toJson .Values.server.policy.text }}
{{- end }}
