# Needs a Secret called rolegate, with the keys database-url and tokens.
# Made from the Helm chart by scripts/generate.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: rolegate
  labels:
    app.kubernetes.io/name: rolegate
    app.kubernetes.io/version: 0.2.0
spec:
  podSelector:
    matchLabels:
      app.kubernetes.io/name: rolegate
  policyTypes: [Ingress, Egress]
  ingress:
    - from:
        - namespaceSelector: {}
          podSelector:
            matchLabels: {rolegate/client: "true"}
      ports:
        - port: 50051
    - from:
        - namespaceSelector:
            matchLabels: {kubernetes.io/metadata.name: "monitoring"}
      ports: [{port: 9090}]
  egress:
    - ports:
        - {port: 53, protocol: UDP}
        - {port: 53, protocol: TCP}
        - port: 5432
        - port: 4317
        - port: 4318
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: rolegate
  labels:
    app.kubernetes.io/name: rolegate
    app.kubernetes.io/version: 0.2.0
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: rolegate
---
apiVersion: v1
kind: Service
metadata:
  name: rolegate
  labels:
    app.kubernetes.io/name: rolegate
    app.kubernetes.io/version: 0.2.0
spec:
  selector:
    app.kubernetes.io/name: rolegate
  ports:
    - {name: grpc, port: 50051, targetPort: grpc, appProtocol: grpc}
    - {name: http-ops, port: 9090, targetPort: ops}
---
apiVersion: v1
kind: Service
metadata:
  name: rolegate-headless
  labels:
    app.kubernetes.io/name: rolegate
    app.kubernetes.io/version: 0.2.0
spec:
  clusterIP: None
  selector:
    app.kubernetes.io/name: rolegate
  ports:
    - {name: grpc, port: 50051, targetPort: grpc, appProtocol: grpc}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: rolegate
  labels:
    app.kubernetes.io/name: rolegate
    app.kubernetes.io/version: 0.2.0
spec:
  strategy:
    rollingUpdate: {maxUnavailable: 0, maxSurge: 1}
  selector:
    matchLabels:
      app.kubernetes.io/name: rolegate
  template:
    metadata:
      labels:
        app.kubernetes.io/name: rolegate
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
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
            matchLabels:
              app.kubernetes.io/name: rolegate
      containers:
        - name: rolegate
          image: "rolegate:0.2.0"
          args:
            - serve
            - --listen=0.0.0.0:50051
            - --ops-listen=0.0.0.0:9090
            - --tokens-file=/etc/rolegate/tokens
            - --max-connection-age=5m
            - --drain-delay=5s
            - --log-format=json
          env:
            - name: DATABASE_URL
              valueFrom:
                secretKeyRef: {name: "rolegate", key: "database-url"}
          ports:
            - {name: grpc, containerPort: 50051}
            - {name: ops, containerPort: 9090}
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
          resources:
            limits:
              memory: 1Gi
            requests:
              cpu: 500m
              memory: 512Mi
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: tokens, mountPath: /etc/rolegate, readOnly: true}
      volumes:
        - name: tokens
          secret:
            secretName: "rolegate"
            items: [{key: "tokens", path: tokens}]
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: rolegate
  labels:
    app.kubernetes.io/name: rolegate
    app.kubernetes.io/version: 0.2.0
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: rolegate}
  minReplicas: 2
  maxReplicas: 3
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: {type: Utilization, averageUtilization: 70}
