# Build from the repository's root: docker build -f deploy/Dockerfile -t gridclear .

# Any image with Go, a shell and /etc/ssl/certs/ca-certificates.crt.
ARG BUILDER=golang:1.26

FROM ${BUILDER} AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
RUN CGO_ENABLED=0 go build -trimpath -ldflags='-s -w' -o /out/gridclear ./cmd/gridclear
RUN mkdir -p /out/etc/ssl/certs /empty \
    && mkdir -m 1777 /out/tmp \
    && cp /etc/ssl/certs/ca-certificates.crt /out/etc/ssl/certs \
    && echo 'gridclear:x:65532:65532::/data:/nonexistent' >/out/etc/passwd \
    && echo 'gridclear:x:65532:' >/out/etc/group

# The time zones are compiled into the program.
FROM scratch
COPY --from=build /out/ /
COPY --from=build --chown=65532:65532 /empty /data
USER 65532:65532
VOLUME /data
WORKDIR /data
EXPOSE 4222 8080
ENTRYPOINT ["/gridclear"]
CMD ["--help"]
