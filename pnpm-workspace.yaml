packages:
  - packages/*
  - apps/*
  - tests
  - bench

# Their install scripts add nothing: binaries come in platform packages, and protobufjs only checks a version.
allowBuilds:
  esbuild: false
  lmdb: false
  msgpackr-extract: false
  protobufjs: false
