{{- if .Values.server.enabled }}
{{- $server := .Values.server }}
{{- $password := .Values.database.password }}
{{- $name := include "rolegate.name" . }}
{{- if and $server.policy.name $server.policy.text }}
  {{- fail "set only one of server.policy.name and server.policy.text" }}
{{- end }}
{{- if not (regexMatch "^[a-z][-a-z0-9]*$" $name) }}
  {{- fail (printf "%s cannot be the name of a Service; set fullnameOverride" $name) }}
{{- end }}
{{- /* A client stays on its connection, so without a maximum age it would never reach a new pod. */}}
{{- $flags := list "--listen=0.0.0.0:50051" "--ops-listen=0.0.0.0:9090" "--tokens-file=/etc/rolegate/tokens"
  "--max-connection-age=5m" "--drain-delay=5s" "--log-format=json"
  (include "rolegate.budget" (dict "values" $server "name" "server" "shares" 4))
  (and $password.secret "--database-password-file=/etc/rolegate-database/password")
  (and $server.policy.name (print "--policy=" $server.policy.name))
  (and $server.policy.text "--policy=/etc/rolegate-policy/policy")
  (and $server.http.enabled "--http-listen=0.0.0.0:8081")
  (and $server.http.enabled $server.http.publicUrl (print "--http-public-url=" $server.http.publicUrl))
  (and $server.tls.secret "--tls-cert=/etc/rolegate-tls/tls.crt")
  (and $server.tls.secret "--tls-key=/etc/rolegate-tls/tls.key")
  (and $server.tls.clientCertificates "--tls-client-ca=/etc/rolegate-tls/ca.crt") }}
apiVersion: apps/v1
kind: Deployment
metadata: {{- include "rolegate.metadata" (dict "root" .) | nindent 2 }}
spec:
  {{- if not $server.autoscaling.enabled }}
  replicas: {{ $server.replicas }}
  {{- end }}
  strategy:
    rollingUpdate: {maxUnavailable: 0, maxSurge: 1}
  selector:
    matchLabels: {{- include "rolegate.selector" . | nindent 6 }}
  template:
    metadata:
      labels: {{- merge (include "rolegate.selector" . | fromYaml) $server.podLabels | toYaml | nindent 8 }}
      {{- with $server.podAnnotations }}
      annotations: {{- toYaml . | nindent 8 }}
      {{- end }}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      {{- /* Longer than --drain-delay and --drain-timeout together. */}}
      terminationGracePeriodSeconds: 30
      {{- range $key := list "serviceAccountName" "priorityClassName" "nodeSelector" "tolerations" "affinity" }}
      {{- with get $server $key }}
      {{ $key }}: {{ toJson . }}
      {{- end }}
      {{- end }}
      {{- with .Values.image.pullSecrets }}
      imagePullSecrets: {{ toJson . }}
      {{- end }}
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        runAsGroup: 65532
        fsGroup: 65532
        seccompProfile: {type: RuntimeDefault}
      topologySpreadConstraints:
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {{- include "rolegate.selector" . | nindent 14 }}
      containers:
        - name: rolegate
          image: {{ include "rolegate.image" . }}
          args: {{- include "rolegate.flags" (dict "own" $flags "extra" $server.extraArgs) | nindent 12 }}
          env:
            - name: DATABASE_URL
              valueFrom:
                {{- if .Values.database.cloudnativepg.enabled }}
                secretKeyRef: {name: {{ include "rolegate.database" . }}-app, key: uri}
                {{- else }}
                secretKeyRef: {name: {{ quote .Values.database.external.secret }}, key: {{ quote .Values.database.external.key }}}
                {{- end }}
            {{- range $server.extraEnv }}
            - {{ toJson . }}
            {{- end }}
          ports:
            - {name: grpc, containerPort: 50051}
            - {name: ops, containerPort: 9090}
            {{- if $server.http.enabled }}
            - {name: http, containerPort: 8081}
            {{- end }}
          {{- /* Start-up waits only for the process: a pod that cannot reach Postgres stays not ready, and is not restarted. */}}
          startupProbe:
            grpc: {port: 9090, service: liveness}
            periodSeconds: 1
            failureThreshold: 60
          livenessProbe:
            grpc: {port: 9090, service: liveness}
            periodSeconds: 10
          readinessProbe:
            grpc: {port: 9090, service: readiness}
            periodSeconds: 2
            failureThreshold: 1
          resources: {{- toYaml $server.resources | nindent 12 }}
          securityContext: {{- include "rolegate.confinement" . | nindent 12 }}
          volumeMounts:
            - {name: tokens, mountPath: /etc/rolegate, readOnly: true}
            {{- if $password.secret }}
            - {name: database, mountPath: /etc/rolegate-database, readOnly: true}
            {{- end }}
            {{- if $server.policy.text }}
            - {name: policy, mountPath: /etc/rolegate-policy, readOnly: true}
            {{- end }}
            {{- if $server.tls.secret }}
            - {name: tls, mountPath: /etc/rolegate-tls, readOnly: true}
            {{- end }}
            {{- range $server.extraVolumeMounts }}
            - {{ toJson . }}
            {{- end }}
      volumes:
        - name: tokens
          secret:
            secretName: {{ quote $server.tokens.secret }}
            items: [{key: {{ quote $server.tokens.key }}, path: tokens}]
        {{- if $password.secret }}
        - name: database
          secret:
            secretName: {{ quote $password.secret }}
            items: [{key: {{ quote $password.key }}, path: password}]
        {{- end }}
        {{- if $server.policy.text }}
        - name: policy
          configMap: {name: {{ $name }}-policy}
        {{- end }}
        {{- with $server.tls.secret }}
        - name: tls
          secret: {secretName: {{ quote . }}}
        {{- end }}
        {{- range $server.extraVolumes }}
        - {{ toJson . }}
        {{- end }}
{{- end }}
