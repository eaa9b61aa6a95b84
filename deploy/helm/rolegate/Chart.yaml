apiVersion: v2
name: rolegate
description: A gRPC authorization service, as servers on Postgres or as a sidecar
type: application
version: 0.2.0
appVersion: 0.2.0
# For gRPC probes and native sidecars.
kubeVersion: ">=1.29.0-0"
