# ZEROFAIL_API_KEYS=owner:secret docker compose up --scale worker=3
x-zerofail: &zerofail
  build: .
  init: true
  read_only: true
  restart: unless-stopped
  stop_grace_period: 20s
  tmpfs: [/tmp]
  volumes: ["cache:/cache"]
  depends_on:
    redis:
      condition: service_healthy

# A name with no value is passed on from the shell or from .env, if it is set there.
x-settings: &settings
  ZEROFAIL_REDIS_URL: redis://redis:6379/0
  ZEROFAIL_LEASE_SECONDS:
  ZEROFAIL_LOG_LEVEL:
  ZEROFAIL_MAX_RUNNING_SECONDS:

services:
  api:
    <<: *zerofail
    command: [api, --host, 0.0.0.0]
    # Plain HTTP, so only for a proxy on this machine unless PUBLISH_ON says otherwise.
    ports: ["${PUBLISH_ON:-127.0.0.1}:8000:8000"]
    environment:
      <<: *settings
      # Without keys or an issuer, the API refuses to start.
      ZEROFAIL_API_KEYS:
      ZEROFAIL_OIDC_AUDIENCE:
      ZEROFAIL_OIDC_ISSUER:
      ZEROFAIL_OIDC_OWNER_CLAIM:
      ZEROFAIL_CORS_ORIGINS:
      ZEROFAIL_KEEP_ALIVE_SECONDS:
      ZEROFAIL_RETENTION_DAYS:
      ZEROFAIL_ROOT_PATH:
      ZEROFAIL_WEBHOOK_HOSTS:
      ZEROFAIL_WEBHOOK_SECRET:
      ZEROFAIL_MAX_BODY_BYTES:
      ZEROFAIL_MAX_COMPONENTS:
      ZEROFAIL_MAX_COVARIATES:
      ZEROFAIL_MAX_DEPTH:
      ZEROFAIL_MAX_ELEMENTS:
      ZEROFAIL_MAX_INTERVALS:
      ZEROFAIL_MAX_KEEP_DAYS:
      ZEROFAIL_MAX_OWNER_BYTES:
      ZEROFAIL_MAX_POPULATIONS:
      ZEROFAIL_MAX_QUEUED_JOBS:
      ZEROFAIL_MAX_REQUEST_SECONDS:
      ZEROFAIL_MAX_ROWS:
      ZEROFAIL_MAX_STORED_VALUES:
      ZEROFAIL_MAX_TASKS:
      ZEROFAIL_MAX_UNITS:
      ZEROFAIL_MAX_UNPACKED_BYTES:
      ZEROFAIL_MAX_WORK:

  worker:
    <<: *zerofail
    command: [worker]
    environment: *settings
    healthcheck:
      disable: true # It serves no HTTP; the API's /readyz counts the live workers.

  redis:
    image: redis:7.2-alpine
    command: >-
      redis-server --appendonly yes --appendfsync always --maxmemory-policy noeviction
      --maxmemory ${ZEROFAIL_MAX_STORE_BYTES:-4294967296}
    restart: unless-stopped
    volumes: ["redis:/data"]
    healthcheck:
      test: [CMD-SHELL, redis-cli ping | grep -q PONG]
      interval: 5s
      start_period: 10m # A large log takes minutes to load.

volumes:
  cache:
  redis:
