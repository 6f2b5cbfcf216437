ARG NODE_IMAGE=node:24-bookworm-slim

FROM ${NODE_IMAGE} AS build
WORKDIR /app
COPY package.json package-lock.json ./
# The prepare script needs the sources; without it, this layer outlives every change to them.
RUN npm ci --ignore-scripts
COPY . .
# dist has its own SQLite. The optional one is for Node before 22.14.
RUN npm run build && npm prune --omit=dev --omit=optional --ignore-scripts

FROM ${NODE_IMAGE}
ENV NODE_ENV=production \
    STUBWIRE_HOST=0.0.0.0 \
    STUBWIRE_HTTP_PORT=8080 \
    STUBWIRE_DB=/data/stubwire.db
WORKDIR /app
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/package.json /app/LICENSE /app/NOTICE ./
COPY --from=build /app/migrations migrations
COPY --from=build /app/dist dist
RUN install --directory --owner=node --group=node /data
# The user "node", by number so that Kubernetes can verify runAsNonRoot.
USER 1000:1000
VOLUME /data
EXPOSE 8080 50051
HEALTHCHECK --interval=10s --timeout=5s --start-period=10s \
    CMD ["node", "--eval", "fetch(`http://127.0.0.1:${process.env.STUBWIRE_HTTP_PORT}/healthz`).then((reply) => process.exit(reply.ok ? 0 : 1))"]
ENTRYPOINT ["node", "/app/dist/cli.js"]
CMD ["serve"]
