# Has Istio ask the sidecar of sidecar.yaml about every request to the shop. Istio runs this before its
# own JWT validation and passes on no claims, so the routes file must verify the token with "jwt".
apiVersion: install.istio.io/v1alpha1
kind: IstioOperator
metadata:
  name: rolegate
spec:
  meshConfig:
    extensionProviders:
      - name: rolegate
        envoyExtAuthzGrpc:
          service: rolegate.local
          port: 50051
          failOpen: false
          statusOnError: "503"
          timeout: 0.5s
---
apiVersion: networking.istio.io/v1
kind: ServiceEntry
metadata:
  name: rolegate-sidecar
spec:
  hosts: [rolegate.local]
  resolution: STATIC
  endpoints: [{address: 127.0.0.1}]
  ports: [{name: grpc, number: 50051, protocol: GRPC}]
---
apiVersion: security.istio.io/v1
kind: AuthorizationPolicy
metadata:
  name: shop
spec:
  selector:
    matchLabels: {app.kubernetes.io/name: shop}
  action: CUSTOM
  provider: {name: rolegate}
  # Only the HTTP port: Rolegate denies plain TCP, which has no route.
  rules:
    - to:
        - operation: {ports: ["8080"]}
