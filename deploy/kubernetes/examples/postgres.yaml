# For CloudNativePG 1.28 or later. The key "uri" of the Secret rolegate-db-app is the database URL.
# Made from the Helm chart by scripts/generate.
apiVersion: postgresql.cnpg.io/v1
kind: Cluster
metadata:
  name: rolegate-db
  annotations:
    helm.sh/resource-policy: keep
spec:
  bootstrap:
    initdb:
      database: rolegate
      owner: rolegate
  instances: 3
  postgresql:
    parameters:
      max_connections: "300"
    synchronous:
      dataDurability: required
      failoverQuorum: true
      method: any
      number: 1
  storage:
    size: 20Gi
