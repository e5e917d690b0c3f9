# A workspace of its own, so that three runtimes and a registry stay out of the main install.
packages: []

onlyBuiltDependencies:
  - bun
  - deno
  - esbuild
  - node

# Linking the runtimes again takes many seconds.
optimisticRepeatInstall: true
confirmModulesPurge: false
updateNotifier: false
