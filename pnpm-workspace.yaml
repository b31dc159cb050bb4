packages:
  - packages/*
  - apps/*
  - tests

# Both ship their binaries in platform packages; their install scripts add nothing.
allowBuilds:
  esbuild: false
  msgpackr-extract: false
