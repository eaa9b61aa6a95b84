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
        {{- include "rolegate.sidecarAnnotations" .Subcharts.rolegate | nindent 8 }}
    spec:
      securityContext:
        runAsNonRoot: true
        seccompProfile: {type: RuntimeDefault}
      initContainers:
        {{- include "rolegate.sidecar" .Subcharts.rolegate | nindent 8 }}
      containers:
        - name: shop
          image: shop:1.0.0
          securityContext:
            allowPrivilegeEscalation: false
            capabilities: {drop: [ALL]}
      volumes:
        {{- include "rolegate.sidecarVolumes" .Subcharts.rolegate | nindent 8 }}
