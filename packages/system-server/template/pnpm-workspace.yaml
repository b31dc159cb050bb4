# Only pnpm reads this. These packages come with their binaries, so their install scripts need not run.
allowBuilds:
  esbuild: false
  lmdb: false
  msgpackr-extract: false
