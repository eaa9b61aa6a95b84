# The name of the Service and the rest. By default it is the release's, with "-rolegate" unless it has that word.
fullnameOverride: ""

image:
  # Build deploy/Dockerfile, and push it to a registry of yours.
  repository: rolegate
  # By default, the chart's appVersion.
  tag: ""
  pullSecrets: []

server:
  # Turn it off in an application's chart that wants only the sidecar.
  enabled: true
  # A Secret's key, with a credential on each line: NAME:LEVEL:TOKEN. Servers reload it when it changes.
  # Each token needs at least 16 characters.
  tokens: {secret: rolegate, key: tokens}
  # The policy of a new store: a built-in name, or the text of a file. Later, use `rolegate policy apply`.
  policy: {name: "", text: ""}
  # auto: a quarter of what the memory limit leaves after 128 MB. none: hold everything. Or a size, such as 256MB.
  memoryBudget: auto
  resources:
    requests: {cpu: 500m, memory: 512Mi}
    limits: {memory: 1Gi}
  # Used if there is no autoscaling.
  replicas: 2
  # maxReplicas is a number, or auto: as many as database.maxConnections has room for, and at most ten.
  autoscaling: {enabled: true, minReplicas: 2, maxReplicas: auto, cpuUtilization: 70}
  # The console, JSON over HTTP and AuthZEN, on port 8081. publicUrl is its address as browsers reach it.
  http: {enabled: false, publicUrl: ""}
  # A Secret with tls.crt and tls.key. With clientCertificates, callers need one that its ca.crt signed.
  tls: {secret: "", clientCertificates: false}
  networkPolicy:
    # Callers then need the label rolegate/client: "true".
    enabled: true
    # Who may scrape metrics.
    monitoringNamespace: monitoring
    # TCP ports beside DNS: Postgres and an OTLP collector. Add 443 for a JWKS URL, and your mesh's control plane.
    egressPorts: [5432, 4317, 4318]
  extraArgs: []
  extraEnv: []
  extraVolumes: []
  extraVolumeMounts: []
  podLabels: {}
  podAnnotations: {}
  serviceAccountName: ""
  priorityClassName: ""
  nodeSelector: {}
  tolerations: []
  affinity: {}

database:
  # A Secret's key, with the URL of your own Postgres.
  external: {secret: rolegate, key: database-url}
  # A Secret's key with its password, in place of any in the URL. It is read at each connection, so it can be changed.
  password: {secret: "", key: password}
  # How many connections it has for Rolegate. A replica takes up to 24, and a rollout adds a replica.
  maxConnections: 97
  # In its place, a replicated Postgres, with as many connections as the replicas need. It needs the CloudNativePG
  # operator, 1.28 or later, and outlasts `helm uninstall`.
  cloudnativepg:
    enabled: false
    # With fewer than three, losing one would stop all writes. One alone has no standby and no failover.
    instances: 3
    storage: {size: 20Gi}
    # More of the Cluster's spec, such as its backups.
    extraSpec: {}

# For the templates "rolegate.sidecar", "rolegate.sidecarVolumes" and "rolegate.sidecarAnnotations", which an
# application's chart includes in its pod.
sidecar:
  # By default, this release's servers.
  upstream: ""
  # A Secret's key, with a token of the level follow.
  token: {secret: rolegate-follow, key: token}
  # A Secret with the ca.crt to trust for upstream. With clientCertificate, its tls.crt and tls.key are shown.
  tls: {secret: "", clientCertificate: false}
  # A ConfigMap with routes.yaml, for ext_authz.
  routesConfigMap: ""
  # auto: half of what the memory limit leaves after 128 MB. none: hold everything. Or a size, such as 64MB.
  memoryBudget: auto
  resources:
    requests: {cpu: 100m, memory: 128Mi}
    limits: {memory: 256Mi}
  extraArgs: []
  extraEnv: []

# Both need the Prometheus operator. Give them the labels that your Prometheus selects by.
serviceMonitor: {enabled: false, interval: 30s, labels: {}}
alerts: {enabled: false, labels: {}}
