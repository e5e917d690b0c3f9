packages:
  - packages/*
  - examples/*
  - tooling/*
  # These install their own heavy tools, which `demo` and `test` do not need.
  - "!tooling/bench"
  - "!tooling/verify"

catalog:
  "@types/node": ^20.19.0
  "@types/react": 19.3.4
  "@vue/reactivity": 3.5.48
  better-sqlite3: 12.11.1
  cache-manager: 7.2.9
  fake-indexeddb: 6.2.9
  fast-check: 4.11.1
  keyv: 5.6.0
  pg: 8.23.1
  react: 19.3.1
  tsup: 8.5.1
  typescript: 6.0.3
  unstorage: 1.17.6
  vitest: 4.1.12
  zod: 4.6.7

# keyv's suite declares these and imports neither. The first would bring node-gyp with it.
overrides:
  "@keyv/test-suite>sqlite3": "-"
  "@keyv/test-suite>@vitest/coverage-v8": "-"

onlyBuiltDependencies:
  - better-sqlite3
  - esbuild

# These let `npx pnpm test` install, build and run in one step, on any shell.
verifyDepsBeforeRun: install
confirmModulesPurge: false
shellEmulator: true
updateNotifier: false
