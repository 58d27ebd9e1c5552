# The bundle is plain JavaScript, so one build on the builder's own platform serves every architecture.
FROM --platform=$BUILDPLATFORM node:24-slim AS build
WORKDIR /src
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY tsconfig.json LICENSE ./
COPY scripts scripts
COPY src src
RUN npm run build -- --cli-only

# Node.js and the bundle: no shell, no package manager, no node_modules.
FROM gcr.io/distroless/nodejs24-debian13:nonroot
LABEL org.opencontainers.image.title="octopus-operator" \
      org.opencontainers.image.description="Keeps Octopus Deploy configuration in Git" \
      org.opencontainers.image.licenses="Apache-2.0"
COPY --from=build /src/dist /app
COPY --from=build /src/LICENSE /app/LICENSE
ENV NODE_ENV=production
# A number, so that Kubernetes can verify runAsNonRoot.
USER 65532:65532
EXPOSE 8080 8081
# By default V8 lets the heap grow to four times what is live, and keeps much room for new objects.
ENTRYPOINT ["/nodejs/bin/node", "--heap-growing-percent=30", "--max-semi-space-size=8", "/app/octopus-operator.js"]
CMD ["run", "--bind-address=0.0.0.0"]
