# A replicated Postgres, for the CloudNativePG operator (1.24 or later). It makes the Secret
# rolegate-db-app, whose key "uri" is the database URL and always leads to the primary.
apiVersion: postgresql.cnpg.io/v1
kind: Cluster
metadata:
  name: rolegate-db
spec:
  instances: 3
  storage: {size: 20Gi}
  bootstrap:
    initdb: {database: rolegate, owner: rolegate}
  postgresql:
    # A write is acknowledged only once a standby has it, so a failover loses none.
    synchronous: {method: any, number: 1}
