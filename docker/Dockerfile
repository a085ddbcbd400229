# From the root of the checkout: docker build --file docker/Dockerfile --tag randlink .
FROM rust:1.95-bookworm AS build
WORKDIR /src
COPY . .
RUN --mount=type=cache,target=/usr/local/cargo/registry \
    --mount=type=cache,target=/src/target \
    docker/rootfs /rootfs

FROM scratch
LABEL org.opencontainers.image.title="randlink" \
      org.opencontainers.image.description="One reproducible random medium of any size" \
      org.opencontainers.image.licenses="MIT OR Apache-2.0"
COPY --from=build /rootfs/system /
COPY --from=build --chown=65532:65532 /rootfs/data /data
USER 65532:65532
WORKDIR /data
VOLUME /data
ENV RANDLINK_LISTEN=0.0.0.0:8080 \
    RANDLINK_DATABASE=/data/randlink.db
EXPOSE 8080
HEALTHCHECK --interval=10s --timeout=8s --start-period=10s CMD ["/usr/bin/randlink", "health"]
ENTRYPOINT ["/usr/bin/randlink"]
CMD ["serve"]
