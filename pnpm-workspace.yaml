packages:
  - packages/*
  - apps/*
  - tests
  - bench

# All ship their binaries in platform packages; their install scripts add nothing.
allowBuilds:
  esbuild: false
  lmdb: false
  msgpackr-extract: false
