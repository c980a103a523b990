# Build from the repository's root: docker build -f deploy/Dockerfile -t gridclear .
FROM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
RUN CGO_ENABLED=0 go build -trimpath -o /out/gridclear ./cmd/gridclear && mkdir /out/data /out/tmp

FROM scratch
COPY --from=build /out/gridclear /gridclear
COPY --from=build --chown=65532:65532 /out/data /data
COPY --from=build --chown=65532:65532 /out/tmp /tmp
USER 65532:65532
VOLUME /data
WORKDIR /data
EXPOSE 4222 8080
ENTRYPOINT ["/gridclear"]
CMD ["--help"]
