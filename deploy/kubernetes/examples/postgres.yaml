# A replicated Postgres, for the CloudNativePG operator (1.28 or later). It makes the Secret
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
    # A write is acknowledged only once a standby has it, and a standby is promoted only once it is known to
    # have every such write. So an automatic failover loses none, and waits if both standbys cannot be asked.
    synchronous: {method: any, number: 1, dataDurability: required, failoverQuorum: true}
