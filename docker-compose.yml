# docs/operations.md tells how to start this, and what to change before others use it.
x-tidings: &tidings
  build: .
  init: true
  restart: unless-stopped
  stop_grace_period: 30s
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  env_file: .env
  environment:
    HOST: 0.0.0.0
    PORT: 3000
    DATABASE_URL: postgres://tidings@${DATABASE_HOST:-postgres}/tidings
    PGPASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env to a long random text}
    PUBLIC_URL: ${PUBLIC_URL:-http://localhost:3000}
    SMTP_URL: ${SMTP_URL:-smtp://mailpit:1025}
  depends_on:
    postgres: { condition: service_healthy }

x-citus: &citus
  profiles: [citus]
  image: citusdata/citus:13.2.0
  restart: unless-stopped
  shm_size: 256m
  command: [postgres, -c, wal_level=logical, -c, jit=off, -c, citus.recover_2pc_interval=1s]
  environment:
    POSTGRES_USER: tidings
    POSTGRES_PASSWORD: ${POSTGRES_PASSWORD}
    # The nodes log in to each other.
    PGPASSWORD: ${POSTGRES_PASSWORD}
  healthcheck:
    test: [CMD, pg_isready, --host, 127.0.0.1, --username, tidings]
    interval: 2s
    retries: 30

services:
  api:
    <<: *tidings
    command: [serve, --role, api]
    ports: ['127.0.0.1:3000:3000']
    volumes: ['./event-defs:/app/event-defs:ro']

  worker:
    <<: *tidings
    command: [serve, --role, worker]

  postgres:
    image: postgres:18
    restart: unless-stopped
    shm_size: 256m
    environment:
      POSTGRES_USER: tidings
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env to a long random text}
    volumes: ['postgres:/var/lib/postgresql']
    healthcheck:
      # Over TCP, because the server that initialises a new volume listens only on a socket file.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, tidings]
      interval: 2s
      retries: 30

  mailpit:
    image: axllent/mailpit:v1.27
    restart: unless-stopped
    ports: ['127.0.0.1:8025:8025']
    healthcheck:
      test: [CMD, /mailpit, readyz]
      interval: 10s

  # Started only by `docker compose --profile nats up`; see docs/sources.md.
  nats:
    profiles: [nats]
    image: nats:2.11
    restart: unless-stopped
    command: [--jetstream, --store_dir, /data]
    ports: ['127.0.0.1:4222:4222']
    volumes: ['nats:/data']

  # Started only by `docker compose --profile citus up`. Set DATABASE_HOST=coordinator in .env, and go on with step 3 of docs/cluster.md.
  coordinator:
    <<: *citus
    volumes: ['coordinator:/var/lib/postgresql/data']
  worker-1:
    <<: *citus
    volumes: ['worker-1:/var/lib/postgresql/data']
  worker-2:
    <<: *citus
    volumes: ['worker-2:/var/lib/postgresql/data']

volumes:
  coordinator:
  worker-1:
  worker-2:
  postgres:
  nats:
