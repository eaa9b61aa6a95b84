# POSTGRES_PASSWORD=$(openssl rand -hex 16) ROLEGATE_TOKEN=$(openssl rand -hex 32) docker compose -f deploy/compose.yaml up
name: rolegate

services:
  postgres:
    image: postgres:17
    environment:
      POSTGRES_USER: rolegate
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it to a secret}
    volumes:
      - data:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1, --username=rolegate]
      interval: 2s

  rolegate:
    build:
      context: ..
      dockerfile: deploy/Dockerfile
    command: [serve, --listen=0.0.0.0:50051, --ops-listen=0.0.0.0:9090]
    environment:
      DATABASE_URL: postgres://rolegate:${POSTGRES_PASSWORD}@postgres/rolegate
      ROLEGATE_TOKENS: developer:admin:${ROLEGATE_TOKEN:?set it to a secret}
    ports:
      - 127.0.0.1:50051:50051
      - 127.0.0.1:9090:9090
    depends_on:
      postgres:
        condition: service_healthy
    read_only: true
    restart: unless-stopped
    stop_grace_period: 15s

volumes:
  data:
