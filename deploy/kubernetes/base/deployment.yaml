apiVersion: apps/v1
kind: Deployment
metadata:
  name: rolegate
spec:
  # The autoscaler owns the number of replicas.
  strategy:
    rollingUpdate: {maxUnavailable: 0, maxSurge: 1}
  selector:
    matchLabels: {app.kubernetes.io/name: rolegate}
  template:
    metadata:
      labels: {app.kubernetes.io/name: rolegate}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      # Longer than --drain-delay and --drain-timeout together.
      terminationGracePeriodSeconds: 30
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
            matchLabels: {app.kubernetes.io/name: rolegate}
      containers:
        - name: rolegate
          image: rolegate:0.2.0
          args:
            - serve
            - --listen=0.0.0.0:50051
            - --ops-listen=0.0.0.0:9090
            - --tokens-file=/etc/rolegate/tokens
            # A client stays on its connection, so without this it would never reach a new pod.
            - --max-connection-age=5m
            - --drain-delay=5s
            - --log-format=json
          env:
            - name: DATABASE_URL
              valueFrom:
                secretKeyRef: {name: rolegate, key: database-url}
          ports:
            - {name: grpc, containerPort: 50051}
            - {name: ops, containerPort: 9090}
          # Probes speak plaintext with no credentials, so they use the ops port. Start-up waits only for
          # the process: a pod that cannot reach Postgres stays not ready, and is not restarted.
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
          # Enough for a few million relationships; see docs/operations.md.
          resources:
            requests: {cpu: 500m, memory: 512Mi}
            limits: {memory: 1Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: tokens, mountPath: /etc/rolegate, readOnly: true}
      volumes:
        - name: tokens
          secret:
            secretName: rolegate
            items: [{key: tokens, path: tokens}]
