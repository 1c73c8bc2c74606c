# One image for the API (`serve`), the workers (`worker`) and the command line.
ARG BASE=node:20-bookworm-slim

FROM ${BASE} AS build
# For a registry mirror, and the authority of a proxy in front of it.
ARG npm_config_registry
ARG NODE_EXTRA_CA_CERTS
WORKDIR /app
COPY package.json package-lock.json .npmrc ./
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY nest-cli.json tsconfig.json tsconfig.build.json ./
COPY examples examples
COPY scripts scripts
COPY src src
COPY workers workers
# TypeScript is an optional peer of a Nest package, so omitting only dev would keep it.
RUN npm run build \
  && npm prune --omit=dev --omit=optional --ignore-scripts --no-audit --no-fund \
  && mkdir /data

FROM ${BASE}
ENV NODE_ENV=production HOST=0.0.0.0 PORT=8080 CUEPACK_DATA_DIR=/data
COPY --from=build /app/package.json /app/
COPY --from=build /app/node_modules /app/node_modules
COPY --from=build /app/dist /app/dist
COPY --from=build --chown=1000:1000 /data /data
# By number, so that Kubernetes can tell that it is not root.
USER 1000:1000
WORKDIR /data
EXPOSE 8080
# No shell and no npm in between: cuepack is process 1, and gets the signals.
ENTRYPOINT ["node", "/app/dist/src/main.cjs"]
CMD ["serve"]
