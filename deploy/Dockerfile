# Build from the project's root: docker build -f deploy/Dockerfile -t rolegate .
FROM rust:1.95-bookworm AS build
WORKDIR /src
COPY . .
RUN cargo build --release --locked

# No shell and no Postgres: give it a database, or an upstream.
FROM gcr.io/distroless/cc-debian12:nonroot
COPY --from=build /src/target/release/rolegate /usr/local/bin/rolegate
USER 65532:65532
EXPOSE 50051 9090
ENTRYPOINT ["/usr/local/bin/rolegate"]
CMD ["serve", "--listen=0.0.0.0:50051", "--ops-listen=0.0.0.0:9090", "--log-format=json"]
