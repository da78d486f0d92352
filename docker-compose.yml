# Put POSTGRES_PASSWORD (letters and digits) in a file .env beside this one, then:
#   docker compose run --build --rm migrate tribohub keys create NAME --role admin
#   docker compose up --build --scale worker=3
# TRIBOHUB_FIRST_KEY in .env does instead of the first command. docs/deployment.md has the rest.
name: tribohub

x-tribohub: &tribohub
  build: .
  restart: unless-stopped
  init: true
  environment:
    TRIBOHUB_DATABASE_URL: postgresql://tribohub:${POSTGRES_PASSWORD:-}@postgres/tribohub
    TRIBOHUB_BROKER_URL: redis://redis:6379/0
    TRIBOHUB_HEARTBEAT_FILE: /tmp/tribohub-heartbeat
    # Empty means the default. For the key there is none, and the API does not start without one.
    TRIBOHUB_FIRST_KEY: ${TRIBOHUB_FIRST_KEY:-}
    TRIBOHUB_PUBLIC_URL: ${TRIBOHUB_PUBLIC_URL:-}
    TRIBOHUB_LOG_LEVEL: ${TRIBOHUB_LOG_LEVEL:-}
    TRIBOHUB_MAX_BODY_MB: ${TRIBOHUB_MAX_BODY_MB:-}
    TRIBOHUB_MAX_UPLOAD_MB: ${TRIBOHUB_MAX_UPLOAD_MB:-}
    TRIBOHUB_MAX_NESTING: ${TRIBOHUB_MAX_NESTING:-}
    TRIBOHUB_MAX_GRID_SIDE: ${TRIBOHUB_MAX_GRID_SIDE:-}
    TRIBOHUB_MAX_MEMORY_GB: ${TRIBOHUB_MAX_MEMORY_GB:-}
    TRIBOHUB_MAX_CORES_PER_JOB: ${TRIBOHUB_MAX_CORES_PER_JOB:-}
    TRIBOHUB_MAX_JOB_SECONDS: ${TRIBOHUB_MAX_JOB_SECONDS:-}
    TRIBOHUB_MAX_REQUESTS_PER_MINUTE: ${TRIBOHUB_MAX_REQUESTS_PER_MINUTE:-}
    TRIBOHUB_MAX_QUEUED_JOBS: ${TRIBOHUB_MAX_QUEUED_JOBS:-}
  depends_on:
    migrate:
      condition: service_completed_successfully
    redis:
      condition: service_healthy

x-worker-health: &worker-health
  test: [CMD-SHELL, 'find "$$TRIBOHUB_HEARTBEAT_FILE" -newermt "30 seconds ago" | grep -q .']
  interval: 10s
  start_period: 30s

services:
  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: tribohub
      # There is no default: without a password, PostgreSQL refuses to start and says why.
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:-}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, since the server that sets up a new volume answers on the socket and then stops.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, tribohub]
      interval: 5s
      retries: 12

  redis:
    image: redis:8
    restart: unless-stopped
    volumes:
      - redis:/data
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 5s
      retries: 12

  migrate:
    <<: *tribohub
    command: [tribohub, migrate]
    restart: "no"
    depends_on:
      postgres:
        condition: service_healthy

  api:
    <<: *tribohub
    command: [tribohub, api, --host, 0.0.0.0, --port, "8000", --processes, "2"]
    ports:
      # Keys must not cross a network in the clear: a proxy on this machine adds TLS.
      - 127.0.0.1:${TRIBOHUB_PORT:-8000}:8000
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - import urllib.request; urllib.request.urlopen("http://127.0.0.1:8000/healthz", timeout=5)
      interval: 10s
      start_period: 30s

  worker:
    <<: *tribohub
    command: [tribohub, worker, --concurrency, "2"]
    healthcheck: *worker-health

  # So that short work gets past long work.
  worker-short:
    <<: *tribohub
    command: [tribohub, worker, --concurrency, "1", --queue, short]
    healthcheck: *worker-health

volumes:
  postgres:
  redis:
