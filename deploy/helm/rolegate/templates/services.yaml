{{- if .Values.server.enabled }}
apiVersion: v1
kind: Service
metadata: {{- include "rolegate.metadata" (dict "root" .) | nindent 2 }}
spec:
  selector: {{- include "rolegate.selector" . | nindent 4 }}
  ports:
    - {name: grpc, port: 50051, targetPort: grpc, appProtocol: {{ ternary "grpc" "tls" (empty .Values.server.tls.secret) }}}
    - {name: http-ops, port: 9090, targetPort: ops}
    {{- if .Values.server.http.enabled }}
    - {name: {{ ternary "http" "https" (empty .Values.server.tls.secret) }}, port: 8081, targetPort: http}
    {{- end }}
---
{{- /* Its name resolves to every ready pod, for clients that balance calls themselves. */}}
apiVersion: v1
kind: Service
metadata: {{- include "rolegate.metadata" (dict "root" . "suffix" "-headless") | nindent 2 }}
spec:
  clusterIP: None
  selector: {{- include "rolegate.selector" . | nindent 4 }}
  ports:
    - {name: grpc, port: 50051, targetPort: grpc, appProtocol: {{ ternary "grpc" "tls" (empty .Values.server.tls.secret) }}}
{{- end }}
