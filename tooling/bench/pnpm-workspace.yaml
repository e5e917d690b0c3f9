# A workspace of its own, so that the peers and their native builds stay out of the main install.
packages: []

onlyBuiltDependencies:
  - better-sqlite3
  - esbuild

confirmModulesPurge: false
updateNotifier: false
