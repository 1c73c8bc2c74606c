# docs/operations.md explains the choices. values.schema.json refuses unknown keys.

nameOverride: ''
fullnameOverride: ''

# No image is published: build one from the Dockerfile, and push it where your cluster can pull it.
image:
  repository: cuepack
  # Default: the chart's appVersion.
  tag: ''
  # sha256:…, which wins over the tag.
  digest: ''
  pullPolicy: IfNotPresent
imagePullSecrets: []

# Variables from docs/settings.md, for the API and the workers. A list may be written as a list.
settings:
  CUEPACK_CONCURRENCY: 2
  CUEPACK_JOB_MEMORY_MB: 1024
  CUEPACK_SHUTDOWN_SECONDS: 20
  # With these, a job rides out at least six minutes without storage.
  CUEPACK_JOB_ATTEMPTS: 9
  # CUEPACK_ALLOWED_HOSTS: [subs.example.com]
  # CUEPACK_ALLOWED_BUCKETS: [titles]

auth:
  # With no keys and no Secret, a key is made at install and kept by upgrades.
  apiKeys: []
  # A Secret of yours, with keys separated by commas.
  existingSecret: ''
  existingSecretKey: api-keys
  # No key at all: whoever reaches the API may use it.
  allowAnonymous: false

webhooks:
  # A Secret of yours with a whsec_… value. Without one, the service makes a secret and keeps it in Redis.
  existingSecret: ''
  existingSecretKey: webhook-secret

storage:
  # s3://bucket/prefix, for uploads and outputs. Without it they lie on the volume.
  url: ''
  volume:
    # ReadWriteOnce keeps every API and worker pod on one node. Set it for an existing claim too.
    accessMode: ReadWriteOnce
    size: 20Gi
    storageClass: ''
    existingClaim: ''

# For storage.url, and for the buckets in CUEPACK_ALLOWED_BUCKETS.
s3:
  region: ''
  # A compatible server.
  endpoint: ''
  # A Secret with AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY. For a role, use serviceAccount.annotations instead.
  existingSecret: ''

# One small Redis with a volume, and no failover.
redis:
  enabled: true
  image: redis:7.2
  # A Secret of yours. The password goes into a URL as it is, so keep / and % out of it. Default: made at install.
  existingSecret: ''
  existingSecretKey: redis-password
  # always: an acknowledged job survives power loss. everysec: faster, and may lose the last second.
  appendfsync: always
  # When it is full, jobs pause. Rewriting the append-only file can take as much memory again.
  maxmemoryMb: 480
  size: 4Gi
  storageClass: ''
  resources:
    requests: { cpu: 100m, memory: 256Mi }
    limits: { memory: 1Gi }
  nodeSelector: {}
  tolerations: []

# Your own Redis, with redis.enabled=false: a REDIS_URL of any mode, given here or in a Secret.
externalRedis:
  url: ''
  existingSecret: ''
  existingSecretKey: redis-url
  # The key in that Secret that holds the sentinels' own password, if they have one.
  sentinelPasswordKey: ''
  # A Secret with ca.crt, for TLS with a private authority.
  caSecret: ''

api:
  replicas: 1
  resources:
    requests: { cpu: 250m, memory: 256Mi }
    limits: { memory: 768Mi }
  hpa:
    enabled: false
    minReplicas: 2
    maxReplicas: 6
    cpuPercent: 60
  podAnnotations: {}
  podLabels: {}
  priorityClassName: ''
  nodeSelector: {}
  tolerations: []
  affinity: {}
  topologySpreadConstraints: []

worker:
  replicas: 1
  resources:
    requests: { cpu: '1', memory: 768Mi }
    limits: { memory: 3Gi }
  hpa:
    enabled: false
    minReplicas: 1
    maxReplicas: 10
    cpuPercent: 80
  # Scales on cuepack_queue_depth, which KEDA reads from the workers. They also send webhooks and sweep, so one stays.
  keda:
    enabled: false
    minReplicas: 1
    maxReplicas: 10
    queuedJobsPerWorker: 100
  podAnnotations: {}
  podLabels: {}
  priorityClassName: ''
  nodeSelector: {}
  tolerations: []
  affinity: {}
  topologySpreadConstraints: []

# For the API and the workers.
extraEnv: []
extraVolumes: []
extraVolumeMounts: []
# /tmp holds large HTTP sources from servers that have no byte ranges.
tmpSizeLimit: 8Gi

podSecurityContext:
  runAsNonRoot: true
  runAsUser: 1000
  runAsGroup: 1000
  fsGroup: 1000
  fsGroupChangePolicy: OnRootMismatch
  seccompProfile: { type: RuntimeDefault }
securityContext:
  allowPrivilegeEscalation: false
  readOnlyRootFilesystem: true
  capabilities: { drop: [ALL] }

serviceAccount:
  create: true
  name: ''
  annotations: {}

service:
  type: ClusterIP
  port: 80
  annotations: {}

ingress:
  enabled: false
  className: ''
  # Also the default for CUEPACK_PUBLIC_URL.
  host: ''
  tlsSecret: ''
  # Lift your controller's limit on the size of a request here: uploads are large.
  annotations: {}

podDisruptionBudget:
  enabled: true
  maxUnavailable: 1

networkPolicy:
  enabled: true
  # NetworkPolicy peers that may reach the API. Empty: any.
  apiFrom: []
  # Peers that may read metrics, such as Prometheus and KEDA. Empty: any may reach the workers' port.
  metricsFrom: []
  # Egress rules for S3, sources, webhooks and your own Redis. DNS and the chart's Redis are added. Empty: no limit.
  egress: []

serviceMonitor:
  enabled: false
  interval: 30s
  labels: {}
  # If auth.existingSecretKey lists several keys: the key in that Secret that holds just one of them, for Prometheus.
  apiKeySecretKey: ''
