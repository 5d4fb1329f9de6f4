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

services:
  api:
    <<: *zerofail
    command: [api, --host, 0.0.0.0]
    ports: ["8000:8000"]
    environment:
      ZEROFAIL_REDIS_URL: redis://redis:6379/0
      ZEROFAIL_API_KEYS: ${ZEROFAIL_API_KEYS:?set ZEROFAIL_API_KEYS to owner:secret pairs}
      ZEROFAIL_WEBHOOK_HOSTS: ${ZEROFAIL_WEBHOOK_HOSTS:-}
      ZEROFAIL_WEBHOOK_SECRET: ${ZEROFAIL_WEBHOOK_SECRET:-}
      ZEROFAIL_ROOT_PATH: ${ZEROFAIL_ROOT_PATH:-}

  worker:
    <<: *zerofail
    command: [worker]
    environment:
      ZEROFAIL_REDIS_URL: redis://redis:6379/0
    healthcheck:
      disable: true # It serves no HTTP; the API's /readyz counts the live workers.

  redis:
    image: redis:7.2-alpine
    command:
      [redis-server, --appendonly, "yes", --appendfsync, always, --maxmemory-policy, noeviction]
    restart: unless-stopped
    volumes: ["redis:/data"]
    healthcheck:
      test: [CMD-SHELL, redis-cli ping | grep -q PONG]
      interval: 5s

volumes:
  cache:
  redis:
