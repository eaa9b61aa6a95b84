# An application with a sidecar. See "Kubernetes" in docs/mesh.md for what it needs.
# Made from the Helm chart by scripts/generate.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: shop
spec:
  selector:
    matchLabels: {app.kubernetes.io/name: shop}
  template:
    metadata:
      labels: {app.kubernetes.io/name: shop, rolegate/client: "true"}
      annotations:
        sidecar.istio.io/nativeSidecar: "true"
    spec:
      securityContext:
        runAsNonRoot: true
        seccompProfile: {type: RuntimeDefault}
      initContainers:
        - name: rolegate
          image: "rolegate:0.2.0"
          restartPolicy: Always
          args:
            - serve
            - --upstream=http://rolegate:50051
            - --upstream-token-file=/etc/rolegate/token
            - --listen=127.0.0.1:50051
            - --memory-budget=70MB
            - --ops-listen=0.0.0.0:9090
            - --routes=/etc/rolegate-routes/routes.yaml
            - --drain-delay=0s
            - --log-format=json
          startupProbe:
            grpc: {port: 9090, service: readiness}
            periodSeconds: 1
            failureThreshold: 300
          livenessProbe:
            grpc: {port: 9090, service: liveness}
          readinessProbe:
            grpc: {port: 9090, service: readiness}
            periodSeconds: 2
          resources:
            limits:
              memory: 256Mi
            requests:
              cpu: 100m
              memory: 128Mi
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: rolegate-token, mountPath: /etc/rolegate, readOnly: true}
            - {name: rolegate-routes, mountPath: /etc/rolegate-routes, readOnly: true}
      containers:
        - name: shop
          image: shop:1.0.0
          securityContext:
            allowPrivilegeEscalation: false
            capabilities: {drop: [ALL]}
      volumes:
        - name: rolegate-token
          secret:
            secretName: "rolegate-follow"
            items: [{key: "token", path: token}]
        - name: rolegate-routes
          configMap: {name: "shop-routes"}
