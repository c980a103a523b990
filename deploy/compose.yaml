# Three NATS servers and two workers. First, in this folder:
#
#   gridclear credentials auth --market ../examples/two-zones --participant NAME
#
# and put server.pem, server.key and ca.pem in tls/. The certificate must name
# nats-1, nats-2, nats-3 and localhost, for server and client use. The workers run as
# user 65532, who must be able to read auth/ and tls/ca.pem.
#
# A mounted file does not follow its replacement. So after a change of credentials,
# restart the servers one at a time, instead of reloading them.

x-nats: &nats
  image: nats:2.15
  working_dir: /etc/nats
  command: ["-c", "server.conf"]
  restart: unless-stopped

x-nats-env: &nats-env
  NATS_LISTEN: '"0.0.0.0:4222"'
  NATS_CLUSTER_LISTEN: '"0.0.0.0:6222"'
  NATS_STORE: '"/data"'

x-mounts:
  - &config ./nats/server.conf:/etc/nats/server.conf:ro
  - &accounts ./auth/accounts.conf:/etc/nats/accounts.conf:ro
  - &tls ./tls:/etc/nats/tls:ro

x-worker: &worker
  build: { context: .., dockerfile: deploy/Dockerfile }
  command:
    - serve
    - --market=/market
    - --nats=tls://nats-1:4222,tls://nats-2:4222,tls://nats-3:4222
    - --replicas=3
    - --creds=/auth/pipeline.nk
    - --tls-ca=/ca.pem
    - --auth=/auth
    - --http=0.0.0.0:8080
    - --log-json
  volumes: ["../examples/two-zones:/market:ro", "./auth:/auth:ro", "./tls/ca.pem:/ca.pem:ro"]
  depends_on: [nats-1, nats-2, nats-3]
  restart: unless-stopped
  stop_grace_period: 45s

services:
  nats-1:
    <<: *nats
    environment: { <<: *nats-env, NATS_NAME: nats-1, NATS_ROUTE_1: '"nats://nats-2:6222"', NATS_ROUTE_2: '"nats://nats-3:6222"' }
    volumes: [*config, *accounts, *tls, "nats-1:/data"]
    ports: ["127.0.0.1:4221:4222"]
  nats-2:
    <<: *nats
    environment: { <<: *nats-env, NATS_NAME: nats-2, NATS_ROUTE_1: '"nats://nats-3:6222"', NATS_ROUTE_2: '"nats://nats-1:6222"' }
    volumes: [*config, *accounts, *tls, "nats-2:/data"]
    ports: ["127.0.0.1:4222:4222"]
  nats-3:
    <<: *nats
    environment: { <<: *nats-env, NATS_NAME: nats-3, NATS_ROUTE_1: '"nats://nats-1:6222"', NATS_ROUTE_2: '"nats://nats-2:6222"' }
    volumes: [*config, *accounts, *tls, "nats-3:/data"]
    ports: ["127.0.0.1:4223:4222"]
  worker-1:
    <<: *worker
    ports: ["127.0.0.1:8081:8080"]
  worker-2:
    <<: *worker
    ports: ["127.0.0.1:8082:8080"]

volumes:
  nats-1:
  nats-2:
  nats-3:
