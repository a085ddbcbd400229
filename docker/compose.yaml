# PostgreSQL, two replicas and nginx. docs/operations.md says how to start, back up and upgrade it.
name: randlink

x-replica: &replica
  build:
    context: ..
    dockerfile: docker/Dockerfile
  environment:
    RANDLINK_DATABASE: postgres://randlink@postgres:5432/randlink
    # Apart from the URL, where it would need percent-encoding.
    PGPASSWORD: ${POSTGRES_PASSWORD:?set it in docker/.env}
    RANDLINK_WRITE_TOKEN: ${RANDLINK_WRITE_TOKEN:?set it in docker/.env}
    RANDLINK_LOG_FORMAT: json
  depends_on:
    postgres:
      condition: service_healthy
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  # Longer than --drain-timeout, so that Docker does not kill a replica that is draining.
  stop_grace_period: 30s
  restart: unless-stopped
  # Docker's default driver never rotates, and would fill the disk over the months.
  logging: &rotated
    driver: local

services:
  postgres:
    image: postgres:15-bookworm
    environment:
      POSTGRES_USER: randlink
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in docker/.env}
    volumes:
      - names:/var/lib/postgresql/data
    healthcheck:
      # Over TCP: while the image sets up a new cluster, a passing server answers on the socket.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=randlink]
      interval: 5s
      start_period: 30s
    restart: unless-stopped
    logging: *rotated

  replica1: *replica
  replica2: *replica

  nginx:
    image: nginx:1.28-alpine
    ports:
      - ${RANDLINK_PUBLISH:-127.0.0.1:8080}:8080
    volumes:
      - ./nginx.conf:/etc/nginx/nginx.conf:ro
    depends_on:
      replica1:
        condition: service_healthy
      replica2:
        condition: service_healthy
    stop_grace_period: 30s
    restart: unless-stopped
    logging: *rotated

volumes:
  names:
