{{- /* An item of a pod's initContainers. The application calls 127.0.0.1:50051. */}}
{{- define "rolegate.sidecar" -}}
{{- $sidecar := .Values.sidecar }}
{{- $upstream := $sidecar.upstream }}
{{- if not $upstream }}
  {{- if not .Values.server.enabled }}
    {{- fail "sidecar.upstream must name the servers, since this release has none" }}
  {{- end }}
  {{- if and .Values.server.tls.clientCertificates (not $sidecar.tls.clientCertificate) }}
    {{- fail "the servers ask for certificates, so set sidecar.tls.secret and sidecar.tls.clientCertificate" }}
  {{- end }}
  {{- $upstream = printf "%s://%s:50051" (ternary "http" "https" (empty .Values.server.tls.secret)) (include "rolegate.name" .) }}
{{- end }}
{{- if and $sidecar.tls.secret (hasPrefix "http://" $upstream) }}
  {{- fail "sidecar.tls.secret would go unused, since the upstream is not https://" }}
{{- end }}
{{- /* Kubernetes stops a sidecar after the application, so there is nobody to drain for. */}}
{{- $flags := list (print "--upstream=" $upstream) "--upstream-token-file=/etc/rolegate/token" "--listen=127.0.0.1:50051"
  (include "rolegate.budget" (dict "values" $sidecar "name" "sidecar" "shares" 2))
  "--ops-listen=0.0.0.0:9090"
  (and $sidecar.routesConfigMap "--routes=/etc/rolegate-routes/routes.yaml")
  (and $sidecar.tls.secret "--upstream-ca=/etc/rolegate-tls/ca.crt")
  (and $sidecar.tls.clientCertificate "--upstream-cert=/etc/rolegate-tls/tls.crt")
  (and $sidecar.tls.clientCertificate "--upstream-key=/etc/rolegate-tls/tls.key")
  "--drain-delay=0s" "--log-format=json" -}}
- name: rolegate
  image: {{ include "rolegate.image" . }}
  restartPolicy: Always
  args: {{- include "rolegate.flags" (dict "own" $flags "extra" $sidecar.extraArgs) | nindent 4 }}
  {{- with $sidecar.extraEnv }}
  env: {{- toYaml . | nindent 4 }}
  {{- end }}
  {{- /* Only a start-up probe holds the application back, so here it waits for readiness. */}}
  startupProbe:
    grpc: {port: 9090, service: readiness}
    periodSeconds: 1
    failureThreshold: 300
  livenessProbe:
    grpc: {port: 9090, service: liveness}
  readinessProbe:
    grpc: {port: 9090, service: readiness}
    periodSeconds: 2
  resources: {{- toYaml $sidecar.resources | nindent 4 }}
  securityContext: {{- include "rolegate.confinement" . | nindent 4 }}
  volumeMounts:
    - {name: rolegate-token, mountPath: /etc/rolegate, readOnly: true}
    {{- if $sidecar.routesConfigMap }}
    - {name: rolegate-routes, mountPath: /etc/rolegate-routes, readOnly: true}
    {{- end }}
    {{- if $sidecar.tls.secret }}
    - {name: rolegate-tls, mountPath: /etc/rolegate-tls, readOnly: true}
    {{- end }}
{{- end }}

{{- /* Items of the same pod's volumes. */}}
{{- define "rolegate.sidecarVolumes" -}}
- name: rolegate-token
  secret:
    secretName: {{ quote .Values.sidecar.token.secret }}
    items: [{key: {{ quote .Values.sidecar.token.key }}, path: token}]
{{- with .Values.sidecar.routesConfigMap }}
- name: rolegate-routes
  configMap: {name: {{ quote . }}}
{{- end }}
{{- with .Values.sidecar.tls.secret }}
- name: rolegate-tls
  secret: {secretName: {{ quote . }}}
{{- end }}
{{- end }}

{{- /*
The same pod's annotations. Before 1.27, Istio starts its proxy only after the init containers. The sidecar cannot reach
its servers without that proxy, so the pod would never start. This has Istio start the proxy first.
*/}}
{{- define "rolegate.sidecarAnnotations" -}}
sidecar.istio.io/nativeSidecar: "true"
{{- end }}
