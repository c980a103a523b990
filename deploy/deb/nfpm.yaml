# The Debian package. deploy/release runs nfpm on this, in the folder that it has made an archive of.
name: gridclear
version: ${VERSION}
arch: ${ARCH}
section: science
priority: optional
maintainer: Gridclear maintainers <maintainers@gridclear.invalid>
description: |
  event-driven pipeline for day-ahead electricity auctions
  Gridclear takes orders over NATS JetStream or from files, and computes zonal
  and nodal prices, flows and fills. The broker is built in.
depends:
  - passwd # useradd
  - procps # the kill with which the service reloads
contents:
  - { src: gridclear, dst: /usr/bin/gridclear }
  - { src: deploy/gridclear.service, dst: /lib/systemd/system/gridclear.service }
  - { src: completions/gridclear.bash, dst: /usr/share/bash-completion/completions/gridclear }
  - { src: completions/_gridclear, dst: /usr/share/zsh/vendor-completions/_gridclear }
  - { src: completions/gridclear.fish, dst: /usr/share/fish/vendor_completions.d/gridclear.fish }
  # Not in /usr/share/doc, which small systems leave out: the examples are inputs.
  - { src: README.md, dst: /usr/share/gridclear/README.md }
  - { src: docs, dst: /usr/share/gridclear/docs, type: tree }
  - { src: examples, dst: /usr/share/gridclear/examples, type: tree }
  - { src: schemas, dst: /usr/share/gridclear/schemas, type: tree }
  - { src: deploy, dst: /usr/share/gridclear/deploy, type: tree }
scripts:
  postinstall: deploy/deb/postinst
  preremove: deploy/deb/prerm
  postremove: deploy/deb/postrm
