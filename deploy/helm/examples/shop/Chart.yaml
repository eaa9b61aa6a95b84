apiVersion: v2
name: shop
description: An application with Rolegate as a sidecar
version: 1.0.0
dependencies:
  - {name: rolegate, version: ">=0.2.0", repository: "file://../../rolegate"}
