# Redis, the API on http://127.0.0.1:8080 and two workers:
#   CUEPACK_API_KEYS=choose-a-key docker compose up --build
name: cuepack

x-settings: &settings
  REDIS_URL: redis://redis:6379
  CUEPACK_STORAGE: /data/storage
  CUEPACK_PUBLIC_URL: ${CUEPACK_PUBLIC_URL:-http://127.0.0.1:8080}
  CUEPACK_ALLOWED_HOSTS: ${CUEPACK_ALLOWED_HOSTS:-}
  CUEPACK_CONCURRENCY: '2'

x-cuepack: &cuepack
  build: .
  read_only: true
  cap_drop: [ALL]
  security_opt: ['no-new-privileges:true']
  tmpfs: [/tmp]
  volumes: ['storage:/data']
  # CUEPACK_SHUTDOWN_SECONDS, and time to close.
  stop_grace_period: 30s
  restart: unless-stopped
  depends_on:
    redis: { condition: service_healthy }
  healthcheck:
    test: [CMD, node, --eval, "fetch('http://127.0.0.1:8080/readyz').then(({ ok }) => process.exit(ok ? 0 : 1))"]
    interval: 10s
    timeout: 5s
    start_period: 30s

services:
  redis:
    image: redis:7.2
    command: [redis-server, --appendonly, 'yes', --appendfsync, always, --save, '', --maxmemory-policy, noeviction]
    volumes: ['redis:/data']
    restart: unless-stopped
    healthcheck:
      test: [CMD-SHELL, 'redis-cli ping | grep -q PONG']
      interval: 2s
      retries: 30

  api:
    <<: *cuepack
    command: [serve]
    ports: ['127.0.0.1:8080:8080']
    environment:
      <<: *settings
      CUEPACK_API_KEYS: ${CUEPACK_API_KEYS:?set CUEPACK_API_KEYS to a key of your choice}

  worker:
    <<: *cuepack
    command: [worker]
    environment: *settings
    deploy: { replicas: 2 }

volumes:
  redis: {}
  storage: {}
