{{- if and .Values.server.enabled .Values.server.networkPolicy.enabled }}
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata: {{- include "rolegate.metadata" (dict "root" .) | nindent 2 }}
spec:
  podSelector:
    matchLabels: {{- include "rolegate.selector" . | nindent 6 }}
  policyTypes: [Ingress, Egress]
  ingress:
    - from:
        - namespaceSelector: {}
          podSelector:
            matchLabels: {rolegate/client: "true"}
      ports:
        - port: 50051
        {{- if .Values.server.http.enabled }}
        - port: 8081
        {{- end }}
    - from:
        - namespaceSelector:
            matchLabels: {kubernetes.io/metadata.name: {{ quote .Values.server.networkPolicy.monitoringNamespace }}}
      ports: [{port: 9090}]
  egress:
    - ports:
        - {port: 53, protocol: UDP}
        - {port: 53, protocol: TCP}
        {{- range .Values.server.networkPolicy.egressPorts }}
        - port: {{ . }}
        {{- end }}
{{- end }}
