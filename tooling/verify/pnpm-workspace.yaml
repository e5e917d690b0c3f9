# A workspace of its own, so that three runtimes and a registry stay out of the main install.
packages: []

onlyBuiltDependencies:
  - bun
  - deno
  - esbuild
  - node

confirmModulesPurge: false
updateNotifier: false
