FROM node:26-trixie-slim AS build
WORKDIR /app
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY . .
RUN node scripts/build.js
RUN npm prune --omit=dev --ignore-scripts --no-audit --no-fund && node docker/trim.js

FROM node:26-trixie-slim
ENV NODE_ENV=production BIND=0.0.0.0 PORT=8080
# Left to itself, glibc keeps much of what each thread has freed.
ENV MALLOC_ARENA_MAX=2
WORKDIR /app
COPY --from=build /app/package.json /app/LICENSE ./
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/dist/assets dist/assets
COPY --from=build /app/dist/bundle dist/bundle
COPY --from=build /app/dist/src dist/src
COPY --from=build /app/dist/vendor dist/vendor
COPY --from=build /app/dist/web dist/web
COPY --from=build /app/docker/health.js ./
WORKDIR /data
# The base image's user `node`, by number, so that Kubernetes can tell that it is not root.
USER 1000:1000
EXPOSE 8080
HEALTHCHECK --interval=15s --timeout=5s --start-period=30s CMD ["node", "/app/health.js"]
ENTRYPOINT ["node", "/app/dist/src/cli/main.js"]
CMD ["serve"]
