# Has Istio send calls with the same x-rolegate-tenant to the same pod. Give the servers a --memory-budget, and each
# new pod then adds to the tenants that are in memory.
apiVersion: networking.istio.io/v1
kind: DestinationRule
metadata:
  name: rolegate
spec:
  host: rolegate
  trafficPolicy:
    loadBalancer:
      consistentHash:
        httpHeaderName: x-rolegate-tenant
---
apiVersion: networking.istio.io/v1
kind: VirtualService
metadata:
  name: rolegate
spec:
  hosts: [rolegate]
  http:
    # A decision changes nothing, so it can be asked again of another pod.
    - match: [{port: 50051, uri: {prefix: /rolegate.v1.DecisionService/}}]
      route: [{destination: {host: rolegate, port: {number: 50051}}}]
      retries: {attempts: 3, retryOn: "connect-failure,refused-stream,reset,unavailable"}
    # Anything else is sent again only if it never reached a pod.
    - match: [{port: 50051}]
      route: [{destination: {host: rolegate, port: {number: 50051}}}]
      retries: {attempts: 2, retryOn: "connect-failure,refused-stream"}
