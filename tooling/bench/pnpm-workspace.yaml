# A workspace of its own, so that the peers and their native builds stay out of the main install.
packages: []

onlyBuiltDependencies:
  - better-sqlite3
  - esbuild
  - sqlite3

# They ship their binaries as packages.
ignoredBuiltDependencies:
  - lmdb
  - msgpackr-extract

# The node-gyp that sqlite3 asks for fails on Python 3.12; the one in pnpm does the job.
overrides:
  sqlite3>node-gyp: "-"

confirmModulesPurge: false
updateNotifier: false
