# See docs/operations.md. The three required values go in a file named .env beside this one.
x-flexdx: &flexdx
  build: .
  restart: unless-stopped
  init: true
  env_file: .env
  environment:
    DATABASE_URL: postgres://flexdx:${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}@postgres:5432/flexdx
    FLEXDX_BROKER_URL: redis://redis:6379/0
    FLEXDX_SECRET_KEY: ${FLEXDX_SECRET_KEY:?Set FLEXDX_SECRET_KEY in .env}
    FLEXDX_SITE_URL: ${FLEXDX_SITE_URL:?Set FLEXDX_SITE_URL in .env}
    # Safe only because the port below is open to this machine alone, where the TLS proxy runs.
    FLEXDX_TRUSTED_PROXY: "*"
  volumes:
    - kernels:/data/kernels
  depends_on:
    postgres:
      condition: service_healthy
    redis:
      condition: service_healthy

services:
  web:
    <<: *flexdx
    command: ["flexdx", "serve", "--host", "0.0.0.0", "--port", "8000"]
    ports:
      - "127.0.0.1:8000:8000"
    healthcheck:
      test: ["CMD", "python", "-c", "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/healthz')"]
      interval: 15s
      timeout: 10s
      start_period: 120s

  worker:
    <<: *flexdx
    command: ["flexdx", "worker"]
    healthcheck:
      # A worker touches this file for as long as it can reach the broker.
      test: ["CMD-SHELL", "find \"$$FLEXDX_DATA_DIR/worker_alive\" -mmin -1 | grep -q ."]
      interval: 15s
      timeout: 5s
      start_period: 120s

  redis:
    image: redis:7-alpine
    restart: unless-stopped
    # Redis only announces jobs. The database is the record, so nothing here needs saving.
    command: ["redis-server", "--save", "", "--appendonly", "no"]
    healthcheck:
      test: ["CMD", "redis-cli", "ping"]
      interval: 5s

  postgres:
    image: postgres:15-alpine
    restart: unless-stopped
    command: ["postgres", "-c", "max_connections=200"]
    environment:
      POSTGRES_USER: flexdx
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--username", "flexdx"]
      interval: 5s

volumes:
  database:
  kernels:
