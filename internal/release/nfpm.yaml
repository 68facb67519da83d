# The Debian package. deb.go sets the variables.
# Debian has a game named flare, with which `apt upgrade` would replace a package of that name.
name: flare-milp
arch: ${FLARE_ARCH}
version: ${FLARE_VERSION}
section: math
priority: optional
maintainer: The flare authors
license: MIT
description: |-
  check that a rewritten MILP is still right on every instance
  flare compares two optimization models, given as scripts, as LP or MPS files
  or as JSON. It proves the rewrite by algebra or finds an exact counterexample,
  and can have an agent write a proof in Lean.
recommends: [ca-certificates]
suggests: [coinor-cbc, docker.io, git, python3]
contents:
  - {src: "${FLARE_STAGE}/flare", dst: /usr/bin/flare, expand: true}
  - {src: "${FLARE_STAGE}/man/*.1.gz", dst: /usr/share/man/man1/, expand: true}
  - {src: "${FLARE_STAGE}/completions/flare.bash", dst: /usr/share/bash-completion/completions/flare, expand: true}
  - {src: "${FLARE_STAGE}/completions/_flare", dst: /usr/share/zsh/vendor-completions/_flare, expand: true}
  - {src: "${FLARE_STAGE}/completions/flare.fish", dst: /usr/share/fish/vendor_completions.d/flare.fish, expand: true}
  - {src: "${FLARE_STAGE}/LICENSE", dst: /usr/share/doc/flare-milp/copyright, expand: true}
  - {src: "${FLARE_STAGE}/NOTICES", dst: /usr/share/doc/flare-milp/NOTICES, expand: true}
  - {src: "${FLARE_STAGE}/README.md", dst: /usr/share/doc/flare-milp/README.md, expand: true}
  - {src: "${FLARE_STAGE}/docs/*", dst: /usr/share/doc/flare-milp/docs/, expand: true}
