packages:
  - packages/*
  - apps/*
  - tests

# All ship their binaries in platform packages; their install scripts add nothing.
allowBuilds:
  esbuild: false
  lmdb: false
  msgpackr-extract: false
