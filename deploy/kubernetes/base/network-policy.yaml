apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: rolegate
spec:
  podSelector:
    matchLabels: {app.kubernetes.io/name: rolegate}
  policyTypes: [Ingress, Egress]
  ingress:
    # Callers carry this label, in any namespace.
    - from:
        - namespaceSelector: {}
          podSelector:
            matchLabels: {rolegate/client: "true"}
      ports: [{port: 50051}]
    - from:
        - namespaceSelector:
            matchLabels: {kubernetes.io/metadata.name: monitoring}
      ports: [{port: 9090}]
  egress:
    # DNS, Postgres and an OTLP collector. Add 443 for a JWKS URL, and your mesh's control plane.
    - ports:
        - {port: 53, protocol: UDP}
        - {port: 53, protocol: TCP}
        - {port: 5432}
        - {port: 4317}
        - {port: 4318}
