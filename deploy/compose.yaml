# Two replicas on PostgreSQL behind nginx. See docs/guides/deployment.md.
name: stubwire

x-replica: &replica
  build: ..
  restart: unless-stopped
  stop_grace_period: 15s
  depends_on:
    postgres:
      condition: service_healthy
  environment:
    STUBWIRE_DB: postgres://stubwire@postgres/stubwire
    PGPASSWORD: ${POSTGRES_PASSWORD:?}
    STUBWIRE_ADMIN_TOKEN: ${STUBWIRE_ADMIN_TOKEN:?}
    STUBWIRE_PUBLIC_GRPC_ENDPOINT: ${PUBLIC_HOST:-localhost}:50051
    STUBWIRE_TRUST_PROXY: 172.28.0.10

# nginx looks the replicas' names up only when it starts, so their addresses are fixed.
services:
  stubwire-1:
    <<: *replica
    networks:
      default:
        ipv4_address: 172.28.0.11

  stubwire-2:
    <<: *replica
    networks:
      default:
        ipv4_address: 172.28.0.12

  nginx:
    image: nginx:stable
    restart: unless-stopped
    depends_on: [stubwire-1, stubwire-2]
    ports: ["8080:8080", "8443:8443", "50051:50051"]
    volumes:
      - ./nginx.conf:/etc/nginx/nginx.conf:ro
      - ${TLS_FOLDER:?}:/etc/nginx/tls:ro
    networks:
      default:
        ipv4_address: 172.28.0.10

  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: stubwire
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?}
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1, --username=stubwire]
      interval: 2s
      retries: 30
    volumes:
      - database:/var/lib/postgresql/data

networks:
  default:
    ipam:
      config:
        - subnet: 172.28.0.0/24
          ip_range: 172.28.0.128/25

volumes:
  database:
