# PostgreSQL, two Birzha processes and a TLS proxy on one machine. docs/deployment.md has the steps.

x-birzha: &birzha
  image: birzha
  restart: unless-stopped
  stop_grace_period: 30s
  command: [serve, --data, /data, --host, 0.0.0.0, --fix-host, 0.0.0.0, --fix-port, "9878"]
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  volumes: ["keys:/data"]
  secrets: [passphrase]
  environment:
    BIRZHA_DATABASE_URL: postgresql://birzha@postgres/birzha
    PGPASSWORD: ${DATABASE_PASSWORD:?set it in .env}
    BIRZHA_PUBLIC_URL: ${PUBLIC_URL:?set it in .env}
    BIRZHA_PASSPHRASE_FILE: /run/secrets/passphrase
    BIRZHA_TRUSTED_PROXIES: 172.30.0.0/24
  # Mail, the regulator, the settlement link, keys and every other setting of docs/operations.md.
  env_file: birzha.env
  depends_on:
    postgres: {condition: service_healthy}

services:
  postgres:
    image: postgres:15-bookworm
    restart: unless-stopped
    volumes: ["database:/var/lib/postgresql/data"]
    environment:
      POSTGRES_USER: birzha
      POSTGRES_PASSWORD: ${DATABASE_PASSWORD:?set it in .env}
      POSTGRES_INITDB_ARGS: --data-checksums
    healthcheck:
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, birzha]
      interval: 2s
      retries: 30

  # nginx looks a name up only when it starts, so these two keep their addresses when they are made anew.
  birzha-1:
    <<: *birzha
    networks:
      default: {ipv4_address: 172.30.0.11}
  birzha-2:
    <<: *birzha
    networks:
      default: {ipv4_address: 172.30.0.12}

  proxy:
    image: nginx:1.28
    restart: unless-stopped
    ports: ["80:80", "443:443", "9879:9879"]
    volumes:
      - ./nginx-main.conf:/etc/nginx/nginx.conf:ro
      - ./nginx-fix.conf:/etc/nginx/fix.conf:ro
      - ./nginx.conf:/etc/nginx/conf.d/default.conf:ro
      - ./secrets/tls:/etc/nginx/tls:ro
    # So that it also starts while one of them is down.
    extra_hosts: ["birzha-1:172.30.0.11", "birzha-2:172.30.0.12"]
    depends_on: [birzha-1, birzha-2]

networks:
  default:
    ipam:
      config: [{subnet: 172.30.0.0/24, ip_range: 172.30.0.128/25}]

volumes:
  database:
  keys:

secrets:
  passphrase:
    file: secrets/passphrase
